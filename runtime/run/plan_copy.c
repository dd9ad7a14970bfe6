#include "run/plan_copy.h"

#include <string.h>

/* A name without `.` and `..`, and how many folders above the plan's it starts. */
typedef struct {
    const char *name;
    size_t above;
} tidy_name;

static tidy_name tidied(sap_arena *arena, const char *name)
{
    SAP_VECTOR(const char *) parts = {0};
    size_t above = 0;
    for (; *name; name += *name == '/') {
        const char *part = sap_copy_bytes(arena, name, strcspn(name, "/"));
        name += strlen(part);
        if (sap_same(part, "..") && parts.count)
            parts.count--;
        else if (sap_same(part, ".."))
            above++;
        else if (*part && !sap_same(part, "."))
            SAP_PUSH(arena, parts, part);
    }
    sap_text text = {.arena = arena};
    SAP_EACH(part, parts)
        sap_text_printf(&text, "%s%s", text.length ? "/" : "", *part);
    return (tidy_name){sap_text_string(&text), above};
}

/* Files that are included by absolute paths, or through links, may share a name. */
static bool is_taken(const sap_folder *folder, const char *name)
{
    SAP_EACH(file, folder->files)
        if (sap_same(file->name, name))
            return true;
    return false;
}

void sap_publish_plan(sap_folder *folder, const sap_plan *plan, json_t *manifest)
{
    sap_arena *arena = folder->log->arena;
    size_t depth = 0;
    SAP_EACH(source, plan->sources) {
        const size_t above = tidied(arena, source->name).above;
        depth = above > depth ? above : depth;
    }
    for (size_t i = 0; i < plan->sources.count; i++) {
        const sap_source *source = &plan->sources.items[i];
        const tidy_name tidy = tidied(arena, source->name);
        sap_text path = {.arena = arena}, bytes = {.arena = arena};
        sap_text_add(&path, "plan/");
        for (size_t level = tidy.above; level < depth; level++)
            sap_text_add(&path, "_/");
        sap_text_add(&path, tidy.name);
        while (is_taken(folder, sap_text_string(&path)))
            sap_text_add(&path, ".other");
        SAP_EACH(line, source->lines)
            sap_text_add(&bytes, *line);
        sap_folder_add(folder, sap_text_string(&path), bytes.bytes, bytes.length);
        json_object_set_new(json_array_get(json_object_get(json_object_get(manifest, "plan"), "files"), i),
                            "copy", sap_json_text(arena, sap_text_string(&path)));
    }
}
