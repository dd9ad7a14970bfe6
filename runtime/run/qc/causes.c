#include "run/qc/causes.h"

#include "base/log.h"
#include "run/manifest.h"

/* The names of the entries that differ between two lists, and whether any of them is in both. */
typedef struct {
    const char *names;
    bool conflict;
} differences;

static differences compare_lists(sap_arena *arena, const json_t *old, const json_t *new, const char *member)
{
    sap_text names = {.arena = arena};
    bool conflict = false;
    const json_t *lists[] = {old, new};
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < json_array_size(lists[side]); i++) {
            const json_t *entry = json_array_get(lists[side], i);
            const char *name = sap_json_string(entry, "name");
            const json_t *other = sap_json_named(lists[1 - side], name);
            if (other && (side == 1 ||
                          (member ? sap_same(sap_json_string(entry, member), sap_json_string(other, member))
                                  : json_equal(entry, other))))
                continue;
            conflict |= other != NULL;
            sap_text_add(&names, names.length ? ", " : "");
            sap_add_one_line(&names, name);
        }
    return (differences){sap_text_string(&names), conflict};
}

static const json_t *member_of(const json_t *manifest, const char *part, const char *member)
{
    return json_object_get(json_object_get(manifest, part), member);
}

static bool is_same_member(const json_t *old, const json_t *new, const char *part, const char *member)
{
    const json_t *was = member_of(old, part, member), *is = member_of(new, part, member);
    return was == is || json_equal(was, is);
}

static bool compare_plans(sap_text *text, const json_t *old, const json_t *new)
{
    const bool same = is_same_member(old, new, "plan", "sha256");
    const differences files = compare_lists(text->arena, member_of(old, "plan", "files"),
                                            member_of(new, "plan", "files"), "sha256");
    if (same)
        sap_text_add(text, "The plan is the same.\n");
    else
        sap_text_printf(text, "The plan differs%s%s.\n", *files.names ? ": " : "", files.names);
    return same;
}

/* The files that the new manifest names, with their hashes as they are now. */
static json_t *hashed_again(sap_arena *arena, const json_t *files, const char *data)
{
    json_t *hashed = json_array();
    for (size_t i = 0; i < json_array_size(files); i++) {
        const char *name = sap_json_string(json_array_get(files, i), "name");
        json_array_append_new(hashed, json_pack("{s:s, s:s?}", "name", name, "sha256",
                                                sap_hash_of_data_file(arena, data, name)));
    }
    return hashed;
}

static bool compare_data(sap_text *text, const json_t *old, const json_t *new, const char *data)
{
    const json_t *was = member_of(old, "data", "files"), *is = member_of(new, "data", "files");
    if (!json_array_size(was) && !json_array_size(is))
        return true;
    const char *member = sap_data_hash_member(old);
    const bool alike = sap_same(member, sap_data_hash_member(new));
    if (!member || (!alike && !(data && sap_same(member, "sha256")))) {
        sap_text_add(
            text, "Whether the data are the same is not known, since a blinded run has no plain hashes.\n");
        return false;
    }
    json_t *again = alike ? NULL : hashed_again(text->arena, is, data);
    const differences files = compare_lists(text->arena, was, again ? again : is, member);
    json_decref(again);
    if (*files.names)
        sap_text_printf(text, "The data%s differ: %s.\n", sap_same(member, "sha256") ? "" : ", or the keys,",
                        files.names);
    else
        sap_text_add(text, "The data are the same.\n");
    return !files.conflict && is_same_member(old, new, "data", "synthetic");
}

static void compare_programs(sap_text *text, const json_t *old, const json_t *new)
{
    const differences versions = compare_lists(text->arena, member_of(old, "program", "versions"),
                                               member_of(new, "program", "versions"), "version");
    if (*versions.names)
        sap_text_printf(text, "The program differs in the version of: %s.\n", versions.names);
    else if (json_is_string(member_of(old, "program", "sha256")))
        sap_text_printf(text, "The program %s.\n",
                        is_same_member(old, new, "program", "sha256") ? "is the same" : "differs");
}

static bool compare_answers(sap_text *text, const json_t *old, const json_t *new, const char *part)
{
    const differences answers =
        compare_lists(text->arena, json_object_get(old, part), json_object_get(new, part), NULL);
    if (*answers.names)
        sap_text_printf(text, "The %s differ: %s.\n", part, answers.names);
    return !answers.conflict;
}

static bool compare_option(sap_text *text, const json_t *old, const json_t *new, const char *option)
{
    const bool same = is_same_member(old, new, "options", option);
    if (!same)
        sap_text_printf(text, "The option --%s differs.\n", option);
    return same;
}

sap_causes sap_find_causes(sap_arena *arena, const json_t *old, const json_t *new, const char *data)
{
    sap_causes causes = {.text = ""};
    if (!old || !new)
        return causes;
    sap_text text = {.arena = arena};
    causes.same_plan = compare_plans(&text, old, new);
    causes.same_data = compare_data(&text, old, new, data);
    compare_programs(&text, old, new);
    causes.same_plan &= compare_answers(&text, old, new, "inputs");
    causes.same_plan &= compare_answers(&text, old, new, "decisions");
    causes.same_outputs = compare_option(&text, old, new, "only");
    static const char *const telling[] = {"blind", "seed", "rehearse", "alpha"};
    for (size_t i = 0; i < SAP_COUNT(telling); i++)
        causes.same_plan &= compare_option(&text, old, new, telling[i]);
    causes.text = sap_text_string(&text);
    if (!sap_same(sap_manifest_release(old), sap_manifest_release(new))) {
        causes.old_release = sap_manifest_release(old);
        causes.new_release = sap_manifest_release(new);
    }
    return causes;
}
