#include "run/publish.h"

#include "base/files.h"
#include "base/version.h"

#include <stdio.h>
#include <string.h>

sap_written_files sap_files_of_run(sap_arena *arena, const json_t *manifest)
{
    const json_t *outputs = json_object_get(manifest, "outputs");
    sap_written_files files = {0};
    if (manifest)
        SAP_PUSH(arena, files, (sap_written_file){.name = SAP_MANIFEST});
    for (size_t i = 0; i < json_array_size(outputs); i++) {
        const json_t *output = json_array_get(outputs, i);
        SAP_PUSH(arena, files,
                 (sap_written_file){sap_format(arena, "%s", sap_json_string(output, "name")),
                                    .sha256 = sap_format(arena, "%s", sap_json_string(output, "sha256"))});
    }
    return files;
}

static sap_written_files files_of_earlier_run(sap_arena *arena, const char *folder)
{
    json_t *manifest = sap_manifest_read(arena, folder);
    const sap_written_files files = sap_files_of_run(arena, manifest);
    json_decref(manifest);
    return files;
}

const sap_folder_kind sap_output_folder = {"an earlier run's output", files_of_earlier_run};

sap_report_facts sap_facts_of(sap_arena *arena, const json_t *manifest, int64_t time)
{
    const json_t *data = json_object_get(manifest, "data");
    const char *hash = sap_data_hash_member(manifest);
    return (sap_report_facts){
        .plan_hash = sap_json_string(json_object_get(manifest, "plan"), "sha256"),
        .data_hash = hash ? sap_json_string(data, hash) : NULL,
        .program = sap_format(arena, "sapc %s", sap_manifest_release(manifest)),
        .time = time,
        .synthetic = json_is_true(json_object_get(data, "synthetic")),
    };
}

static size_t count_of(const sap_log *log, sap_severity severity)
{
    size_t count = 0;
    SAP_EACH(entry, log->entries)
        count += entry->severity == severity;
    return count;
}

static const char *tally_of(const sap_log *log)
{
    const size_t errors = count_of(log, SAP_LOG_ERROR), warnings = count_of(log, SAP_LOG_WARNING);
    return sap_format(log->arena, "%zu error%s, %zu warning%s", errors, sap_plural(errors), warnings,
                      sap_plural(warnings));
}

static void add_log(sap_folder *folder, const json_t *manifest)
{
    const sap_log *log = folder->log;
    sap_text text = {.arena = log->arena};
    sap_text_printf(&text, "sapc %s, plan %.12s\n", SAP_VERSION,
                    sap_json_string(json_object_get(manifest, "plan"), "sha256"));
    SAP_EACH(entry, log->entries)
        sap_text_printf(&text, "%s\n", sap_log_line(log->arena, entry));
    sap_text_printf(&text, "%s; exit status %d\n", tally_of(log), (int)log->status);
    sap_folder_add(folder, "log.txt", text.bytes, text.length);
}

sap_exit sap_publish(sap_folder *folder, json_t *manifest)
{
    sap_log *log = folder->log;
    add_log(folder, manifest);
    json_t *outputs = json_array();
    SAP_EACH(file, folder->files)
        json_array_append_new(outputs,
                              json_pack("{s:o, s:I, s:s}", "name", sap_json_text(log->arena, file->name),
                                        "bytes", (json_int_t)file->size, "sha256", file->sha256));
    json_object_set_new(manifest, "status", json_integer(log->status));
    json_object_set_new(manifest, "outputs", outputs);
    const char *text = sap_json_print(log->arena, manifest, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    sap_folder_add(folder, SAP_MANIFEST, text, strlen(text));

    /* Made first, so that nothing can fail once the folder is in place. */
    const bool has_report = sap_json_named(outputs, "report.html");
    const char *news = sap_format(log->arena, "Wrote %s (%s)%s\n", folder->path, tally_of(log),
                                  has_report ? sap_format(log->arena, "; the report is %s",
                                                          sap_path(log->arena, folder->path, "report.html"))
                                             : "");
    if (sap_folder_commit(folder))
        fputs(news, stdout);
    return log->status;
}
