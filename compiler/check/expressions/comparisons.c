/* == != < <= > >=, between, in, and is missing. */
#include "check/expressions/forms.h"

/* How two values are compared. */
typedef enum { BY_AMOUNT, BY_TIME, BY_CODE, BY_TEXT, NOT_AT_ALL } manner;

enum { DAYS = SAP_TYPE_BIT(SAP_DATE) | SAP_TYPE_BIT(SAP_DATETIME), NAMED = TYPES_LEVELS & ~TYPES_YESNO };

static bool is_subset(sap_strings part, sap_strings whole)
{
    SAP_EACH(level, part)
        if (level_code(whole, *level) < 0)
            return false;
    return true;
}

void mention_level(checker *c, plan_variable *owner, const char *level)
{
    if (owner && level_code(AS_LIST(sap_strings, owner->mentioned), level) < 0 && !sap_is_empty(level))
        SAP_PUSH(c->arena, owner->mentioned, level);
    for (size_t i = 0; owner && i < owner->parts.count; i++)
        mention_level(c, owner->parts.items[i]->type.levels_of, level);
}

/* A level of an open category can be judged only against the data, so the run is asked to. */
static const expr *expected_level(checker *c, const scope *s, const expr *category, const expr *text)
{
    if (!category->type.levels_of || text->kind != EXPR_TEXT || s->simulating)
        return text;
    plan_variable *owner = category->type.levels_of;
    mention_level(c, owner, text->c);
    expr *question =
        template_of(c, "sap_expect_level(t, $v, $0)", plain_type(SAP_NUMBER), text->place, text, NULL);
    question->variable = owner;
    expr *asked = SAP_COPY(c->arena, expr, text, 1);
    asked->value = hidden_value(c, question);
    return asked;
}

/* Synthetic data hold the numbers that a plan picks rows by, such as the 24 of `week == 24`. */
static void seek(checker *c, plan_variable *variable, const expr *number)
{
    while (variable->origin == SAP_ORIGIN_INHERITED)
        variable = variable->source;
    SAP_EACH(part, variable->parts)
        seek(c, *part, number);
    SAP_EACH(earlier, variable->sought)
        if (*earlier == number->constant)
            return;
    SAP_PUSH(c->arena, variable->sought, number->constant);
    double *sought = variable->sought.items;
    for (size_t i = variable->sought.count - 1; i > 0 && sought[i - 1] > number->constant; i--) {
        sought[i] = sought[i - 1];
        sought[i - 1] = number->constant;
    }
}

static void note_sought(checker *c, const expr *column, const expr *number)
{
    if (column->kind == EXPR_VARIABLE && has_type(column, TYPES_NUMBER) && number->is_constant &&
        isfinite(number->constant))
        seek(c, column->variable, number);
}

static manner fit_levels(checker *c, const scope *s, const expr *a, const expr **b)
{
    if ((*b)->kind == EXPR_TEXT && declared_levels(a->type).count) {
        *b = level_constant(c, *b, a->type, expr_words(c, a));
        return (*b)->type.is_broken ? NOT_AT_ALL : BY_CODE;
    }
    if (held_as(a->type) == HELD_AS_CODE && same_levels(a->type, (*b)->type))
        return BY_CODE;
    if (a->type.levels.count && (*b)->type.levels.count && !is_subset(a->type.levels, (*b)->type.levels) &&
        !is_subset((*b)->type.levels, a->type.levels)) {
        fault(c, (*b)->place,
              "`%s` and `%s` have different levels; give them the same with category(x, [...])",
              expr_words(c, a), expr_words(c, *b));
        return NOT_AT_ALL;
    }
    *b = expected_level(c, s, a, *b);
    return BY_TEXT;
}

static const char *cure_for(const expr *a, const expr *b)
{
    if (has_type(a, TYPES_PARTIAL_DATE) || has_type(b, TYPES_PARTIAL_DATE))
        return partial_date_cure;
    if (has_type(a, TYPES_MOMENT) && b->kind == EXPR_TEXT)
        return "; write date(\"2019-01-31\") or time(\"07:30\")";
    if (has_type(a, TYPES_DURATION) && has_type(b, TYPES_NUMBER))
        return "; give the number a unit, as `6 days`";
    if (has_type(a, NAMED) && has_type(b, TYPES_NUMBER))
        return "; after reading, a category has only its levels' names, in quotes";
    return has_type(a, TYPES_YESNO) ? "; write `yes` or `no`" : "";
}

int sign_of_sum(const expr *e)
{
    if (e->kind != EXPR_TEMPLATE)
        return 0;
    return (sap_same(e->c, "$0 + $1") || sap_same(e->c, "sap_plus($0, $1)")) -
           (sap_same(e->c, "$0 - $1") || sap_same(e->c, "sap_minus($0, $1)"));
}

/* The `day` of `day - 7`. */
static const expr *unshifted(const expr *e)
{
    return sign_of_sum(e) && e->operands.items[1]->is_constant ? unshifted(e->operands.items[0]) : e;
}

bool is_same_cell(const expr *a, const expr *b)
{
    return a->kind == EXPR_VARIABLE && b->kind == EXPR_VARIABLE && a->variable == b->variable &&
           a->frame == b->frame;
}

/* Makes `b` comparable with `a`. */
static manner fit(checker *c, const scope *s, const expr *a, const expr **b)
{
    const expr *other = *b;
    if (a->type.is_broken || other->type.is_broken)
        return NOT_AT_ALL;
    if (a->type.is_missing || other->type.is_missing)
        fault(c, other->place,
              "a comparison with `missing` is always missing; write `is missing` or `is not missing`");
    else if (is_same_cell(unshifted(a), unshifted(other)) && (has_inner_row(s) || is_same_cell(a, other)))
        fault(c, other->place, "this compares `%s` with itself; the row being derived is `this.%s`",
              unshifted(a)->variable->item.name, unshifted(a)->variable->item.name);
    else if (has_type(a, TYPES_MOMENT) &&
             (a->type.base == other->type.base || (has_type(a, DAYS) && has_type(other, DAYS))))
        return BY_TIME;
    else if (has_type(a, TYPES_NUMBER | TYPES_DURATION | TYPES_YESNO) && a->type.base == other->type.base)
        return has_type(a, TYPES_YESNO) ? BY_CODE : BY_AMOUNT;
    else if ((has_type(a, NAMED) && has_type(other, NAMED)) ||
             (has_type(a, TYPES_YESNO) && other->kind == EXPR_TEXT))
        return fit_levels(c, s, a, b);
    else
        fault(c, other->place, "`%s` is %s, and cannot be compared with `%s`, which is %s%s",
              expr_words(c, a), type_name(a->type.base), expr_words(c, other), type_name(other->type.base),
              cure_for(a, other));
    return NOT_AT_ALL;
}

/* As `fit`, for an order: both become numbers or times. */
static manner fit_order(checker *c, const scope *s, const expr **a, const expr **b)
{
    const manner how = fit(c, s, *a, b);
    if (how != BY_CODE && how != BY_TEXT)
        return how;
    const plan_type type = (*a)->type;
    if (type.base != SAP_ORDINAL || (how == BY_TEXT && (*b)->kind != EXPR_TEXT)) {
        fault(c, (*a)->place,
              type.base == SAP_ORDINAL ? "`%s` can be ordered only against its own levels"
                                       : "`%s` has no order; make it an ordinal, or use `==` or `in`",
              expr_words(c, *a));
        return NOT_AT_ALL;
    }
    if (how == BY_TEXT) {
        expr *level =
            template_of(c, "sap_level_named(t, $0, sap_levels(t, $v))", type, (*b)->place, *b, NULL);
        level->variable = type.levels_of;
        *b = level;
    }
    *a = as_number(c, *a);
    *b = as_number(c, *b);
    return BY_AMOUNT;
}

static bool may_lose_day(const expr *value, const expr *upper)
{
    return has_type(value, SAP_TYPE_BIT(SAP_DATETIME)) && has_type(upper, SAP_TYPE_BIT(SAP_DATE));
}

static void warn_of_lost_day(checker *c, const expr *value, const expr *upper)
{
    if (may_lose_day(value, upper))
        report_warning(c->found, upper->place,
                       "beside a datetime, a date is its midnight, so this loses the rest "
                       "of that day; compare `date(%s)` to keep it",
                       expr_words(c, value));
}

static const expr *equality(checker *c, const scope *s, const expr *a, const expr *b, span place)
{
    static const char *const templates[] = {"sap_equal($0, $1)", "sap_same_time($0, $1)",
                                            "sap_same_level($0, $1)", "sap_same_text($0, $1)"};
    const manner how = fit(c, s, a, &b);
    if (how == NOT_AT_ALL)
        return broken(c, place);
    warn_of_lost_day(c, a, b);
    warn_of_lost_day(c, b, a);
    note_sought(c, a, b);
    note_sought(c, b, a);
    if (how == BY_TEXT)
        return template_of(c, templates[how], plain_type(SAP_YESNO), place, as_text(c, a), as_text(c, b));
    return template_of(c, templates[how], plain_type(SAP_YESNO), place, a, b);
}

typedef struct {
    const char *spelling, *mirrored;
    const char *templates[2]; /* by amount, by time */
} ordering;

static const ordering orderings[] = {
    {"<", ">", {"sap_less($0, $1)", "sap_before($0, $1)"}},
    {"<=", ">=", {"sap_at_most($0, $1)", "sap_not_after($0, $1)"}},
    {">", "<", {"sap_greater($0, $1)", "sap_after($0, $1)"}},
    {">=", "<=", {"sap_at_least($0, $1)", "sap_not_before($0, $1)"}},
};

/* Whether one of the conditions that `n` joins with `and` is `time >= ...`, either way round. */
static bool opens_window(checker *c, const node *n, span time)
{
    if (!n || !descend(c, n->place))
        return false;
    n = expanded(c, n);
    const node *bounded = is_operator(n, ">=") ? n->left : is_operator(n, "<=") ? n->right : NULL;
    const bool opens =
        is_operator(n, "and")
            ? opens_window(c, n->left, time) || opens_window(c, n->right, time)
            : bounded && sap_same(span_text(c->arena, bounded->place), span_text(c->arena, time));
    c->depth--;
    return opens;
}

const expr *compare(checker *c, const scope *s, const char *spelling, const expr *a, const expr *b,
                    span place)
{
    const bool swap = (a->kind == EXPR_TEXT && b->kind != EXPR_TEXT) || a->type.is_missing;
    const expr *first = swap ? b : a;
    const expr *second = swap ? a : b;
    for (size_t i = 0; i < SAP_COUNT(orderings); i++) {
        const ordering *order = &orderings[i];
        if (!sap_same(spelling, swap ? order->mirrored : order->spelling))
            continue;
        /* `taken < last_day + 1 day` keeps the day, and a half-open interval means to leave it out. */
        const expr *upper = order->spelling[0] == '<' ? second : first;
        const expr *lower = upper == second ? first : second;
        const bool is_shifted = upper->operands.count && upper->relation != RELATION_DAY_OF;
        if (may_lose_day(lower, upper) &&
            (order->spelling[1] == '=' || !(is_shifted || opens_window(c, s->conjunction, lower->place))))
            warn_of_lost_day(c, lower, upper);
        const manner how = fit_order(c, s, &first, &second);
        if (how == NOT_AT_ALL)
            return broken(c, place);
        expr *e = template_of(c, order->templates[how], plain_type(SAP_YESNO), place, first, second);
        e->relation = order->spelling[0] == '<' ? RELATION_BELOW : RELATION_ABOVE;
        return e;
    }
    expr *equal = SAP_COPY(c->arena, expr, equality(c, s, first, second, place), 1);
    equal->relation = RELATION_EQUAL;
    return spelling[0] == '!' ? template_of(c, "sap_not($0)", equal->type, place, equal, NULL) : equal;
}

const expr *check_comparison(checker *c, const scope *s, const node *n)
{
    const expr *a = check_expression(c, s, n->left);
    const expr *b = check_expression(c, s, n->right);
    const bool is_of_row = (a->rows_used || a->subjects_used) && !a->type.is_broken && !s->simulating;
    if (is_of_row && a->kind != EXPR_VARIABLE && same_node(n->left, n->right))
        return refuse(c, b->place, "this compares `%s` with itself; `this.` names the row being derived",
                      expr_words(c, a));
    return compare(c, s, n->name.text, as_wanted(c, a, SAP_TYPE_BIT(b->type.base)),
                   as_wanted(c, b, SAP_TYPE_BIT(a->type.base)), n->place);
}

const expr *check_between(checker *c, const scope *s, const node *n)
{
    const expr *x = check_expression(c, s, n->left);
    const expr *low = check_expression(c, s, n->right);
    const expr *high = check_expression(c, s, n->third);
    const expr *again = x;
    warn_of_lost_day(c, x, high);
    const manner how = fit_order(c, s, &x, &low);
    if (how == NOT_AT_ALL || fit_order(c, s, &again, &high) == NOT_AT_ALL)
        return broken(c, n->place);
    if (low->is_constant && high->is_constant && low->constant > high->constant)
        return refuse(c, n->place, "nothing lies between these: the lower end comes first");
    expr *e = template_of(c, how == BY_TIME ? "sap_during($0, $1, $2)" : "sap_between($0, $1, $2)",
                          plain_type(SAP_YESNO), n->place, x, low);
    add_operand(c, e, high);
    e->relation = RELATION_BETWEEN;
    return e;
}

const expr *check_in(checker *c, const scope *s, const node *n)
{
    static const char *const templates[] = {"sap_in($0, SAP_NUMBERS($*))", "sap_time_in($0, SAP_NUMBERS($*))",
                                            "sap_level_in($0, SAP_CODES($*))",
                                            "sap_text_in($0, SAP_STRINGS($*))"};
    const expr *x = check_expression(c, s, n->left);
    const entries items = list_items(c, n->right);
    exprs list = {0};
    manner widest = BY_AMOUNT;
    SAP_EACH(each, items) {
        const expr *e = check_expression(c, s, each->value);
        const expr *text = x;
        const manner how =
            x->kind == EXPR_TEXT && fit(c, s, e, &text) == NOT_AT_ALL ? NOT_AT_ALL : fit(c, s, x, &e);
        widest = how > widest ? how : widest;
        warn_of_lost_day(c, x, e);
        note_sought(c, x, e);
        SAP_PUSH(c->arena, list, e);
    }
    if (widest == NOT_AT_ALL)
        return broken(c, n->place);
    expr *e = template_of(c, templates[widest], plain_type(SAP_YESNO), n->place,
                          widest == BY_TEXT ? as_text(c, x) : x, NULL);
    SAP_EACH(each, list)
        add_operand(c, e, widest == BY_TEXT ? as_text(c, *each) : *each);
    e->relation = RELATION_AMONG;
    return n->negated ? template_of(c, "sap_not($0)", e->type, n->place, e, NULL) : e;
}

const expr *is_missing(checker *c, const expr *e, bool negated, span place)
{
    static const char *const templates[][2] = {
        [HELD_AS_NUMBER] = {"sap_is_missing($0)", "!sap_is_missing($0)"},
        [HELD_AS_CODE] = {"sap_has_no_level($0)", "!sap_has_no_level($0)"},
        [HELD_AS_TEXT] = {"sap_has_no_text($0)", "!sap_has_no_text($0)"},
        [HELD_AS_EVENT_TIME] = {"sap_is_missing($0.time)", "!sap_is_missing($0.time)"},
    };
    return template_of(c, templates[held_as(e->type)][negated], plain_type(SAP_YESNO), place, e, NULL);
}
