/* `previous` and `next`. */
#include "check/expressions/forms.h"

static plan_variable *column_of(checker *c, const scope *s, const node *n, unsigned types, const char *role)
{
    const expr *e = check_typed(c, s, n, types, role);
    if (e->type.is_broken)
        return NULL;
    return e->kind == EXPR_VARIABLE ? e->variable : hidden_variable(c, e, s->root, expr_words(c, e));
}

/* The preceding rows are found once for the whole dataset, by sorting. */
const expr *check_previous(checker *c, const scope *s, const node *n)
{
    const char *name = n->name.text;
    const bool looks_ahead = is_call(n, "next");
    if (s->simulating)
        return looks_ahead
                   ? refuse(c, n->place, "rows are drawn in turn, so a simulation cannot see the next")
                   : simulated_previous(c, s, n);
    const range *r = n->range;
    if (!r || r->over || !r->order.count || n->entries.count != 1 || n->entries.items[0].key_kind != KEY_NONE)
        return refuse(c, n->place, "this is written `%s(x from visits by day)`", name);
    plan_dataset *dataset = dataset_named(c, r->dataset);
    if (!dataset || !resolve(c, &dataset->item))
        return broken(c, n->place);
    const frame *at = s->frame;
    while (at && at->dataset != dataset)
        at = at->outer;
    if (!at || dataset == c->plan->subjects)
        return refuse(c, n->place, "`%s` needs a current row of `%s`: use it in `derive %s.name = ...`", name,
                      dataset->item.name, dataset->item.name);

    scope own = row_scope(c, dataset);
    plan_variable *variable =
        new_variable(c, dataset, span_text(c->arena, n->place), n->place, SAP_ORIGIN_PREVIOUS);
    variable->looks_ahead = looks_ahead;
    own.in_previous = true;
    variable->source = column_of(c, &own, n->entries.items[0].value, TYPES_ANY, "a value");
    variable->among = r->where ? column_of(c, &own, r->where, TYPES_YESNO, "a condition") : NULL;
    bool sound = variable->source && (variable->among || !r->where);
    SAP_EACH(key, r->order) {
        plan_variable *column = column_of(c, &own, *key, KEY_TYPES, "an order");
        sound &= column && need(c, &variable->item, &column->item);
        SAP_PUSH(c->arena, variable->order, column);
    }
    if (!sound)
        return broken(c, n->place);
    need(c, &variable->item, &dataset->item);
    need(c, &variable->item, &variable->source->item);
    if (variable->among)
        need(c, &variable->item, &variable->among->item);
    variable->type = variable->source->type;
    variable->item.is_hidden = true;
    finish_item(c, &variable->item);
    return variable_at(c, variable, at, n->place);
}
