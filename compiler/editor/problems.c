/* Errors and warnings, and the fixes that they suggest. */
#include "editor/requests.h"

#include <string.h>

enum { SEVERITY_ERROR = 1, SEVERITY_WARNING };

static json_t *problem_of(json_t *place, bool is_error, const char *message)
{
    return json_pack("{sosissso}", "range", place, "severity", is_error ? SEVERITY_ERROR : SEVERITY_WARNING,
                     "source", "sapc", "message", json_text(message));
}

/* Two plans may include one file. */
static void add_once(json_t *list, json_t *problem)
{
    bool is_known = false;
    for (size_t i = 0; i < json_array_size(list) && !is_known; i++)
        is_known = json_equal(json_array_get(list, i), problem);
    if (!is_known)
        json_array_append(list, problem);
    json_decref(problem);
}

static void add_problems(workspace *w, sap_arena *arena, const survey *s, json_t *by_uri)
{
    SAP_EACH(each, s->found.list) {
        const span place =
            is_written(s, each->place) ? each->place : (span){.file = s->plan->syntax.sources.items[0]};
        add_once(json_list_at(by_uri, uri_at(w, arena, s, place)),
                 problem_of(range_in(w, s, place), each->is_error, each->message));
    }
}

static void send_problems(FILE *out, const char *uri, const document *d, json_t *list)
{
    json_t *params = json_pack("{ssso}", "uri", uri, "diagnostics", list);
    if (d)
        json_object_set_new(params, "version", json_integer(d->version));
    send_message(out, json_pack("{ssso}", "method", "textDocument/publishDiagnostics", "params", params));
}

void publish_problems(workspace *w, sap_arena *arena, json_t **sent, FILE *out)
{
    json_t *now = json_object(), *roots = json_object(), *list = NULL;
    for (size_t i = 0; i < w->document_count; i++) {
        const document *d = &w->documents[i];
        const survey *s = d->lost ? NULL : survey_for(w, arena, d->source->path);
        list = json_list_at(now, d->uri);
        if (d->lost)
            add_once(list, problem_of(range_of((span){.file = d->source}), true, d->lost));
        if (s && !json_object_get(roots, s->paths.items[0])) {
            json_object_set_new_nocheck(roots, s->paths.items[0], json_true());
            add_problems(w, arena, s, now);
        }
    }
    const char *uri = NULL;
    json_object_foreach(*sent, uri, list)
        if (json_array_size(list) && !json_object_get(now, uri))
            send_problems(out, uri, NULL, json_array());
    json_object_foreach(now, uri, list) {
        document *d = document_at(w, path_of_uri(arena, uri));
        if ((d && d->is_unreported) || !json_equal(list, json_object_get(*sent, uri)))
            send_problems(out, uri, d, json_incref(list));
        if (d)
            d->is_unreported = false;
    }
    json_decref(roots);
    json_decref(*sent);
    *sent = now;
}

/* ---- Fixes ---- */

static bool is_near(sap_arena *arena, span place, const char *meant)
{
    near_miss miss = {.word = text_at(arena, place)};
    consider(&miss, meant);
    return miss.best && !sap_same(miss.word, meant);
}

/* A message may be about a whole call or `dataset.name`, of which one name is misspelt. */
static span misspelt_in(sap_arena *arena, span place, const char *meant)
{
    if (strchr(meant, '.') && is_near(arena, place, meant))
        return place;
    span name = {place.file, .begin = place.begin};
    for (; name.begin < place.end; name.begin = name.end + 1) {
        for (name.end = name.begin; name.end < place.end && is_name_character(place.file->text[name.end]);)
            name.end++;
        if ((name.begin == place.begin && name.end == place.end) || is_near(arena, name, meant))
            return name;
    }
    return (span){0};
}

/* Within its quotes, which in a chapter's prose may be single or escaped. */
static span level_in(span place, const char *meant)
{
    const char *text = place.file->text;
    const bool is_quoted = place.end - place.begin >= 2 && strchr("\"'", text[place.begin]) &&
                           strchr("\"'\\", text[place.end - 1]);
    return is_quoted && !strpbrk(meant, text[place.begin] == '"' ? "\"\\" : "\"\\'")
               ? (span){place.file, place.begin + 1, .end = place.end - 1}
               : (span){0};
}

static json_t *fix_for(request *r, const diagnostic *problem)
{
    static const char question[] = "; did you mean ";
    const char *asked = strstr(problem->message, question);
    const char *open = asked ? asked + strlen(question) : "";
    const char *close = *open ? strstr(open + 1, (char[]){*open, '?', 0}) : NULL;
    if (!close)
        return NULL;
    const char *meant = sap_copy_bytes(r->arena, open + 1, (size_t)(close - open - 1));
    const span place =
        *open == '"' ? level_in(problem->place, meant) : misspelt_in(r->arena, problem->place, meant);
    if (!place.file)
        return NULL;
    return json_pack("{sosssbs[o]s{s{s[{soso}]}}}", "title",
                     json_text(sap_format(r->arena, "Change to %c%s%c", *open, meant, *open)), "kind",
                     "quickfix", "isPreferred", true, "diagnostics",
                     problem_of(range_in(r->w, r->s, problem->place), problem->is_error, problem->message),
                     "edit", "changes", uri_at(r->w, r->arena, r->s, place), "range",
                     range_in(r->w, r->s, place), "newText", json_text(meant));
}

static bool wants_quick_fixes(const json_t *only)
{
    bool wants = !json_is_array(only);
    for (size_t i = 0; i < json_array_size(only); i++)
        wants |= sap_same(json_string_value(json_array_get(only, i)), "quickfix");
    return wants;
}

json_t *answer_fixes(request *r)
{
    span asked;
    if (!read_range(r->file, json_at(r->params, "range"), &asked))
        return refuse_request(r, RPC_INVALID_PARAMS, "a code action needs a `range`");
    json_t *fixes = json_array();
    const size_t first = line_at(r->file, asked.begin), last = line_at(r->file, asked.end);
    SAP_EACH(each, r->s->found.list)
        if (each->place.file == r->file && line_at(r->file, each->place.begin) <= last &&
            line_at(r->file, each->place.end) >= first &&
            wants_quick_fixes(json_at(r->params, "context.only")))
            json_array_append_new(fixes, fix_for(r, each));
    return fixes;
}
