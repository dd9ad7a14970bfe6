/* Results name an expression by its text, so `by: age>60` and `by: age > 60` have different keys, and draw
 * different random numbers. A file is formatted without those around it, so this goes by syntax alone, and
 * errs towards finding a name. */
#include "amendment/written.h"
#include "base/among.h"
#include "explain/vocabulary.h"
#include "format/pieces.h"

#include <stdlib.h>

typedef struct {
    sap_arena *arena;
    sap_strings functions;
    spans found;
} search;

static void search_option(search *s, const char *key, const node *n);

static void search_entries(search *s, const char *key, entries list)
{
    SAP_EACH(each, list)
        search_option(s, each->key_kind == KEY_NAME ? each->key.text : key, each->value);
}

/* Of a method, a model, a figure and so on: a `define` takes no options. */
static bool has_options(const search *s, const node *call)
{
    if (sap_is_among(s->functions, call->name.text) || has_word("fp spline", call->name.text))
        return false;
    SAP_EACH(each, call->entries)
        if (each->key_kind == KEY_NAME)
            return true;
    return false;
}

static void search_option(search *s, const char *key, const node *n)
{
    if (has_word("when fallback_when enter_when", key))
        return;
    const bool is_bare = !n->bracketed, is_model = has_word("model fallback", key);
    if (is_bare && n->kind == NODE_LIST) {
        search_entries(s, key, n->entries);
    } else if (is_bare && n->kind == NODE_CALL && !has_word("define rival", key) &&
               (is_model || has_word("figure design multiplicity data", key) || has_options(s, n))) {
        /* A rival of best(...) is named by all its text, and may come through a `define`. */
        search_entries(s, is_model ? "rival" : "", n->entries);
    } else if (is_bare && is_operator(n, "+") && has_word("adjust also without", key)) {
        search_option(s, key, n->left);
        search_option(s, key, n->right);
    } else if (is_model && n->kind == NODE_IF) {
        search_option(s, key, n->right);
        search_option(s, key, n->third);
    } else {
        SAP_PUSH(s->arena, s->found, n->place);
    }
}

/* In any expression, a selector may name an endpoint by its text. */
static void search_selectors(search *s, const node *n)
{
    if (!n)
        return;
    if (n->kind == NODE_INDEX)
        SAP_EACH(each, n->entries)
            SAP_PUSH(s->arena, s->found, each->value->place);
    const nodes children = children_of(s->arena, n);
    SAP_EACH(child, children)
        search_selectors(s, *child);
}

static int by_place(const void *a, const void *b)
{
    const size_t first = ((const span *)a)->begin, second = ((const span *)b)->begin;
    return (first > second) - (first < second);
}

spans naming_spans(sap_arena *arena, declarations all)
{
    search s = {arena, .functions = words_of_kind(arena, WORD_FUNCTION)};
    SAP_EACH(each, all) {
        const declaration *d = *each;
        const char *kind = d->kind.text;
        if (d->value && !has_word("derive endpoint population value check hypothesis simulate", kind))
            search_option(&s, kind, d->value);
        if (!has_word("data simulate rounding", kind))
            SAP_EACH(own, d->properties)
                search_entries(&s, own->key.text, own->items);
        search_selectors(&s, d->value);
        search_selectors(&s, d->where);
        SAP_EACH(own, d->properties)
            SAP_EACH(item, own->items)
                search_selectors(&s, item->value);
    }
    if (s.found.count)
        qsort(s.found.items, s.found.count, sizeof *s.found.items, by_place);
    return s.found;
}
