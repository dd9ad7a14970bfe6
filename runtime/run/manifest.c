#include "run/manifest.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/sha256.h"
#include "base/version.h"
#include "report/model/words.h"
#include "run/key.h"
#include "run/program_hash.h"
#include "run/settings.h"

#include <gnu/libc-version.h>
#include <gsl/gsl_version.h>
#include <nettle/version.h>
#include <string.h>
#include <utf8proc.h>

static const char format_name[] = "sapc-manifest";

/* A set of files has the hash of its only file, else that of their hashes, each on a line. */
static json_t *file_set(sap_arena *arena, json_t *files)
{
    sap_text lines = {.arena = arena};
    for (size_t i = 0; i < json_array_size(files); i++)
        sap_text_printf(&lines, "%s\n", sap_json_string(json_array_get(files, i), "sha256"));
    const char *hash = json_array_size(files) == 1
                           ? sap_json_string(json_array_get(files, 0), "sha256")
                           : sap_sha256_text(arena, sap_text_string(&lines), lines.length);
    return json_pack("{s:s?, s:o}", "sha256", lines.length ? hash : NULL, "files", files);
}

static json_t *describe_plan(sap_arena *arena, const sap_plan *plan)
{
    json_t *files = json_array();
    SAP_EACH(source, plan->sources) {
        struct sha256_ctx context;
        sha256_init(&context);
        SAP_EACH(line, source->lines)
            sha256_update(&context, strlen(*line), (const uint8_t *)*line);
        json_array_append_new(files, json_pack("{s:o, s:s}", "name", sap_json_text(arena, source->name),
                                               "sha256", sap_sha256_finish(arena, &context)));
    }
    return file_set(arena, files);
}

static json_t *describe_program(sap_arena *arena)
{
    const char *const versions[][2] = {
        {"sapc", SAP_VERSION},
        {"GSL", gsl_version},
        {"glibc", gnu_get_libc_version()},
        {"nettle", sap_format(arena, "%d.%d", nettle_version_major(), nettle_version_minor())},
        {"jansson", jansson_version_str()},
        {"utf8proc", utf8proc_version()},
        {"C compiler", __VERSION__},
    };
    json_t *list = json_array();
    for (size_t i = 0; i < SAP_COUNT(versions); i++)
        json_array_append_new(list,
                              json_pack("{s:s, s:s}", "name", versions[i][0], "version", versions[i][1]));
    return json_pack("{s:s?, s:o}", "sha256", sap_program_hash(arena), "versions", list);
}

static void add_words(sap_arena *arena, json_t *options, const char *name, sap_words words)
{
    if (!words.count)
        return;
    json_t *list = json_array();
    SAP_EACH(word, words)
        json_array_append_new(list, sap_json_text(arena, *word));
    json_object_set_new(options, name, list);
}

/* Those that bear on what is written. Where it goes, and on how many threads, do not. */
static json_t *describe_options(sap_arena *arena, const sap_settings *settings)
{
    json_t *options = json_object();
    add_words(arena, options, "only", settings->only);
    add_words(arena, options, "set", settings->sets);
    add_words(arena, options, "decide", settings->decisions);
    if (settings->blinding)
        json_object_set_new(options, "blind", json_string(sap_blinding_name(settings->blinding)));
    if (settings->blinding)
        json_object_set_new(options, "keyed", json_boolean(settings->key));
    if (settings->derived != SAP_DERIVED_SMALL)
        json_object_set_new(options, "derived",
                            json_string(settings->derived == SAP_DERIVED_ALL ? "all" : "none"));
    if (settings->rehearsals) {
        json_object_set_new(options, "rehearse", json_integer((json_int_t)settings->rehearsals));
        json_object_set_new(options, "seed", json_integer((json_int_t)settings->seed));
        json_object_set_new(options, "alpha", json_real(settings->comparison.alphas.items[0]));
    }
    return options;
}

void sap_manifest_set_time(sap_arena *arena, json_t *manifest, int64_t time)
{
    json_object_set_new(
        manifest, "time",
        json_string(sap_format(arena, "%sZ", sap_moment_text(arena, (double)time, SAP_DATETIME))));
}

json_t *sap_manifest_new(sap_arena *arena, const sap_plan *plan, const sap_settings *settings,
                         const char *kind)
{
    sap_json_start();
    json_t *manifest = json_pack("{s:s, s:i, s:s}", "format", format_name, "format_version",
                                 SAP_MANIFEST_VERSION, "kind", kind);
    sap_manifest_set_time(arena, manifest, settings->time);
    json_object_set_new(
        manifest, "trial",
        json_pack("{s:o, s:o, s:o, s:o, s:s}", "name", sap_json_text(arena, plan->heading.name), "label",
                  sap_json_text(arena, plan->heading.label), "version", sap_json_text(arena, plan->version),
                  "author", sap_json_text(arena, plan->author), "conventions",
                  sap_conventions_name(plan->conventions)));
    json_object_set_new(manifest, "plan", describe_plan(arena, plan));
    json_object_set_new(manifest, "program", describe_program(arena));
    json_object_set_new(manifest, "options", describe_options(arena, settings));
    return manifest;
}

void sap_manifest_add_data(sap_arena *arena, json_t *manifest, const char *folder, sap_inputs files,
                           bool synthetic)
{
    json_t *list = json_array();
    SAP_EACH(file, files)
        json_array_append_new(list, json_pack("{s:o, s:I, s:s}", "name", sap_json_text(arena, file->name),
                                              "bytes", (json_int_t)file->size, "sha256", file->sha256));
    json_t *data = file_set(arena, list);
    json_object_set_new(data, "synthetic", json_boolean(synthetic));
    json_object_set_new(manifest, "data", data);
    if (files.count)
        json_object_set_new(json_object_get(manifest, "options"), "data", sap_json_text(arena, folder));
}

static void blind_hash(sap_arena *arena, json_t *holder, const sap_mask_key *key)
{
    const char *hash = sap_json_string(holder, "sha256");
    if (*hash && key->is_kept)
        json_object_set_new(holder, "hmac_sha256", json_string(sap_keyed_hash(arena, key, hash)));
    json_object_del(holder, "sha256");
    json_object_del(holder, "bytes");
}

void sap_manifest_blind_data(sap_arena *arena, json_t *manifest, const sap_mask_key *key)
{
    json_t *data = json_object_get(manifest, "data"), *files = json_object_get(data, "files");
    blind_hash(arena, data, key);
    for (size_t i = 0; i < json_array_size(files); i++)
        blind_hash(arena, json_array_get(files, i), key);
}

void sap_manifest_add_answers(sap_arena *arena, json_t *manifest, const sap_answers *answers)
{
    json_t *inputs = json_array(), *decisions = json_array();
    SAP_EACH(used, answers->used) {
        const bool is_input = used->value->kind == SAP_VALUE_INPUT;
        const char *name = used->value->heading.name;
        json_t *entry = json_pack(
            "{s:o, s:o, s:b}", "name",
            sap_json_text(arena, used->scope ? sap_format(arena, "%s[%s]", name, used->scope) : name),
            is_input ? "value" : "answer", sap_json_text(arena, used->answer), "default", used->is_default);
        if (!is_input)
            json_object_set_new(entry, "reason", sap_json_text(arena, used->reason));
        json_array_append_new(is_input ? inputs : decisions, entry);
    }
    json_object_set_new(manifest, "inputs", inputs);
    json_object_set_new(manifest, "decisions", decisions);
}

json_t *sap_manifest_read(sap_arena *arena, const char *folder)
{
    json_t *manifest = sap_json_read(arena, sap_path(arena, folder, SAP_MANIFEST));
    if (sap_same(sap_json_string(manifest, "format"), format_name))
        return manifest;
    json_decref(manifest);
    return NULL;
}

const char *sap_manifest_release(const json_t *manifest)
{
    const json_t *versions = json_object_get(json_object_get(manifest, "program"), "versions");
    return sap_json_string(sap_json_named(versions, "sapc"), "version");
}

const char *sap_data_hash_member(const json_t *manifest)
{
    const json_t *data = json_object_get(manifest, "data");
    if (*sap_json_string(data, "sha256"))
        return "sha256";
    return *sap_json_string(data, "hmac_sha256") ? "hmac_sha256" : NULL;
}

const char *sap_hash_of_data_file(sap_arena *arena, const char *folder, const char *name)
{
    return sap_sha256_of_file(arena, *name == '/' ? name : sap_path(arena, folder, name));
}
