/* Checks an expression in a scope: the dispatch on kinds of node, literals, `if`, and logic. */
#include "check/expressions/forms.h"
#include "syntax/limits.h"

#include <string.h>

static const expr *check_number(checker *c, const node *n)
{
    const char *point = strchr(n->name.text, '.');
    plan_type type = {SAP_NUMBER, .decimals = point ? (int)strlen(point + 1) : 0};
    if (strpbrk(n->name.text, "eE") || type.decimals > 15)
        type.decimals = SAP_DECIMALS_UNKNOWN;
    return constant_of(c, type, n->number, n->place);
}

static const expr *check_duration(checker *c, const node *n)
{
    near_miss miss = {.word = n->name.text};
    for (const unit_entry *unit = unit_entries; unit->name; unit++) {
        const char *plural = sap_format(c->arena, "%ss", unit->name);
        consider(&miss, plural);
        if (!sap_same(miss.word, unit->name) && !sap_same(miss.word, plural))
            continue;
        const bool whole_days =
            (unit->seconds == SAP_DAY || unit->seconds == SAP_WEEK) && n->number == floor(n->number);
        const plan_type type = {SAP_DURATION, .decimals = whole_days ? 0 : SAP_DECIMALS_UNKNOWN};
        const expr *count = constant_of(c, plain_type(SAP_NUMBER), n->number, n->place);
        expr *e = template_of(c, sap_format(c->arena, "$0 * %s", unit->c), type, n->place, count, NULL);
        e->is_constant = true;
        e->constant = n->number * unit->seconds;
        return e;
    }
    return refuse(c, n->name.place,
                  "a number may be followed by seconds, minutes, hours, days, weeks, months or "
                  "years, not `%s`%s",
                  miss.word, suggestion(c->arena, &miss));
}

const expr *choice_of(checker *c, exprs conditions, exprs results, span place, const char *role)
{
    expr *e = new_expr(c, EXPR_CHOICE, unify(c, &results, role), place);
    for (size_t i = 0; i < results.count; i++) {
        if (i < conditions.count)
            add_operand(c, e, conditions.items[i]);
        add_operand(c, e, results.items[i]);
    }
    return e;
}

static const expr *check_if(checker *c, const scope *s, const node *n)
{
    exprs conditions = {0};
    exprs results = {0};
    const node *rest = n;
    for (; rest->kind == NODE_IF; rest = rest->third) {
        const expr *condition = check_typed(c, s, rest->left, TYPES_YESNO, "the condition of `if`");
        const expr *result = check_expression(c, s, rest->right);
        SAP_PUSH(c->arena, conditions, condition);
        SAP_PUSH(c->arena, results, result);
    }
    const expr *otherwise = check_expression(c, s, rest);
    SAP_PUSH(c->arena, results, otherwise);
    expr *e = SAP_COPY(c->arena, expr, choice_of(c, conditions, results, n->place, "the results of `if`"), 1);
    e->expects_decision = !otherwise->type.is_missing;
    return e;
}

/* After the last condition of `case` there is nothing but `missing`. */
static bool has_more_to_offer(const expr *choice, size_t condition)
{
    const expr *rest = choice->operands.items[condition + 2];
    return condition + 3 < choice->operands.count || rest->kind != EXPR_CONSTANT || !isnan(rest->constant);
}

const expr *noticing_undecided(checker *c, const expr *e)
{
    const bool passes_missing = e->kind == EXPR_TEMPLATE && e->type.base != SAP_YESNO;
    if (!passes_missing && e->kind != EXPR_CHOICE)
        return e;
    expr *copy = SAP_COPY(c->arena, expr, e, 1);
    copy->operands = (exprs){0};
    for (size_t i = 0; i < e->operands.count; i++) {
        const expr *operand = e->operands.items[i];
        if (passes_missing || i % 2 || i + 1 == e->operands.count)
            operand = noticing_undecided(c, operand);
        else if (e->expects_decision && has_more_to_offer(e, i))
            operand = template_of(c, "sap_decided(t, $0)", operand->type, operand->place, operand, NULL);
        add_operand(c, copy, operand);
    }
    return copy;
}

/* `x > 0 and log(x) > 1` must not warn of the logs that it does not need. */
const expr *logic_of(checker *c, bool is_and, const expr *a, const expr *b, span place)
{
    expr *e =
        template_of(c, is_and ? "sap_and($0, $1)" : "sap_or($0, $1)", plain_type(SAP_YESNO), place, a, b);
    e->kind = EXPR_LOGIC;
    e->constant = is_and ? SAP_NO : SAP_YES;
    return e;
}

static const expr *check_logic(checker *c, const scope *s, const node *n)
{
    const char *role = is_operator(n, "and") ? "each side of `and`" : "each side of `or`";
    scope sides = *s;
    if (is_operator(n, "and") && !s->conjunction)
        sides.conjunction = n;
    const expr *a = check_typed(c, &sides, n->left, TYPES_YESNO, role);
    const expr *b = check_typed(c, &sides, n->right, TYPES_YESNO, role);
    return logic_of(c, is_operator(n, "and"), a, b, n->place);
}

static const expr *check_is(checker *c, const scope *s, const node *n)
{
    const expr *condition = check_typed(c, s, n->left, TYPES_YESNO, "what comes before `is yes` or `is no`");
    return template_of(c, n->negated ? "$0 != $1" : "$0 == $1", plain_type(SAP_YESNO), n->place, condition,
                       check_expression(c, s, n->right));
}

static expr *as_use(checker *c, const expr *expansion, const node *call)
{
    expr *e = SAP_COPY(c->arena, expr, expansion, 1);
    const define_use use = {define_used(c, call), call, e->use};
    e->use = SAP_COPY(c->arena, define_use, &use, 1);
    return e;
}

static const expr *check_define(checker *c, const scope *s, const node *n)
{
    const node *outer = c->expanding;
    if (!outer) {
        c->expanding = n;
        c->expansion_began = c->expressions;
    }
    const size_t earlier_items = c->plan->item_count;
    expr *e = as_use(c, check_expression(c, s, expand_define(c, n)), n);
    /* Where the whole was hoisted, the use has gone with it. */
    plan_variable *hoisted = e->kind == EXPR_VARIABLE ? e->variable : NULL;
    if (hoisted && hoisted->item.is_hidden && hoisted->item.id >= earlier_items && hoisted->formula.body)
        hoisted->formula.body = as_use(c, hoisted->formula.body, n);
    e->place = n->place;
    c->expanding = outer;
    return e;
}

static const expr *check_node(checker *c, const scope *s, const node *n)
{
    if (define_used(c, n))
        return check_define(c, s, n);
    scope apart = *s;
    apart.conjunction = NULL;
    if (!is_operator(n, "and") && !is_operator(n, "<") && !is_operator(n, ">"))
        s = &apart;
    switch (n->kind) {
    case NODE_BROKEN:
        break;
    case NODE_NAME:
        return check_name(c, s, n);
    case NODE_NUMBER:
        return check_number(c, n);
    case NODE_DURATION:
        return check_duration(c, n);
    case NODE_STRING:
        return text_constant(c, n->name.text, n->place);
    case NODE_YES:
    case NODE_NO:
        return constant_of(c, plain_type(SAP_YESNO), n->kind == NODE_YES, n->place);
    case NODE_MISSING:
        return constant_of(c, (plan_type){SAP_NUMBER, .is_missing = true}, NAN, n->place);
    case NODE_LIST:
        return refuse_list(c, s, n);
    case NODE_CALL:
        return check_call(c, s, n);
    case NODE_MEMBER:
        return check_member(c, s, n);
    case NODE_INDEX:
        try_selectors(c, s, n);
        return refuse(c, n->place, "name the statistic too, as `%s.estimate`", span_text(c->arena, n->place));
    case NODE_IF:
        return check_if(c, s, n);
    case NODE_OPERATOR:
        if (is_operator(n, "and") || is_operator(n, "or"))
            return check_logic(c, s, n);
        return strchr("=!<>", n->name.text[0]) ? check_comparison(c, s, n) : check_operator(c, s, n);
    case NODE_BETWEEN:
        return check_between(c, s, n);
    case NODE_IN:
        return check_in(c, s, n);
    case NODE_IS_MISSING:
        return is_missing(c, check_expression(c, s, n->left), n->negated, n->place);
    case NODE_IS:
        return check_is(c, s, n);
    }
    return broken(c, n->place);
}

const expr *check_expression(checker *c, const scope *s, const node *n)
{
    c->expressions++;
    if (c->expanding && c->expressions - c->expansion_began > LIMIT_EXPANSION) {
        fault(c, c->expanding->place, "this expands to more than %d parts; derive some of them as variables",
              LIMIT_EXPANSION);
        c->gave_up = true;
    }
    if (c->expressions > LIMIT_EXPRESSIONS) {
        fault(c, n->place, "with its defines expanded, the plan has over %d parts", LIMIT_EXPRESSIONS);
        c->gave_up = true;
    }
    if (!descend(c, n->place))
        return broken(c, n->place);
    const expr *e = check_node(c, s, n);
    c->depth--;
    return e;
}

const expr *check_typed(checker *c, const scope *s, const node *n, unsigned types, const char *role)
{
    const expr *e = as_wanted(c, check_expression(c, s, n), types);
    if (e->type.is_missing && !e->type.is_broken && !has_type(e, types))
        return convert(c, e, plain_type((sap_type)__builtin_ctz(types)));
    return require_type(c, e, types, role) ? e : broken(c, n->place);
}

bool check_constant(checker *c, const node *n, unsigned types, const char *role, double *number)
{
    const expr *e = check_typed(c, &(scope){0}, n, types, role);
    if (e->type.is_broken)
        return false;
    if (!e->is_constant || !isfinite(e->constant)) {
        fault(c, n->place, "%s must be a constant, known when the plan is compiled", role);
        return false;
    }
    *number = e->constant;
    return true;
}
