#include "editor/workspace.h"

#include "base/among.h"
#include "syntax/limits.h"

#include <string.h>
#include <sys/stat.h>

document *document_at(workspace *w, const char *path)
{
    for (size_t i = 0; i < w->document_count; i++)
        if (sap_same(w->documents[i].source->path, path))
            return &w->documents[i];
    return NULL;
}

static void drop_survey(workspace *w, size_t i)
{
    free_survey(w->surveys[i]);
    w->surveys[i] = w->surveys[--w->survey_count];
}

static void drop_surveys_of(workspace *w, const char *path)
{
    for (size_t i = w->survey_count; i-- > 0;)
        if (!path || file_in(w->surveys[i], path))
            drop_survey(w, i);
}

void drop_idle_surveys(workspace *w)
{
    for (size_t i = w->survey_count; i-- > 0;) {
        bool is_open = false;
        SAP_EACH(path, w->surveys[i]->paths)
            is_open |= document_at(w, *path) != NULL;
        if (!is_open)
            drop_survey(w, i);
    }
}

static void forget_index(workspace *w)
{
    sap_arena_free(&w->index.arena);
    w->index = (disk_index){0};
}

void forget_disk(workspace *w)
{
    drop_surveys_of(w, NULL);
    forget_index(w);
}

/* One with errors may lack a file that is there now. */
static bool is_current(workspace *w, sap_arena *arena, const survey *s)
{
    if (s->found.errors)
        return false;
    SAP_EACH(then, s->plan->syntax.sources) {
        const source_file *now = source_at(w, arena, s->paths.items[(*then)->order]);
        if (!now || now->length != (*then)->length || memcmp(now->text, (*then)->text, now->length) != 0)
            return false;
    }
    return true;
}

void reread_disk(workspace *w, sap_arena *arena)
{
    for (size_t i = w->survey_count; i-- > 0;)
        if (!is_current(w, arena, w->surveys[i]))
            drop_survey(w, i);
    forget_index(w);
}

/* Its text becomes that with `text` in the place. */
static void splice(document *d, span place, const char *text, size_t length)
{
    sap_arena old = d->arena;
    d->arena = (sap_arena){0};
    d->uri = sap_format(&d->arena, "%s", d->uri);
    d->source = spliced(&d->arena, place, text, length);
    d->includes = (inclusions){0};
    d->is_unreported = true;
    sap_arena_free(&old);
}

static span whole_of(const document *d)
{
    return (span){d->source, .end = d->source->length};
}

bool open_document(workspace *w, const char *uri)
{
    document d = {0};
    const char *path = path_of_uri(&d.arena, uri);
    d.uri = sap_format(&d.arena, "%s", uri);
    d.source = new_source(&d.arena, path, path, "", 0);
    document *old = document_at(w, path);
    if (old)
        close_document(w, old);
    if (w->document_count == LIMIT_DOCUMENTS) {
        sap_arena_free(&d.arena);
        return false;
    }
    w->documents[w->document_count++] = d;
    forget_disk(w);
    return true;
}

void lose_document(workspace *w, document *d, const char *why)
{
    splice(d, whole_of(d), "", 0);
    d->lost = why;
    drop_surveys_of(w, d->source->path);
}

static void apply_change(workspace *w, document *d, const json_t *change)
{
    const json_t *text = json_at(change, "text"), *extent = json_at(change, "range");
    const bool is_whole = !extent || json_is_null(extent);
    span place = whole_of(d);
    if (d->lost && !is_whole)
        return;
    if (!json_is_string(text) || (!is_whole && !read_range(d->source, extent, &place))) {
        lose_document(w, d,
                      "the editor sent a change that cannot be read; close this file and open it again");
        return;
    }
    const size_t length = d->source->length - (place.end - place.begin) + json_string_length(text);
    size_t others = 0;
    for (size_t i = 0; i < w->document_count; i++)
        others += &w->documents[i] == d ? 0 : w->documents[i].source->length;
    if (length > LIMIT_PLAN_BYTES || others + length > LIMIT_OPEN_BYTES) {
        lose_document(w, d,
                      "this is too much text to check; shorten it or close other plans, and open it again");
        return;
    }
    splice(d, place, json_string_value(text), json_string_length(text));
    d->lost = NULL;
}

void change_document(workspace *w, document *d, const json_t *changes)
{
    if (!json_is_array(changes) || json_array_size(changes) > LIMIT_CHANGES) {
        lose_document(w, d,
                      "the editor sent changes that cannot be followed; close this file and open it again");
        return;
    }
    for (size_t i = 0; i < json_array_size(changes); i++)
        apply_change(w, d, json_array_get(changes, i));
    d->includes = includes_of(&d->arena, d->source);
    drop_surveys_of(w, d->source->path);
}

void close_document(workspace *w, document *d)
{
    sap_arena_free(&d->arena);
    *d = w->documents[--w->document_count];
    forget_disk(w);
}

void free_workspace(workspace *w)
{
    while (w->document_count)
        close_document(w, w->documents);
    forget_disk(w);
    json_decref(w->folders);
}

const source_file *source_at(workspace *w, sap_arena *arena, const char *path)
{
    const document *d = document_at(w, path);
    if (d)
        return d->lost ? NULL : d->source;
    struct stat status;
    size_t length = 0;
    const bool is_file = w->reads_disk && stat(path, &status) == 0 && S_ISREG(status.st_mode);
    const char *text = is_file ? read_plan_text(arena, path, &length) : NULL;
    return text ? new_source(arena, path, path, text, length) : NULL;
}

/* ---- Surveys ---- */

survey *new_survey(workspace *w, const char *root, source_files changed, span cursor)
{
    sap_arena arena = {0};
    survey *s = SAP_NEW(&arena, survey, 1);
    s->arena = arena;
    s->found.arena = &s->arena;
    file_store store = {.reads_disk = w->reads_disk};
    const source_file *first = NULL;
    SAP_EACH(file, changed) {
        SAP_PUSH(&s->arena, store.unsaved, *file);
        first = sap_same((*file)->path, root) ? *file : first;
    }
    for (size_t i = 0; i < w->document_count; i++)
        if (!w->documents[i].lost)
            SAP_PUSH(&s->arena, store.unsaved, w->documents[i].source);
    first = first ? first : source_at(w, &s->arena, root);
    if (!first) {
        free_survey(s);
        return NULL;
    }
    const plan_syntax syntax = parse_stored_plan(first, &store, &s->found);
    SAP_EACH(file, syntax.sources) {
        SAP_PUSH(&s->arena, s->paths, settled_path(&s->arena, (*file)->path));
        if (cursor.file && sap_same(cursor.file->path, s->paths.items[(*file)->order]))
            s->uses.cursor = (span){*file, cursor.begin, .end = cursor.end};
    }
    s->plan = check_with_uses(syntax, &s->found, &s->uses);
    return s;
}

void free_survey(survey *s)
{
    sap_arena arena = s ? s->arena : (sap_arena){0};
    sap_arena_free(&arena);
}

static const survey *survey_from(workspace *w, const char *root)
{
    for (size_t i = 0; i < w->survey_count; i++)
        if (sap_same(w->surveys[i]->paths.items[0], root))
            return w->surveys[i];
    if (w->survey_count == LIMIT_DOCUMENTS)
        drop_survey(w, 0);
    survey *s = new_survey(w, root, (source_files){0}, (span){0});
    if (s)
        w->surveys[w->survey_count++] = s;
    return s;
}

const survey *survey_for(workspace *w, sap_arena *arena, const char *path)
{
    const survey *s = survey_from(w, root_of(w, arena, path));
    s = s && file_in(s, path) ? s : survey_from(w, path);
    return s && file_in(s, path) ? s : NULL;
}

const source_file *file_in(const survey *s, const char *path)
{
    const size_t i = sap_position_among(AS_LIST(sap_strings, s->paths), path);
    return i < s->paths.count ? s->plan->syntax.sources.items[i] : NULL;
}

bool is_written(const survey *s, span place)
{
    return place.file && place.file->order < s->paths.count &&
           s->plan->syntax.sources.items[place.file->order] == place.file;
}

const char *uri_at(workspace *w, sap_arena *arena, const survey *s, span place)
{
    const char *path = s->paths.items[place.file->order];
    const document *d = document_at(w, path);
    return d ? d->uri : uri_of_path(arena, path);
}

/* An editor that opens a file leaves out its byte order mark. */
json_t *range_in(workspace *w, const survey *s, span place)
{
    json_t *extent = range_of(place);
    if (strncmp(place.file->text, "\xEF\xBB\xBF", 3) != 0 ||
        document_at(w, s->paths.items[place.file->order]))
        return extent;
    const json_t *const ends[] = {json_at(extent, "start"), json_at(extent, "end")};
    for (size_t i = 0; i < SAP_COUNT(ends); i++) {
        json_t *character = json_at(ends[i], "character");
        if (!json_integer_value(json_at(ends[i], "line")) && json_integer_value(character))
            json_integer_set(character, json_integer_value(character) - 1);
    }
    return extent;
}
