/* Which plan includes a file. The open documents say so as they stand. Other plans are sought in the editor's
 * folders, and in the file's folder and the two above it. */
#include "base/among.h"
#include "base/files.h"
#include "editor/workspace.h"
#include "syntax/limits.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

enum { FOLDERS_ABOVE = 2 };

inclusions includes_of(sap_arena *arena, const source_file *file)
{
    inclusions list = {0};
    if (!memmem(file->text, file->length, "include", strlen("include")))
        return list;
    sap_arena scratch = {0};
    const declarations parsed = parse_source(file, &(size_t){0}, &(diagnostics){.arena = &scratch});
    SAP_EACH(each, parsed) {
        const declaration *d = *each;
        if (!sap_same(d->kind.text, "include") || !d->label.text || list.count == LIMIT_PLAN_FILES)
            continue;
        const char *to = settled_path(&scratch, included_path(&scratch, file->path, d->label.text));
        SAP_PUSH(arena, list, (inclusion){sap_format(arena, "%s", file->path), sap_format(arena, "%s", to)});
    }
    sap_arena_free(&scratch);
    return list;
}

static void index_file(workspace *w, const char *path)
{
    sap_arena scratch = {0};
    path = settled_path(&scratch, path);
    const source_file *file = document_at(w, path) ? NULL : source_at(w, &scratch, path);
    const inclusions own = file ? includes_of(&w->index.arena, file) : (inclusions){0};
    SAP_EACH(each, own)
        SAP_PUSH(&w->index.arena, w->index.found, *each);
    sap_arena_free(&scratch);
}

static void index_folder(workspace *w, sap_arena *arena, const char *path, int depth)
{
    sap_entry *seen = sap_dictionary_add(&w->index.folders, 0, path, strlen(path));
    DIR *folder = path[0] == '/' && seen->value < depth ? opendir(path) : NULL;
    if (!folder)
        return;
    seen->value = depth;
    /* A vast workspace must not keep the search from a file's own folders. */
    size_t own = 0, *counted = depth ? &w->index.files : &own;
    for (const struct dirent *each; (each = readdir(folder));) {
        if (++*counted > LIMIT_FILES_SEARCHED)
            break;
        if (each->d_name[0] == '.' || sap_same(each->d_name, "node_modules"))
            continue;
        if (sap_same(strrchr(each->d_name, '.'), ".sap"))
            index_file(w, sap_path(arena, path, each->d_name));
        else if (depth && (each->d_type == DT_DIR || each->d_type == DT_UNKNOWN))
            index_folder(w, arena, sap_path(arena, path, each->d_name), depth - 1);
    }
    closedir(folder);
}

static void index_around(workspace *w, sap_arena *arena, const char *path)
{
    w->index.folders.arena = &w->index.arena;
    for (int above = 0; above <= FOLDERS_ABOVE; above++) {
        path = sap_path_folder(arena, path);
        index_folder(w, arena, path, 0);
    }
    const char *uri = NULL;
    const json_t *unused = NULL;
    json_object_foreach(w->folders, uri, unused)
        index_folder(w, arena, path_of_uri(arena, uri), LIMIT_SEARCH_DEPTH);
}

static void add_includers(sap_arena *arena, strings *found, inclusions known, const char *path)
{
    SAP_EACH(each, known)
        if (sap_same(each->to, path) && !sap_is_among(AS_LIST(sap_strings, *found), each->from))
            SAP_PUSH(arena, *found, sap_format(arena, "%s", each->from));
}

/* The nearest to the file, then one called plan.sap, then by name. */
static int by_likelihood(const void *left, const void *right, void *file)
{
    const char *const both[] = {*(const char *const *)left, *(const char *const *)right};
    int scores[2] = {0};
    for (size_t i = 0; i < SAP_COUNT(both); i++) {
        const size_t folder = (size_t)(sap_path_name(both[i]) - both[i]);
        scores[i] = (strncmp(both[i], file, folder) == 0 ? 2 * (int)folder : 0) +
                    sap_same(both[i] + folder, "plan.sap");
    }
    return scores[0] != scores[1] ? scores[1] - scores[0] : strcmp(both[0], both[1]);
}

strings includers_of(workspace *w, sap_arena *arena, const char *path)
{
    if (w->reads_disk)
        index_around(w, arena, path);
    strings found = {0};
    for (size_t i = 0; i < w->document_count; i++)
        add_includers(arena, &found, w->documents[i].includes, path);
    const size_t open = found.count;
    add_includers(arena, &found, w->index.found, path);
    if (found.count > open)
        qsort_r(found.items + open, found.count - open, sizeof *found.items, by_likelihood, (char *)path);
    return found;
}

const char *root_of(workspace *w, sap_arena *arena, const char *path)
{
    const char *root = path;
    for (size_t steps = 0; steps < LIMIT_PLAN_FILES; steps++) {
        const strings above = includers_of(w, arena, root);
        if (!above.count)
            return root;
        root = above.items[0];
    }
    return path; /* they include one another, which the check will say */
}
