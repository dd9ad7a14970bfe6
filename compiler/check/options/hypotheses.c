/* The direction of a hypothesis: an expression that follows its own through `if` and through values, and
 * gives, in place of each contrast's p-value that it reads, which way that contrast goes. */
#include "check/options/options.h"

#include "results/statistics.h"

typedef struct {
    checker *c;
    const plan_value *hypothesis;
    bool has_benefit;
} reading;

static const expr *direction_of(reading *r, const expr *e, bool is_whole);

/* An output with `benefit:` on which the item rests; or NULL. */
static const plan_item *benefit_behind(const plan_item *item, bool *is_seen)
{
    if (is_seen[item->id])
        return NULL;
    is_seen[item->id] = true;
    if (as_output(item) && as_output(item)->arguments &&
        argument_count(as_output(item)->arguments, "benefit"))
        return item;
    SAP_EACH(needed, item->needs) {
        const plan_item *found = benefit_behind(*needed, is_seen);
        if (found)
            return found;
    }
    return NULL;
}

/* A value's test goes the way of the estimate that the value is. A formula may turn that round. */
static const expr *of_rerandomised(reading *r, const expr *e)
{
    const plan_value *value = as_value(e->selection->output);
    const expr *body = value->body;
    while (body && body->value && !body->operands.count)
        body = body->value->body;
    if (body && body->kind == EXPR_RESULT && body->selection->stat) {
        const plan_output *output = as_output(body->selection->output);
        const sap_stat read = sap_stat_called(body->selection->stat);
        if (output && output->models && sap_test_of(read) && sap_stats[read].role == SAP_IS_ESTIMATE)
            return direction_of(r, body, false);
    }
    const plan_item *source =
        benefit_behind(&value->item, SAP_NEW(r->c->arena, bool, r->c->plan->item_count));
    if (source)
        fault(r->c, e->place,
              "`%s` has `benefit:`, and which way `%s` is a benefit cannot be known; test a value that is "
              "just a contrast's `estimate`, or read it from an analysis without `benefit:`",
              source->name, value->item.name);
    return NULL;
}

/* `is_whole`: the result is the hypothesis's p-value, and not only a part of a formula for it. */
static const expr *of_result(reading *r, const expr *e, bool is_whole)
{
    const plan_output *output = as_output(e->selection->output);
    const char *name = r->hypothesis->item.name, *stat = e->selection->stat;
    if (as_value(e->selection->output) && stat && sap_stat_called(stat) == SAP_STAT_P)
        return of_rerandomised(r, e);
    if (!output || !stat)
        return NULL;
    const sap_stat read = sap_stat_called(stat);
    const sap_stat_entry *about = &sap_stats[read];
    if (is_whole && read && about->role != SAP_IS_P && about->role != SAP_IS_OTHER)
        report_warning(r->c->found, e->place, "the hypothesis `%s` needs a p-value, and `%s` is not one",
                       name, stat);
    const bool has_benefit = argument_count(output->arguments, "benefit");
    if (!output->models || !sap_test_of(read)) {
        /* A margin's test is one-sided already. */
        if (has_benefit && about->role == SAP_IS_P && read != SAP_STAT_P_MARGIN)
            fault(
                r->c, e->place,
                "`%s` has `benefit:`, and `%s` has no direction; give `%s` a contrast's `p`, or read it from "
                "an analysis without `benefit:`",
                output->item.name, stat, name);
        return NULL;
    }
    r->has_benefit |= has_benefit;
    expr *direction = SAP_COPY(r->c->arena, expr, e, 1);
    direction->c = "sap_result_direction(t, $s)";
    direction->use = NULL; /* a `define` stands for the p-value, not for this */
    return direction;
}

/* Where no part has a direction, neither has the whole. */
static const expr *of_branches(reading *r, const expr *e, bool is_whole)
{
    exprs conditions = {0}, results = {0};
    bool has_one = false;
    for (size_t i = 0; i < e->operands.count; i++) {
        const expr *part = e->operands.items[i];
        const bool is_last = i + 1 == e->operands.count;
        if (e->kind == EXPR_CHOICE && !is_last && i % 2 == 0) {
            SAP_PUSH(r->c->arena, conditions, part);
            continue;
        }
        if (e->kind == EXPR_COALESCE && !is_last)
            SAP_PUSH(r->c->arena, conditions, is_missing(r->c, part, true, part->place));
        const expr *direction = direction_of(r, part, is_whole);
        has_one |= direction != NULL;
        SAP_PUSH(r->c->arena, results,
                 direction ? direction : constant_of(r->c, plain_type(SAP_NUMBER), 0, part->place));
    }
    return has_one ? choice_of(r->c, conditions, results, e->place, "the directions") : NULL;
}

static const expr *direction_of(reading *r, const expr *e, bool is_whole)
{
    if (!has_type(e, TYPES_NUMBER) || e->type.is_broken)
        return NULL;
    if (e->kind == EXPR_RESULT)
        return of_result(r, e, is_whole);
    if (e->kind == EXPR_CHOICE || e->kind == EXPR_COALESCE)
        return of_branches(r, e, is_whole);
    if (e->value && !e->operands.count)
        return e->value->body ? direction_of(r, e->value->body, is_whole) : NULL;
    const exprs parts = e->aggregate && !e->aggregate->frame ? e->aggregate->values : e->operands;
    const expr *all = NULL;
    SAP_EACH(part, parts) {
        const expr *one = direction_of(r, *part, false);
        if (one)
            all = all ? template_of(r->c, "sap_both_directions($0, $1)", one->type, e->place, all, one) : one;
    }
    return all;
}

void find_direction(checker *c, plan_value *hypothesis)
{
    reading r = {c, hypothesis, false};
    const expr *direction = direction_of(&r, hypothesis->body, true);
    if (!direction)
        return;
    hypothesis->direction = hidden_value(c, direction);
    /* A masked contrast may be the inverse of the plan's, so a benefit cannot be told from a harm. */
    hypothesis->direction->item.reveals_treatment = r.has_benefit;
}
