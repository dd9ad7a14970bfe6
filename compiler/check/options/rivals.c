/* Reading best(...). A `best` within another adds its rivals to the one list, each marked with its round. */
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

/* `fit: winner(...)` changes each rival, which is still judged as it was. */
static bool change_winners(checker *c, const written_argument *fit, recipe *all)
{
    const node *n = expanded(c, fit->items.items[0].value);
    if (!is_call(n, "winner")) {
        fault(c, n->place, "`fit:` gives options to the winner, as `fit: winner(also: fp(age))`");
        return false;
    }
    SAP_EACH(rival, all->rivals) {
        recipe *judged = (*rival)->judged ? (*rival)->judged : SAP_COPY(c->arena, recipe, *rival, 1);
        (*rival)->judged = NULL;
        overlay(c, *rival, from_call(c, n));
        (*rival)->judged = judged;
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
    const written_argument *fit = find_written(all.contest, "fit");
    if (!sound || !has_rivals || (fit && !change_winners(c, fit, &all)))
        return false;
    const recipe *first = all.rivals.items[0];
    *made = (recipe){first->method,        .written = first->written, .place = n->place,
                     .rivals = all.rivals, .contest = all.contest,    .fallback = first->fallback};
    overlay(c, made, (written_arguments){0}); /* which gives each its own copy */
    return true;
}
