/* Renaming: the edits are made to a copy of the plan, and offered only if that means the same. */
#include "base/among.h"
#include "editor/renaming.h"
#include "editor/requests.h"
#include "explain/vocabulary.h"
#include "syntax/limits.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    span place;
    const char *text;
} edit;

typedef struct {
    request *r;
    symbol_table table;
    const name_use *chosen;
    name_uses all;
    const char *old, *new;
    SAP_VECTOR(edit) edits;
} renaming;

static const char *why_not_renamed(renaming *n)
{
    request *r = n->r;
    SAP_EACH(problem, r->s->found.list)
        if (problem->is_error)
            return sap_format(r->arena, "mend the plan's errors first, such as that on %s",
                              place_in_words(r->arena, problem->place));
    bool is_declared = n->chosen->kind == USE_OF_PARAMETER;
    SAP_EACH(use, n->all) {
        is_declared |= (*use)->kind == USE_DECLARES;
        SAP_EACH(other, n->table.names)
            if (same_place((*other)->place, (*use)->place) && !same_symbol(&n->table, *other, *use))
                return sap_format(r->arena, "on %s it may also stand for what is declared on %s",
                                  place_in_words(r->arena, (*use)->place),
                                  place_in_words(r->arena, declared_at(*other)));
    }
    return is_declared ? doubt_about(r->arena, &n->table, n->chosen, n->old)
                       : "the language gives it its name";
}

static json_t *refuse_renaming(const renaming *n, const char *reason)
{
    return refuse_request(n->r, RPC_REQUEST_FAILED, "`%s` cannot be renamed: %s", n->old, reason);
}

static bool begin_renaming(renaming *n)
{
    request *r = n->r;
    n->table = symbols_of(r->arena, r->s);
    name_uses here = names_at(r->arena, &n->table, r->file, r->offset);
    if (!here.count) {
        refuse_request(r, RPC_REQUEST_FAILED, "there is no name here that the plan declares");
        return false;
    }
    here.count = 1;
    n->chosen = here.items[0];
    n->old = text_at(r->arena, n->chosen->place);
    n->all = uses_like(r->arena, &n->table, here);
    const char *reason = why_not_renamed(n);
    if (reason)
        refuse_renaming(n, reason);
    return !reason;
}

json_t *answer_prepare_rename(request *r)
{
    renaming n = {.r = r};
    return begin_renaming(&n) ? range_of(n.chosen->place) : NULL;
}

/* A column is read by its name, unless it has `column:`. */
static const char *keep_header(renaming *n, const plan_variable *column)
{
    sap_arena *arena = n->r->arena;
    const node *type = column->written;
    SAP_EACH(each, type->entries)
        if (each->key_kind == KEY_NAME && sap_same(each->key.text, "column"))
            return NULL;
    if (column->field->numbers_rows)
        return NULL;
    if (!holds_offset(column->item.whole, type->place.file, type->place.begin))
        return "its type comes from a define, so it cannot be given the `column:` that keeps the file's "
               "header";
    const bool has_options = type->entries.count;
    const size_t at = has_options ? type->entries.items[type->entries.count - 1].value->place.end
                      : type->kind == NODE_CALL ? type->place.end - 1
                                                : type->name.place.end;
    const char *text = sap_format(arena,
                                  has_options               ? ", column: \"%s\""
                                  : type->kind == NODE_CALL ? "column: \"%s\""
                                                            : "(column: \"%s\")",
                                  n->old);
    SAP_PUSH(arena, n->edits, (edit){{type->place.file, at, .end = at}, text});
    return NULL;
}

static int by_place(const void *left, const void *right)
{
    const span a = ((const edit *)left)->place, b = ((const edit *)right)->place;
    return (a.begin > b.begin) - (a.begin < b.begin);
}

static const char *list_edits(renaming *n)
{
    SAP_EACH(each, n->all) {
        SAP_PUSH(n->r->arena, n->edits, (edit){(*each)->place, n->new});
        const plan_variable *column = (*each)->kind == USE_DECLARES ? as_variable((*each)->item) : NULL;
        const char *reason = column && column->field ? keep_header(n, column) : NULL;
        if (reason)
            return reason;
    }
    if (n->edits.count)
        qsort(n->edits.items, n->edits.count, sizeof(edit), by_place);
    return NULL;
}

/* NULL if the file has no edits. */
static const source_file *edited(const renaming *n, const source_file *file)
{
    sap_text text = {.arena = n->r->arena};
    size_t done = 0;
    SAP_EACH(each, n->edits) {
        if (each->place.file != file)
            continue;
        sap_text_add_bytes(&text, file->text + done, each->place.begin - done);
        sap_text_add(&text, each->text);
        done = each->place.end;
    }
    if (!done)
        return NULL;
    sap_text_add_bytes(&text, file->text + done, file->length - done);
    return new_source(n->r->arena, n->r->s->paths.items[file->order], file->name, text.bytes, text.length);
}

/* Another plan that includes the file, directly or not; else NULL. */
static const char *other_plan(const renaming *n, const char *path, strings *seen)
{
    if (sap_is_among(AS_LIST(sap_strings, *seen), path))
        return NULL;
    SAP_PUSH(n->r->arena, *seen, path);
    const strings above = includers_of(n->r->w, n->r->arena, path);
    const char *other = NULL;
    for (size_t i = 0; !other && i < above.count; i++)
        other = file_in(n->r->s, above.items[i]) ? other_plan(n, above.items[i], seen) : above.items[i];
    return other;
}

static const char *try_edits(renaming *n)
{
    request *r = n->r;
    source_files changed = {0};
    strings seen = {0};
    SAP_EACH(each, r->s->plan->syntax.sources) {
        const source_file *file = edited(n, *each);
        const document *d = document_at(r->w, r->s->paths.items[(*each)->order]);
        const char *other =
            file && n->chosen->kind != USE_OF_PARAMETER ? other_plan(n, file->path, &seen) : NULL;
        if (d && d->lost)
            return sap_format(r->arena, "the text of %s is not known", (*each)->name);
        if (other)
            return sap_format(r->arena, "%s is also part of another plan, %s", (*each)->name, other);
        if (file)
            SAP_PUSH(r->arena, changed, file);
    }
    survey *after = new_survey(r->w, r->s->paths.items[0], changed, (span){0});
    const char *reason = after ? change_of_meaning(r->arena, r->s, after) : "the plan cannot be read";
    const plan_item *reseeded = reason ? NULL : reseeded_item(r->arena, r->s, after);
    if (reseeded)
        r->message = sap_format(r->arena,
                                "Names seed the random numbers of `%s`, so its results may now differ by "
                                "their Monte Carlo error.",
                                reseeded->name);
    free_survey(after);
    return reason;
}

static bool is_free_name(sap_arena *arena, const char *name)
{
    bool is_name = *name && !isdigit((unsigned char)*name) && strlen(name) <= LIMIT_NAME_LENGTH;
    for (const char *at = name; *at; at++)
        is_name &= is_name_character(*at);
    return is_name && !sap_is_among(words_of_kind(arena, WORD_KEYWORD), name);
}

json_t *answer_rename(request *r)
{
    renaming n = {r, .new = json_string_value(json_at(r->params, "newName"))};
    if (!n.new || !is_free_name(r->arena, n.new))
        return refuse_request(
            r, RPC_INVALID_PARAMS,
            "a name has only A to Z, digits and `_`, starts with no digit, and is no reserved word");
    reread_disk(r->w, r->arena); /* an edit to a file that has changed unseen would fall in the wrong place */
    r->s = survey_for(r->w, r->arena, r->path);
    if (!r->s)
        return refuse_request(r, RPC_REQUEST_FAILED, "the plan cannot be read");
    r->file = file_in(r->s, r->path);
    if (!begin_renaming(&n))
        return NULL;
    const char *reason = sap_same(n.old, n.new) ? NULL : list_edits(&n);
    reason = reason ? reason : try_edits(&n);
    if (reason)
        return refuse_renaming(&n, reason);
    json_t *changes = json_object();
    SAP_EACH(each, n.edits) {
        const char *uri = uri_at(r->w, r->arena, r->s, each->place);
        json_array_append_new(
            json_list_at(changes, uri),
            json_pack("{soss}", "range", range_in(r->w, r->s, each->place), "newText", each->text));
    }
    return json_pack("{so}", "changes", changes);
}
