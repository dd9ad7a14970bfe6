/* `value`, `hypothesis`, `input`, `decision` and `check`. */
#include "check/data/data.h"

static void take_decimals(plan_value *value, const arguments *given)
{
    if (argument_count(given, "decimals"))
        value->type.decimals = (int)argument_number(given, "decimals", 0);
}

static void take_resampling(checker *c, plan_value *value, const arguments *given)
{
    value->resampling = given;
    if (!value->type.is_broken && !has_type(value->body, TYPES_NUMBER | TYPES_DURATION))
        fault(c, value->item.place, "only a number or a duration can be resampled, and `%s` is %s",
              value->item.name, type_name(value->type.base));
    if (c->plan->treatment)
        need(c, &value->item, &c->plan->treatment->item);
}

static void resolve_stated(checker *c, plan_value *value)
{
    const bool is_hypothesis = value->kind == SAP_VALUE_HYPOTHESIS;
    const arguments *given =
        check_block(c, &value->item, is_hypothesis ? &plain_signature : &value_signature);
    const unsigned types = is_hypothesis ? TYPES_NUMBER : TYPES_ANY & ~TYPES_TIME_TO_EVENT;
    const expr *body = check_typed(c, &(scope){0}, value->item.syntax->value, types,
                                   is_hypothesis ? "a p-value" : "a value");
    value->body = body;
    value->either_direction = !is_hypothesis && argument_flag(given, "either_direction");
    value->type = body->type;
    value->type.is_missing = false;
    value->item.is_broken |= body->type.is_broken;
    take_decimals(value, given);
    if (argument_count(given, "decimals") && !has_type(body, TYPES_YESNO) && sap_has_levels(body->type.base))
        fault(c, find_argument(given, "decimals")->place, "`decimals:` is for a number, and `%s` is %s",
              value->item.name, type_name(body->type.base));
    need_all_of(c, &value->item, body);
    if (!is_hypothesis && (argument_count(given, "limits") || argument_count(given, "test")))
        take_resampling(c, value, given);
    value->item.is_broken |=
        given->is_faulty && (argument_given(given, "limits") || argument_given(given, "test"));
    if (body->type.levels_of)
        need(c, &value->item, &body->type.levels_of->item);
    if (is_hypothesis && body->is_constant && (body->constant < 0 || body->constant > 1))
        fault(c, body->place, "a p-value lies between 0 and 1");
    if (is_hypothesis)
        find_direction(c, value);
}

static void take_default(checker *c, plan_value *value, const node *n)
{
    if (!n)
        return;
    const sap_type base = value->type.base;
    const unsigned types = SAP_TYPE_BIT(base) | (base == SAP_DATETIME ? SAP_TYPE_BIT(SAP_DATE) : 0);
    const expr *e = check_typed(c, &(scope){0}, n, types, "the default");
    if (e->kind == EXPR_TEXT)
        value->default_text = e->c;
    else if (e->is_constant && base != SAP_TEXT)
        value->body = constant_of(c, e->type, e->constant, e->place);
    else if (!e->type.is_broken)
        fault(c, n->place, "a default is a constant");
    if (value->whole && e->is_constant && e->constant != floor(e->constant) && !isnan(e->constant))
        fault(c, n->place, "the default of an integer is a whole number");
}

static void resolve_input(checker *c, plan_value *value)
{
    const arguments *given = check_block(c, &value->item, &input_signature);
    value->item.is_broken = true;
    for (const column_entry *each = column_entries; each->form.name; each++) {
        if (argument_is(given, "type", each->form.name)) {
            value->type = plain_type(each->type);
            value->item.is_broken = false;
        }
    }
    value->whole = argument_is(given, "type", "integer");
    if (value->whole)
        value->type.decimals = 0;
    take_decimals(value, given);
    if (!value->item.is_broken)
        take_default(c, value, syntax_of(given, "default"));
}

static void resolve_decision(checker *c, plan_value *value)
{
    const arguments *given = check_block(c, &value->item, &decision_signature);
    value->type = plain_type(SAP_YESNO);
    take_default(c, value, syntax_of(given, "default"));
    SAP_EACH(item, find_argument(given, "per")->items) {
        if (item->syntax->kind == NODE_NAME && !has_word("endpoint population", item->syntax->name.text))
            record_perhaps(c, item->syntax->name);
        if (item->syntax->kind == NODE_NAME)
            SAP_PUSH(c->arena, value->per, item->syntax->name.text);
        else if (item->syntax->kind != NODE_BROKEN)
            fault(c, item->syntax->place, "`per:` lists `endpoint`, `population` or `by:` variables");
    }
}

void resolve_value(checker *c, plan_value *value)
{
    if (value->kind == SAP_VALUE_INPUT)
        resolve_input(c, value);
    else if (value->kind == SAP_VALUE_DECISION)
        resolve_decision(c, value);
    else
        resolve_stated(c, value);
}

void resolve_check(checker *c, plan_check *check)
{
    check->is_error = argument_is(check_block(c, &check->item, &check_signature), "severity", "error");
    if (check->dataset && !need(c, &check->item, &check->dataset->item))
        return;
    const scope s = check->dataset ? row_scope(c, check->dataset) : (scope){0};
    check->claim = (formula){check_typed(c, &s, check->item.syntax->value, TYPES_YESNO, "a check"), s.root};
    need_all_of(c, &check->item, check->claim.body);
    if (!check->item.label)
        check->in_words = condition_in_words(c, check->dataset, check->item.syntax->value);
}
