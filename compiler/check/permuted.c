/* A permutation would set `arm == got` against the arms that were really received. */
#include "check/resampling.h"
#include "check/treatments.h"

enum { ON_ARMS = 1, ON_FIXED = 2, IS_TRACED = 4 };

typedef struct {
    checker *c;
    plan_variables arms;
    unsigned *rests_on; /* by item */
} tracing;

static unsigned expression_rests_on(const tracing *t, const expr *e);

static unsigned variable_rests_on(const tracing *t, const plan_variable *variable)
{
    if (holds_variable(t->arms, variable))
        return ON_ARMS;
    unsigned *known = &t->rests_on[variable->item.id];
    if (!*known) {
        *known = IS_TRACED;
        const plan_variable *source = original_of(variable) ? original_of(variable) : variable->source;
        unsigned on = source ? variable_rests_on(t, source) : expression_rests_on(t, variable->formula.body);
        SAP_EACH(part, variable->crossed)
            on |= variable_rests_on(t, *part);
        SAP_EACH(part, variable->parts)
            on |= *part ? variable_rests_on(t, *part) : 0;
        *known |= on || variable->formula.body ? on : ON_FIXED;
    }
    return *known & (ON_ARMS | ON_FIXED);
}

static unsigned expression_rests_on(const tracing *t, const expr *e)
{
    if (!e)
        return 0;
    unsigned on = e->kind == EXPR_VARIABLE ? variable_rests_on(t, e->variable) : 0;
    if (e->aggregate && e->aggregate->frame && !e->aggregate->over)
        on |= ON_FIXED;
    const exprs parts = all_read_by(t->c, e);
    SAP_EACH(part, parts)
        on |= expression_rests_on(t, *part);
    return on;
}

/* The sides of an `and` are judged apart: to choose subjects, and then arms among them, is sound. */
static bool mixes(const tracing *t, const expr *e)
{
    if (!e)
        return false;
    if (e->kind == EXPR_LOGIC && e->constant == SAP_NO)
        return mixes(t, e->operands.items[0]) || mixes(t, e->operands.items[1]);
    if (expression_rests_on(t, e) != (ON_ARMS | ON_FIXED))
        return false;
    const plan_variable *named = e->kind == EXPR_VARIABLE ? e->variable : NULL;
    while (named && original_of(named))
        named = original_of(named);
    return !named || !named->formula.body || mixes(t, named->formula.body);
}

static bool variable_mixes(const tracing *t, plan_variable *condition)
{
    return condition && mixes(t, &(const expr){.kind = EXPR_VARIABLE, .variable = condition});
}

static bool aggregate_mixes(const tracing *t, const expr *e)
{
    if (!e)
        return false;
    bool found = e->aggregate && e->aggregate->over && mixes(t, e->aggregate->where);
    const exprs parts = all_read_by(t->c, e);
    SAP_EACH(part, parts)
        found = found || aggregate_mixes(t, *part);
    return found;
}

static bool item_mixes(const tracing *t, const plan_item *item)
{
    const plan_output *output = as_output(item);
    const bool is_condition = as_dataset(item) || (as_variable(item) && as_variable(item)->is_population);
    bool is_mixed = aggregate_mixes(t, formula_of(item)) || (is_condition && mixes(t, formula_of(item))) ||
                    (output && variable_mixes(t, output->where));
    for (size_t i = 0; output && i < output->populations.count; i++)
        is_mixed |= variable_mixes(t, output->populations.items[i].member);
    return is_mixed;
}

const plan_item *chooser_by_arm_and_fixed(checker *c, const plan_value *value, const bool *is_needed)
{
    const tracing t = {c, value->arms, SAP_NEW(c->arena, unsigned, c->plan->item_count)};
    SAP_EACH(item, c->resolved)
        if ((is_needed[(*item)->id] || *item == &value->item) && item_mixes(&t, *item))
            return *item;
    return NULL;
}
