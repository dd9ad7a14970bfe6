#include "run/qc/verify.h"

#include "base/arguments.h"
#include "base/files.h"
#include "base/sha256.h"
#include "run/key.h"
#include "run/publish.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static void say(sap_text *text, const char *path, const char *fault)
{
    sap_add_one_line(text, path);
    sap_text_printf(text, " %s.\n", fault);
}

size_t sap_list_edited_files(sap_text *text, const char *folder, const json_t *manifest, const char *only)
{
    const sap_written_files files = sap_files_of_run(text->arena, manifest);
    size_t count = 0;
    SAP_EACH(file, files) {
        if ((only && !sap_same(file->name, only)) || sap_is_as_written(text->arena, folder, file))
            continue;
        const char *path = sap_path(text->arena, folder, file->name);
        say(text, path,
            sap_exists(path) ? "has been edited since its run wrote it"
                             : "is gone, although its run wrote it");
        count++;
    }
    return count;
}

static bool is_signature(const char *name)
{
    return sap_same(name, SAP_MANIFEST ".sig") || sap_same(name, SAP_MANIFEST ".minisig");
}

static size_t verify_folder(sap_text *text, const char *folder, const json_t *manifest)
{
    sap_arena *arena = text->arena;
    size_t faults = sap_list_edited_files(text, folder, manifest, NULL);
    const sap_strings added = sap_other_files(arena, folder, sap_files_of_run(arena, manifest), SIZE_MAX);
    SAP_EACH(name, added)
        if (!is_signature(*name)) {
            say(text, sap_path(arena, folder, *name), "has been added: its run did not write it");
            faults++;
        }
    const size_t count = json_array_size(json_object_get(manifest, "outputs"));
    if (!count)
        say(text, sap_path(arena, folder, SAP_MANIFEST), "has been edited: it lists no files");
    else if (!faults)
        sap_text_printf(text, "The %zu files in %s are as their run wrote them.\n", count, folder);
    return faults + !count;
}

/* False, with an error in the log, if the manifest cannot vouch for data with what is given. */
static bool can_verify_data(sap_log *log, const sap_verification *given, const json_t *manifest)
{
    const char *member = sap_data_hash_member(manifest);
    if (!sap_is_folder(given->data))
        return sap_wrong_call(log, "--data takes the folder of the data files, and %s is none", given->data);
    if (!json_array_size(json_object_get(json_object_get(manifest, "data"), "files")))
        return sap_wrong_call(log, "the run in %s read no data; leave out --data", given->folder);
    if (!member)
        return sap_wrong_call(
            log, "the run in %s was blinded without a key, so it kept no hash of the data; leave out --data",
            given->folder);
    if (sap_same(member, "sha256"))
        return !given->key ||
               sap_wrong_call(log, "the hashes in %s need no key; leave out --key", given->folder);
    return given->key ||
           sap_wrong_call(
               log, "the run in %s was blinded, so its hashes of the data need its key: give --key FILE",
               given->folder);
}

static size_t verify_data(sap_text *text, const char *data, const json_t *manifest, const sap_mask_key *key)
{
    sap_arena *arena = text->arena;
    const json_t *files = json_object_get(json_object_get(manifest, "data"), "files");
    size_t faults = 0;
    for (size_t i = 0; i < json_array_size(files); i++) {
        const json_t *file = json_array_get(files, i);
        const char *name = sap_json_string(file, "name"), *hash = sap_hash_of_data_file(arena, data, name);
        if (hash && sap_same(key ? sap_keyed_hash(arena, key, hash) : hash,
                             sap_json_string(file, sap_data_hash_member(manifest))))
            continue;
        faults++;
        say(text, *name == '/' ? name : sap_path(arena, data, name),
            !hash ? "is gone or cannot be read, although the run read it"
            : key ? "has been edited since the run read it, or this is another key"
                  : "has been edited since the run read it");
    }
    if (!faults)
        sap_text_printf(text, "The data in %s are those that the run read.\n", data);
    return faults;
}

static size_t verify_program(sap_log *log, sap_text *text, const char *program, const json_t *manifest)
{
    const char *hash = sap_sha256_of_file(log->arena, program);
    if (!hash)
        return !sap_wrong_call(log, "cannot read the program %s: %s", program, strerror(errno));
    const bool same = sap_same(hash, sap_json_string(json_object_get(manifest, "program"), "sha256"));
    say(text, program,
        same ? "is the program that ran" : "is not the program that ran: it was edited, or built otherwise");
    return !same;
}

static size_t verify_all(sap_log *log, sap_text *text, const sap_verification *given, const json_t *manifest)
{
    if (json_integer_value(json_object_get(manifest, "format_version")) > SAP_MANIFEST_VERSION)
        return !sap_wrong_call(log, "a later release wrote %s; verify it with that one", given->folder);
    size_t faults = verify_folder(text, given->folder, manifest);
    sap_mask_key key;
    if (given->data && can_verify_data(log, given, manifest) &&
        (!given->key || sap_read_key(log, given->key, &key)))
        faults += verify_data(text, given->data, manifest, given->key ? &key : NULL);
    if (given->program)
        faults += verify_program(log, text, given->program, manifest);
    return faults;
}

sap_exit sap_verify(sap_log *log, const sap_verification *given)
{
    const char *path = sap_path(log->arena, given->folder, SAP_MANIFEST);
    if (!sap_exists(path)) {
        sap_wrong_call(log, "there is no %s; name the output folder of a run", path);
        return log->status;
    }
    sap_text text = {.arena = log->arena};
    json_t *manifest = sap_manifest_read(log->arena, given->folder);
    if (!manifest)
        say(&text, path, "has been edited: it is no longer a manifest");
    const bool holds = manifest && !verify_all(log, &text, given, manifest);
    json_decref(manifest);
    fputs(sap_text_string(&text), stdout);
    return holds || sap_log_stopped(log) ? log->status : SAP_EXIT_DIFFERENT;
}
