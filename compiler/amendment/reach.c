#include "amendment/reach.h"

#include "base/among.h"

typedef struct {
    sap_arena *arena;
    const checked_plan *plan;
    bool *is_reached;
} search;

static void reach(const search *s, const plan_item *item);

/* The checker leaves no trace of these among an item's needs. */
static void reach_named(const search *s, const node *n, bool takes_outputs)
{
    const strings names = names_in(s->arena, n);
    SAP_EACH(name, names)
        SAP_EACH(item, s->plan->declared)
            if (sap_same((*item)->name, *name) &&
                ((*item)->kind > ITEM_OUTPUT || (takes_outputs && as_output(*item))))
                reach(s, *item);
}

static void reach(const search *s, const plan_item *item)
{
    if (s->is_reached[item->id])
        return;
    s->is_reached[item->id] = true;
    SAP_EACH(needed, item->needs)
        reach(s, *needed);
    if (as_output(item) || as_value(item))
        reach(s, &s->plan->rounding->item);
    if (!item->syntax)
        return;
    reach_named(s, item->syntax->value, false);
    reach_named(s, item->syntax->where, false);
    SAP_EACH(own, item->syntax->properties)
        SAP_EACH(each, own->items)
            reach_named(s, each->value, sap_same(own->key.text, "like"));
}

/* A column is a property of its file's declaration, and reaches only what uses it. */
static bool reaches(const search *s, const change *c, const plan_item *item)
{
    const plan_dataset *dataset = as_dataset(item);
    if (!dataset || !dataset->file || c->differs_outside_block)
        return s->is_reached[item->id];
    SAP_EACH(column, dataset->file->columns) {
        const bool is_used =
            s->is_reached[(*column)->origin == SAP_ORIGIN_SUBJECT ? item->id : (*column)->item.id];
        if (is_used && sap_is_among(AS_LIST(sap_strings, c->properties), (*column)->item.name))
            return true;
    }
    return false;
}

static bool is_cause(const search *s, const change *c)
{
    const declaration *d = c->new ? c->new : c->old;
    SAP_EACH(key, c->properties)
        if (sap_same(d->kind.text, "trial") && !has_word("version author section note", *key))
            return true;
    SAP_EACH(item, s->plan->declared)
        if ((*item)->syntax && ((*item)->syntax == c->old || (*item)->syntax == c->new))
            return reaches(s, c, *item);
    return false;
}

void add_causes(sap_arena *arena, const checked_plan *plan, const plan_item *item, changes all,
                strings *titles)
{
    const search s = {arena, plan, SAP_NEW(arena, bool, plan->item_count)};
    reach(&s, item);
    SAP_EACH(c, all) {
        const char *title = declaration_title(arena, c->new ? c->new : c->old);
        if (is_cause(&s, c) && !sap_is_among(AS_LIST(sap_strings, *titles), title))
            SAP_PUSH(arena, *titles, title);
    }
}
