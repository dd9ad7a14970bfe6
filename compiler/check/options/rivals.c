/* Reading best(...) and winner(...). A `best` within another adds its rivals to the one list, each marked
 * with its round. */
#include "check/options/options.h"
#include "syntax/limits.h"

static const char *title_of(checker *c, const node *n, const recipe *rival, const char *label)
{
    const bool is_labelled = n->kind == NODE_NAME && rival->named && rival->named->label;
    return label ? label : is_labelled ? rival->named->label : node_text(c->arena, n);
}

static const node *margin_in(written_arguments contest)
{
    const written_argument *margin = find_written(contest, "margin");
    return margin ? margin->items.items[0].value : NULL;
}

static bool read_rival(checker *c, entry written, const plan_item *within, recipe *made)
{
    const node *n = written.value;
    recipe *rival = SAP_NEW(c->arena, recipe, 1);
    if (!read_recipe(c, n, within, rival))
        return false;
    if (rival->alternatives.count) {
        fault(c, n->place,
              "`best` compares models, and this is a choice by `if`; put `best` in its branches");
        return false;
    }
    const char *title = title_of(c, n, rival, written.label);
    if (!rival->rivals.count) {
        rival->title = title;
        SAP_PUSH(c->arena, made->rivals, rival);
        return true;
    }
    if (rival->rivals.items[0]->judged) {
        fault(c, n->place,
              "a `winner` is no rival, as it is not fitted as it is judged; compare its `best`, and "
              "put `winner` around the whole");
        return false;
    }
    if (!same_node(margin_in(made->contest), margin_in(rival->contest))) {
        fault(c, n->place, "a `best` within another needs the same `margin:`");
        return false;
    }
    SAP_EACH(inner, rival->rivals) {
        (*inner)->round += inner != rival->rivals.items;
        if (written.label || (n->kind == NODE_CALL && rival->named))
            (*inner)->title =
                sap_format(c->arena, "%s %s%s", (*inner)->title, written.label ? "" : "in ", title);
        SAP_PUSH(c->arena, made->rivals, *inner);
    }
    return true;
}

bool read_best(checker *c, const node *n, const plan_item *within, recipe *made)
{
    if (!descend(c, n->place))
        return false;
    recipe all = {0};
    const written_arguments written = from_call(c, n);
    SAP_EACH(one, written)
        if (one->key_kind == KEY_NAME)
            SAP_PUSH(c->arena, all.contest, *one);
    bool sound = true;
    size_t count = 0;
    SAP_EACH(one, written) {
        const entries models =
            one->key_kind == KEY_NONE ? list_items(c, one->items.items->value) : one->items;
        for (size_t i = 0; one->key_kind != KEY_NAME && i < models.count; i++, count++)
            sound &= all.rivals.count > LIMIT_BRANCHES || read_rival(c, models.items[i], within, &all);
    }
    c->depth--;
    const bool has_rivals = count >= 2 && all.rivals.count <= LIMIT_BRANCHES;
    if (sound && !has_rivals)
        fault(c, n->place, "`best` compares from 2 to %d models, as `best(simple, richer, by: aic)`",
              LIMIT_BRANCHES);
    if (!sound || !has_rivals)
        return false;
    const recipe *first = all.rivals.items[0];
    *made = (recipe){first->method,        .written = first->written, .place = n->place,
                     .rivals = all.rivals, .contest = all.contest,    .fallback = first->fallback};
    made->checked = SAP_NEW(c->arena, const arguments *, 1);
    overlay(c, made, (written_arguments){0}); /* which gives each its own copy */
    return true;
}

/* What the plan wrote of the model passes to the new method, which must take it; how it was estimated does
 * not. */
static void change_method(checker *c, recipe *part, const signature *method)
{
    written_arguments kept = {0};
    SAP_EACH(old, part->written)
        if (old->key_kind != KEY_NAME || !has_word(options_of_estimation, old->key.text))
            SAP_PUSH(c->arena, kept, *old);
    part->written = kept;
    part->method = method;
}

static bool hand_over(checker *c, const node *n, const plan_item *within, recipes parts)
{
    recipe other = {0};
    if (!read_recipe(c, n, within, &other))
        return false;
    if (other.alternatives.count || other.rivals.count) {
        fault(c, n->place, "the winner is fitted by one method, and this is a choice");
        return false;
    }
    SAP_EACH(part, parts)
        change_method(c, *part, other.method);
    overlay_parts(c, parts, other.written);
    SAP_EACH(part, parts)
        (*part)->fallback = other.fallback ? other.fallback : (*part)->fallback;
    return true;
}

bool read_winner(checker *c, const node *n, const plan_item *within, recipe *made)
{
    written_arguments written = from_call(c, n);
    const bool has_model = written.count && written.items[0].key_kind == KEY_NONE;
    if (!descend(c, n->place))
        return false;
    const bool is_read = has_model && read_recipe(c, n->entries.items[0].value, within, made);
    c->depth--;
    if (has_model && !is_read)
        return false;
    const recipes parts = is_read ? fitted_parts(c, made) : (recipes){0};
    bool has_contest = false;
    SAP_EACH(part, parts)
        SAP_EACH(rival, (*part)->rivals) {
            has_contest = true;
            if (!(*rival)->judged)
                (*rival)->judged = SAP_COPY(c->arena, recipe, *rival, 1);
        }
    if (!has_contest) {
        fault(c, n->place, "`winner` takes a `best` and then options, as `winner(chosen, also: fp(age))`");
        return false;
    }
    const bool has_method = written.count > 1 && written.items[1].key_kind == KEY_NONE;
    if (has_method && !hand_over(c, n->entries.items[1].value, within, parts))
        return false;
    const size_t count = written.count - 1 - has_method;
    overlay_parts(c, parts, (written_arguments){count, count, written.items + 1 + has_method});
    made->place = n->place;
    return true;
}
