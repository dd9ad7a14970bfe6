/* Some expressions become hidden variables or values: to be computed once rather than for every row, or
 * because their levels come from a whole column. */
#include "check/types/types.h"

void give_formula(checker *c, plan_variable *variable, const expr *body, const frame *root)
{
    variable->formula = (formula){body, root};
    variable->type = body->type;
    variable->type.is_missing = false;
    variable->item.is_broken |= body->type.is_broken;
    if (held_as(body->type) == HELD_AS_TEXT)
        variable->type.levels_of = variable;
    else if (body->type.levels_of)
        need(c, &variable->item, &body->type.levels_of->item);
    if (body->kind == EXPR_VARIABLE)
        variable->unit = body->variable->unit;
    need_all_of(c, &variable->item, body);
}

plan_variable *hidden_variable(checker *c, const expr *e, const frame *root, const char *name)
{
    plan_variable *variable = new_variable(c, root->dataset, name, e->place, SAP_ORIGIN_DERIVED);
    variable->item.is_hidden = true;
    need(c, &variable->item, &root->dataset->item);
    give_formula(c, variable, e, root);
    finish_item(c, &variable->item);
    return variable;
}

plan_value *hidden_value(checker *c, const expr *e)
{
    plan_value *value = SAP_NEW(c->arena, plan_value, 1);
    begin_item(c, &value->item, ITEM_VALUE, expr_words(c, e), e->place);
    value->item.is_hidden = value->item.is_optional = true;
    value->type = e->type;
    value->type.is_missing = false;
    value->body = e;
    need_all_of(c, &value->item, e);
    finish_item(c, &value->item);
    return value;
}

/* The frame whose row and subject are all that the expression depends on, or NULL. */
static const frame *sole_frame(checker *c, const scope *s, const expr *e)
{
    for (const frame *at = s->frame; at && !e->uses_case; at = at->outer) {
        const uint32_t subject = at->owner && at->dataset->has_subjects ? 1U << at->owner->depth : 0;
        if (e->rows_used == 1U << at->depth && !(e->subjects_used & ~subject))
            return at;
        if (!e->rows_used && subject && e->subjects_used == subject) {
            frame *of_subject = new_frame(c, c->plan->subjects, NULL, false);
            of_subject->owner = at->owner;
            return of_subject;
        }
    }
    return NULL;
}

const expr *hoist_invariant(checker *c, const scope *s, const expr *e)
{
    if (!s->frame || s->simulating || e->type.is_broken || e->rows_used || e->uses_case)
        return e;
    if (!e->subjects_used)
        return value_of(c, hidden_value(c, e), e->place);
    const bool runs_once = !s->frame->outer && s->frame->dataset == c->plan->subjects;
    const frame *at = runs_once ? NULL : sole_frame(c, s, e);
    /* While the subject dataset is itself being made, it can hold nothing. */
    if (!at || c->plan->subjects->item.state == ITEM_RESOLVING)
        return e;
    return variable_at(c, hidden_variable(c, e, at, expr_words(c, e)), at, e->place);
}

const expr *as_column(checker *c, const scope *s, const expr *e, bool as_levels)
{
    const frame *at = s->simulating ? NULL : sole_frame(c, s, e);
    if (!at)
        return refuse(c, e->place,
                      "the levels of `%s` would come from the data of more than one row; derive it as "
                      "a variable first, or list its levels with category(x, [...])",
                      expr_words(c, e));
    plan_variable *variable = hidden_variable(c, e, at, expr_words(c, e));
    if (as_levels) {
        variable->levels_are_numbers = true;
        variable->type = (plan_type){SAP_CATEGORY, .levels_of = variable, .decimals = SAP_DECIMALS_UNKNOWN};
    }
    return variable_at(c, variable, at, e->place);
}

const expr *with_levels(checker *c, const scope *s, const expr *e)
{
    if (e->type.is_broken || held_as(e->type) != HELD_AS_TEXT)
        return e;
    if (e->kind != EXPR_TEXT)
        return as_column(c, s, e, false);
    plan_type type = plain_type(SAP_CATEGORY);
    type.levels = (sap_strings){1, &e->c};
    return constant_of(c, type, 0, e->place);
}
