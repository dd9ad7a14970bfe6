/* Finds how an aggregate can avoid most of its rows, so that one long dataset inside another is not
 * quadratic: by the bounds that its condition puts on a column, as `time between this.start and this.end`
 * does, and by stopping early, as `first(x from d by abs(time - this.taken))` can. */
#include "check/expressions/forms.h"

#include <string.h>

/* An expression that is (column - centre) / unit, or the absolute value of that. */
typedef struct {
    plan_variable *column;
    const expr *centre; /* NULL for zero */
    double unit;        /* negative for centre - column */
    bool is_distance;
} offset;

static bool is_outside(const plan_aggregate *a, const expr *e)
{
    return !((e->rows_used | e->subjects_used) & 1U << a->frame->depth) && !e->has_effects;
}

static plan_variable *own_column(const plan_aggregate *a, const expr *e)
{
    const bool is_own = e->kind == EXPR_VARIABLE && e->rows_used == 1U << a->frame->depth;
    return is_own && held_as(e->type) == HELD_AS_NUMBER ? e->variable : NULL;
}

bool is_template(const expr *e, const char *template)
{
    return e->kind == EXPR_TEMPLATE && sap_same(e->c, template);
}

double unit_of(const expr *e)
{
    static const char start[] = "$0 / ";
    if (e->kind == EXPR_TEMPLATE && strncmp(e->c, start, strlen(start)) == 0)
        for (const unit_entry *unit = unit_entries; unit->name; unit++)
            if (sap_same(e->c + strlen(start), unit->c))
                return unit->seconds;
    return is_template(e, "$0") ? 1 : 0;
}

/* Its `column` is NULL if the expression is not of that form. */
static offset as_offset(const plan_aggregate *a, const expr *e)
{
    const expr *const *parts = e->operands.items;
    if (sign_of_sum(e) < 0) {
        const bool falls = is_outside(a, parts[0]);
        if (!is_outside(a, parts[!falls]))
            return (offset){0};
        return (offset){own_column(a, parts[falls]), parts[!falls], falls ? -1 : 1, false};
    }
    const bool is_absolute = is_template(e, "fabs($0)");
    if (!is_absolute && unit_of(e) == 0)
        return (offset){own_column(a, e), NULL, 1, false};
    offset inner = as_offset(a, parts[0]);
    inner.unit = is_absolute ? fabs(inner.unit) : inner.unit * unit_of(e);
    inner.is_distance |= is_absolute;
    return inner;
}

static void add_bound(checker *c, plan_aggregate *a, const expr *bounded, const expr *limit, bool is_upper)
{
    const bool is_day = bounded->relation == RELATION_DAY_OF;
    const offset o = as_offset(a, is_day ? bounded->operands.items[0] : bounded);
    if (!o.column || !is_outside(a, limit) || (is_day && o.centre) || (o.is_distance && !is_upper))
        return;
    /* A limit that no outer row changes is met once a subject, and is not worth the longer code. */
    if (!limit->rows_used && !(o.centre && o.centre->rows_used))
        return;
    if (is_day && is_upper)
        limit = template_of(c, "$0 + SAP_DAY", limit->type, limit->place, limit, NULL);
    if (o.is_distance)
        SAP_PUSH(c->arena, a->bounds, (row_bound){o.column, false, o.centre, limit, -o.unit});
    SAP_PUSH(c->arena, a->bounds, (row_bound){o.column, is_upper == (o.unit > 0), o.centre, limit, o.unit});
}

static void find_bounds(checker *c, plan_aggregate *a, const expr *condition)
{
    if (!condition || condition->operands.count < 2)
        return;
    const expr *const *sides = condition->operands.items;
    const relation kind = condition->relation;
    if (condition->kind == EXPR_LOGIC && condition->constant == SAP_NO) {
        find_bounds(c, a, sides[0]);
        find_bounds(c, a, sides[1]);
    }
    if (kind == RELATION_BETWEEN) {
        add_bound(c, a, sides[0], sides[1], false);
        add_bound(c, a, sides[0], sides[2], true);
        add_bound(c, a, sides[1], sides[0], true);
        add_bound(c, a, sides[2], sides[0], false);
    }
    if (kind == RELATION_BELOW || kind == RELATION_EQUAL) {
        add_bound(c, a, sides[0], sides[1], true);
        add_bound(c, a, sides[1], sides[0], false);
    }
    if (kind == RELATION_ABOVE || kind == RELATION_EQUAL) {
        add_bound(c, a, sides[0], sides[1], false);
        add_bound(c, a, sides[1], sides[0], true);
    }
}

/* The column with most bounds; among equals a datetime, since it has the fewest ties. */
static plan_variable *best_bounded(const plan_aggregate *a)
{
    plan_variable *best = NULL;
    size_t best_score = 0;
    SAP_EACH(bound, a->bounds) {
        size_t score = bound->variable->type.base == SAP_DATETIME;
        SAP_EACH(other, a->bounds)
            score += other->variable == bound->variable ? 2 : 0;
        if (score > best_score) {
            best = bound->variable;
            best_score = score;
        }
    }
    return best;
}

/* For `first` and `min`, `last` and `max`: whether a walk along one column meets the wanted row first. */
static void find_early_stop(plan_aggregate *a)
{
    const unsigned flags = a->entry->flags;
    if (!(flags & (AGGREGATE_FROM_START | AGGREGATE_FROM_END | AGGREGATE_LEAST | AGGREGATE_GREATEST)))
        return;
    const bool wants_least = flags & (AGGREGATE_FROM_START | AGGREGATE_LEAST);
    const offset o = as_offset(a, a->keys.count ? a->keys.items[0] : a->values.items[0]);
    const bool suits = a->walk.column ? o.column == a->walk.column : o.centre && o.centre->rows_used;
    if (!o.column || !suits || (o.is_distance && !(wants_least && o.centre)))
        return;
    a->walk = (row_walk){o.column, .centre = o.is_distance ? o.centre : NULL,
                         .is_downward = wants_least != (o.unit > 0), .stops_early = true};
}

void find_walk(checker *c, plan_aggregate *a)
{
    /* The ties of a series go by the file's order, which a walk would lose. */
    if (a->over || sap_same(a->entry->name, "arima_sd"))
        return;
    find_bounds(c, a, a->where);
    if (sap_same(a->entry->name, "any") && !a->empty)
        find_bounds(c, a, a->values.items[0]);
    a->walk.column = best_bounded(a);
    find_early_stop(a);
    if (a->walk.column)
        a->walk.column->is_searched = true;
    SAP_EACH(bound, a->bounds)
        bound->variable->is_searched = true;
}
