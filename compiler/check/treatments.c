#include "check/treatments.h"

static void visit_each(checker *c, plan_item *item, exprs list, visitor *visit)
{
    SAP_EACH(each, list)
        visit(c, item, *each);
}

void visit_parts(checker *c, plan_item *item, const expr *e, visitor *visit)
{
    visit_each(c, item, e->operands, visit);
    const plan_aggregate *a = e->aggregate;
    if (!a)
        return;
    visit_each(c, item, a->values, visit);
    visit_each(c, item, a->keys, visit);
    visit_each(c, item, a->parameters, visit);
    if (a->where)
        visit(c, item, a->where);
    if (a->empty)
        visit(c, item, a->empty);
}

plan_variable *original_of(const plan_variable *variable)
{
    const plan_dataset *dataset = variable->dataset;
    if (variable->origin == SAP_ORIGIN_INHERITED)
        return variable->source;
    for (size_t i = 0; dataset->kind == SAP_DATASET_DISTINCT && i < dataset->built.count; i++)
        if (dataset->built.items[i] == variable)
            return dataset->sources.items[i];
    SAP_EACH(spread, dataset->spreads)
        if (spread->variable == variable)
            return spread->source;
    return NULL;
}

bool stacks_arms(const plan_dataset *dataset)
{
    return dataset->kind == SAP_DATASET_STACK && dataset->built.items[0]->is_treatment;
}

/* A period or a date only says which row it is. */
static bool places_row(const plan_variable *variable)
{
    const plan_file *file = variable->dataset->file;
    return SAP_TYPE_BIT(variable->type.base) & (TYPES_MOMENT | TYPES_PARTIAL_DATE | SAP_TYPE_BIT(SAP_ID)) ||
           (variable->origin == SAP_ORIGIN_BUILT && !original_of(variable)) ||
           (file && holds_variable(file->key, variable));
}

static void mark_ingredients(checker *c, plan_item *item, const expr *e);

static void mark_ingredient(checker *c, plan_variable *variable)
{
    while (original_of(variable))
        variable = original_of(variable);
    SAP_EACH(part, variable->parts)
        mark_ingredient(c, *part);
    if (variable->parts.count || variable->is_treatment || variable->item.reveals_treatment ||
        variable->is_harmless || places_row(variable))
        return;
    variable->item.reveals_treatment = true;
    if (variable->formula.body)
        mark_ingredients(c, &variable->item, variable->formula.body);
}

static void mark_ingredients(checker *c, plan_item *item, const expr *e)
{
    if (e->kind == EXPR_VARIABLE)
        mark_ingredient(c, e->variable);
    visit_parts(c, item, e, mark_ingredients);
}

/* Whether the expression only hands on the levels of other variables, which are then treatments too. One
 * that makes arms of something else, such as a dose, has in that thing the arms' code. */
static bool hands_on(const expr *e)
{
    if (e->kind == EXPR_CONSTANT)
        return isnan(e->constant);
    if (!has_type(e, TYPES_NAMED) || e->kind == EXPR_TEXT || e->makes_names)
        return false;
    if (e->kind == EXPR_VARIABLE)
        return e->variable->is_treatment = true;
    if (e->kind == EXPR_TEMPLATE)
        return e->operands.count && hands_on(e->operands.items[0]);
    const exprs parts = e->aggregate ? e->aggregate->values : e->operands;
    bool all = parts.count > 0;
    for (size_t i = 0; i < parts.count; i++)
        if (e->kind != EXPR_CHOICE || i % 2 || i + 1 == parts.count)
            all &= hands_on(parts.items[i]);
    return all;
}

static void trace_treatment(checker *c, const plan_variable *treatment)
{
    SAP_EACH(part, treatment->parts)
        (*part)->is_treatment = true;
    if (original_of(treatment))
        original_of(treatment)->is_treatment = true;
    else if (treatment->formula.body && !hands_on(treatment->formula.body))
        mark_ingredients(c, NULL, treatment->formula.body);
    else if (stacks_arms(treatment->dataset) && treatment->origin == SAP_ORIGIN_BUILT)
        SAP_EACH(source, treatment->dataset->sources)
            mark_ingredient(c, *source);
    else if (treatment->field && treatment->field->ordered_by)
        mark_ingredient(c, treatment->field->ordered_by);
}

void trace_treatments(checker *c)
{
    for (size_t i = c->resolved.count; i-- > 0;) {
        const plan_variable *variable = as_variable(c->resolved.items[i]);
        if (variable && variable->is_treatment)
            trace_treatment(c, variable);
    }
}
