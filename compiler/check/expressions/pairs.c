/* Finds how a join can avoid most pairs of rows. Each comparison in its condition is rearranged to have one
 * row on each side, as `days(onset - started) <= 7` becomes `started >= onset - 7 days`. Each side is then a
 * column, by which the run can search. */
#include "check/expressions/forms.h"
#include "sap/expression.h"

enum { MOST_ALTERNATIVES = 32 };

typedef struct {
    const expr *e;
    double factor;
} summand;

typedef SAP_VECTOR(summand) summands;

/* A sum, sorted by the row that each summand depends on. Constants and the subject go with the first. */
typedef struct {
    summands first, second;
} split_sum;

static bool is_of_first(const scope *s, const expr *e)
{
    return !(e->rows_used & 1U << s->frame->depth);
}

static bool is_of_second(const scope *s, const expr *e)
{
    return e->rows_used == 1U << s->frame->depth && (!e->subjects_used || s->frame->dataset->has_subjects);
}

/* What `e` multiplies its operand by, and which that is; 0 if it does anything else. */
static double scaling_of(const expr *e, const expr **operand)
{
    const expr *const *parts = e->operands.items;
    const bool multiplies = is_template(e, "$0 * $1"), divides = is_template(e, "sap_divide(t, $0, $1)");
    if (!e->operands.count)
        return 0;
    *operand = parts[multiplies && parts[0]->is_constant];
    if (multiplies || divides) {
        const expr *other = parts[*operand == parts[0]];
        const double factor = multiplies ? other->constant : 1 / other->constant;
        return other->is_constant && isfinite(factor) ? factor : 0;
    }
    return is_template(e, "-$0") ? -1 : unit_of(e) > 0 ? 1 / unit_of(e) : 0;
}

static bool split(checker *c, const scope *s, const expr *e, double factor, split_sum *sum)
{
    if (is_of_first(s, e) || is_of_second(s, e)) {
        summands *side = is_of_first(s, e) ? &sum->first : &sum->second;
        SAP_PUSH(c->arena, *side, (summand){e, factor});
        return true;
    }
    if (sign_of_sum(e))
        return split(c, s, e->operands.items[0], factor, sum) &&
               split(c, s, e->operands.items[1], factor * sign_of_sum(e), sum);
    const expr *operand = NULL;
    const double scaling = scaling_of(e, &operand);
    return scaling != 0 && split(c, s, operand, factor * scaling, sum);
}

static const expr *total_of(checker *c, summands list, double divisor)
{
    const plan_type number = plain_type(SAP_NUMBER);
    const expr *total = NULL;
    SAP_EACH(each, list) {
        const double factor = each->factor / divisor;
        const expr *e = each->e;
        if (factor != 1)
            e = template_of(c, "$0 * $1", number, e->place, constant_of(c, number, factor, e->place), e);
        total = total ? template_of(c, "$0 + $1", number, total->place, total, e) : e;
    }
    return total;
}

static plan_variable *column_for(checker *c, const expr *e, const frame *at)
{
    const bool only_spells = e->kind == EXPR_TEMPLATE && sap_starts_with(e->c, "sap_text_of($0") == SAP_YES;
    e = only_spells ? e->operands.items[0] : e;
    return e->kind == EXPR_VARIABLE ? e->variable : hidden_variable(c, e, at, expr_words(c, e));
}

static void add_bound(checker *c, const scope *s, join_bounds *bounds, const expr *second,
                      sap_join_relation how, const expr *first)
{
    if (!first || !(first->rows_used || first->subjects_used))
        return;
    const join_bound bound = {column_for(c, second, s->frame), how, column_for(c, first, s->root)};
    SAP_PUSH(c->arena, *bounds, bound);
}

/* Of `sign * a <= b`, or with `is_equal` of `a == b`. */
static void bound_amounts(checker *c, const scope *s, join_bounds *bounds, double sign, const expr *a,
                          const expr *b, bool is_equal)
{
    split_sum sum = {0};
    if (!split(c, s, a, sign, &sum) || !split(c, s, b, -1, &sum) || !sum.second.count)
        return;
    const double lead = sum.second.items[0].factor;
    add_bound(c, s, bounds, total_of(c, sum.second, lead),
              is_equal   ? SAP_JOIN_EQUAL
              : lead > 0 ? SAP_JOIN_AT_MOST
                         : SAP_JOIN_AT_LEAST,
              total_of(c, sum.first, -lead));
}

/* The x of abs(x), through any scaling, if it is of both rows. `factor` gathers the scaling. */
static const expr *within_distance(const scope *s, const expr *e, double *factor)
{
    if (is_of_first(s, e) || is_of_second(s, e))
        return NULL;
    if (is_template(e, "fabs($0)"))
        return e->operands.items[0];
    const expr *operand = NULL;
    *factor *= scaling_of(e, &operand);
    return *factor > 0 ? within_distance(s, operand, factor) : NULL;
}

static void bound_below(checker *c, const scope *s, join_bounds *bounds, const expr *low, const expr *high)
{
    double factor = 1;
    const expr *difference = within_distance(s, low, &factor);
    if (difference)
        bound_amounts(c, s, bounds, -factor, difference, high, false);
    bound_amounts(c, s, bounds, difference ? factor : 1, difference ? difference : low, high, false);
}

static void bound_equal(checker *c, const scope *s, join_bounds *bounds, const expr *a, const expr *b)
{
    if (held_as(a->type) == HELD_AS_NUMBER)
        bound_amounts(c, s, bounds, 1, a, b, true);
    else if (is_of_second(s, a) && is_of_first(s, b))
        add_bound(c, s, bounds, a, SAP_JOIN_EQUAL, b);
    else if (is_of_second(s, b) && is_of_first(s, a))
        add_bound(c, s, bounds, b, SAP_JOIN_EQUAL, a);
}

static join_alternatives either(checker *c, join_alternatives a, join_alternatives b)
{
    if (!a.count || !b.count || a.count + b.count > MOST_ALTERNATIVES)
        return (join_alternatives){0};
    SAP_EACH(each, b)
        SAP_PUSH(c->arena, a, *each);
    return a;
}

static join_alternatives both(checker *c, join_alternatives a, join_alternatives b)
{
    if (!a.count || !b.count || a.count * b.count > MOST_ALTERNATIVES)
        return a.count ? a : b;
    join_alternatives product = {0};
    SAP_EACH(left, a)
        SAP_EACH(right, b) {
            join_bounds together = {left->count, left->count,
                                    SAP_COPY(c->arena, join_bound, left->items, left->count)};
            SAP_EACH(bound, *right)
                SAP_PUSH(c->arena, together, *bound);
            SAP_PUSH(c->arena, product, together);
        }
    return product;
}

static join_alternatives only(checker *c, join_bounds bounds)
{
    join_alternatives one = {0};
    if (bounds.count)
        SAP_PUSH(c->arena, one, bounds);
    return one;
}

/* `x in [a, b]` is `x == a or x == b`. */
static join_alternatives among(checker *c, const scope *s, exprs operands)
{
    join_alternatives found = {0};
    for (size_t i = 1; i < operands.count && (found.count || i == 1); i++) {
        join_bounds bounds = {0};
        bound_equal(c, s, &bounds, operands.items[0], operands.items[i]);
        found = i == 1 ? only(c, bounds) : either(c, found, only(c, bounds));
    }
    return found;
}

join_alternatives find_join_bounds(checker *c, const scope *s, const expr *condition)
{
    const expr *const *sides = condition->operands.items;
    if (condition->operands.count < 2 || condition->type.is_broken)
        return (join_alternatives){0};
    if (condition->kind == EXPR_LOGIC) {
        const join_alternatives left = find_join_bounds(c, s, sides[0]);
        return (condition->constant == SAP_NO ? both : either)(c, left, find_join_bounds(c, s, sides[1]));
    }
    if (is_template(condition, "$0 == $1") && sides[1]->constant == SAP_YES) /* `is yes` */
        return find_join_bounds(c, s, sides[0]);
    const relation kind = condition->relation;
    if (kind == RELATION_EQUAL || kind == RELATION_AMONG)
        return among(c, s, condition->operands);
    join_bounds bounds = {0};
    if (kind == RELATION_BELOW || kind == RELATION_BETWEEN)
        bound_below(c, s, &bounds, sides[0], sides[kind == RELATION_BETWEEN ? 2 : 1]);
    if (kind == RELATION_ABOVE || kind == RELATION_BETWEEN)
        bound_below(c, s, &bounds, sides[1], sides[0]);
    return only(c, bounds);
}
