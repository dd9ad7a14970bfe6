/* The functions that make categories: cut, case, category, ordinal and cross. */
#include "base/decimal.h"
#include "check/expressions/forms.h"
#include "data/levels.h"
#include "syntax/limits.h"

#include <string.h>

bool add_level(checker *c, strings *levels, const char *name, span place)
{
    if (sap_is_empty(name))
        fault(c, place, "a level needs a name; an empty cell is a missing value");
    else if (level_code(AS_LIST(sap_strings, *levels), name) >= 0)
        fault(c, place, "the level \"%s\" is listed twice", name);
    else {
        SAP_PUSH(c->arena, *levels, name);
        return true;
    }
    return false;
}

/* A type with the listed levels; a number stands for its shortest form. */
static plan_type listed_levels(checker *c, const node *list, sap_type base)
{
    const entries items = list_items(c, list);
    strings levels = {0};
    plan_type type = plain_type(base);
    SAP_EACH(each, items) {
        const expr *e = check_expression(c, &(scope){0}, each->value);
        const bool is_number = e->is_constant && has_type(e, TYPES_NUMBER);
        if (e->kind != EXPR_TEXT && !is_number && !e->type.is_broken)
            fault(c, e->place, "a level is a text in quotes");
        type.is_broken |=
            (e->kind != EXPR_TEXT && !is_number) ||
            !add_level(c, &levels, is_number ? sap_shortest(c->arena, e->constant) : e->c, e->place);
    }
    type.levels = AS_LIST(sap_strings, levels);
    return type;
}

const expr *check_cut(checker *c, const scope *s, const node *n)
{
    if (!takes_plain_arguments(c, n, 3, 3, "cut(x, [5, 12], [\"<5\", \"5 to <12\", \"12+\"])"))
        return broken(c, n->place);
    const expr *x = check_typed(c, s, n->entries.items[0].value, TYPES_NUMBER | TYPES_DURATION | TYPES_MOMENT,
                                "what is cut");
    const plan_type type = listed_levels(c, n->entries.items[2].value, SAP_ORDINAL);
    expr *e = template_of(c, "sap_cut($0, SAP_NUMBERS($*))", type, n->place, x, NULL);
    const unsigned types =
        x->type.is_broken
            ? TYPES_ANY
            : SAP_TYPE_BIT(x->type.base) | (x->type.base == SAP_DATETIME ? SAP_TYPE_BIT(SAP_DATE) : 0);
    const entries breaks = list_items(c, n->entries.items[1].value);
    double before = -INFINITY;
    SAP_EACH(each, breaks) {
        const expr *at = check_typed(c, s, each->value, types, "a break");
        if (at->is_constant && !(at->constant > before))
            return refuse(c, at->place, "each break is above the one before");
        before = at->is_constant ? at->constant : before;
        add_operand(c, e, at);
    }
    if (!e->type.is_broken && type.levels.count != breaks.count + 1)
        return refuse(c, n->entries.items[2].value->place, "%zu break%s make%s %zu levels, but %zu are named",
                      breaks.count, sap_plural(breaks.count), breaks.count == 1 ? "s" : "", breaks.count + 1,
                      type.levels.count);
    return e;
}

/* What each comparison in the condition has on its left, as `x` in `x >= 3 and x < 10`; else NULL. */
static const node *thing_compared(const node *n)
{
    if (is_operator(n, "and") || is_operator(n, "or")) {
        const node *left = thing_compared(n->left);
        return same_node(left, thing_compared(n->right)) ? left : NULL;
    }
    return n->kind == NODE_BETWEEN || n->kind == NODE_IN || (n->kind == NODE_OPERATOR && n->right) ? n->left
                                                                                                   : NULL;
}

/* Where all the conditions are missing together, none is kept from its turn by an earlier one. */
static bool compares_one_thing(entries conditions)
{
    const node *first = thing_compared(conditions.items[0].value);
    SAP_EACH(each, conditions)
        if (!first || !same_node(first, thing_compared(each->value)))
            return false;
    return true;
}

const expr *check_case(checker *c, const scope *s, const node *n)
{
    strings levels = {0};
    bool sound = n->entries.count && !n->range;
    SAP_EACH(each, n->entries)
        sound &= each->key_kind == KEY_STRING;
    if (!sound)
        return refuse(c, n->place,
                      "this is written `case(\"Low\": x < 3, \"High\": x > 10, \"Normal\": yes)`");
    SAP_EACH(each, n->entries)
        if (level_code(AS_LIST(sap_strings, levels), each->key.text) < 0 &&
            !add_level(c, &levels, each->key.text, each->key.place))
            return broken(c, n->place);

    plan_type type = plain_type(SAP_CATEGORY);
    type.levels = AS_LIST(sap_strings, levels);
    expr *e = new_expr(c, EXPR_CHOICE, type, n->place);
    e->expects_decision = !compares_one_thing(n->entries);
    SAP_EACH(each, n->entries) {
        add_operand(c, e, check_typed(c, s, each->value, TYPES_YESNO, "each condition of `case`"));
        add_operand(c, e, constant_of(c, type, level_code(type.levels, each->key.text), each->key.place));
    }
    add_operand(c, e, constant_of(c, type, NAN, n->place));
    return e;
}

static const expr *level_by_value(checker *c, const expr *x, plan_type type, const node *list)
{
    expr *e = template_of(c, "sap_level_valued(t, $0, SAP_NUMBERS($*))", type, x->place, x, NULL);
    SAP_EACH(level, type.levels) {
        double number = 0;
        if (!sap_parse_number(*level, strlen(*level), &number))
            return refuse(c, list->place,
                          "the levels of a number are its values; to name them, use cut(...) or case(...)");
        add_operand(c, e, constant_of(c, plain_type(SAP_NUMBER), number, list->place));
    }
    return e;
}

static const expr *with_listed_levels(checker *c, const expr *x, const node *list, sap_type base)
{
    const plan_type type = listed_levels(c, list, base);
    if (type.is_broken)
        return broken(c, list->place);
    if (has_type(x, TYPES_NUMBER))
        return level_by_value(c, x, type, list);
    const sap_strings own = declared_levels(x->type);
    const char *dropped = NULL;
    SAP_EACH(level, own)
        if (level_code(type.levels, *level) < 0)
            dropped = *level;
    if (own.count && !dropped)
        return convert(c, x, type);
    /* A new level beside a dropped one is a slip in spelling. */
    SAP_EACH(level, type.levels)
        if (own.count && level_code(own, *level) < 0)
            return level_constant(c, text_constant(c, *level, list->place), x->type, expr_words(c, x));
    return with_level_list(c, "sap_level_named(t, $0, SAP_STRINGS($*))", type, as_text(c, x), type.levels);
}

const expr *check_category(checker *c, const scope *s, const node *n)
{
    const sap_type base = is_call(n, "ordinal") ? SAP_ORDINAL : SAP_CATEGORY;
    if (!takes_plain_arguments(c, n, 1, 2, sap_format(c->arena, "%s(x, [\"B\", \"A\"])", n->name.text)))
        return broken(c, n->place);
    const expr *x =
        check_typed(c, s, n->entries.items[0].value, TYPES_NUMBER | TYPES_LEVELS, "what is converted");
    if (x->type.is_broken)
        return x;
    if (n->entries.count == 2)
        x = with_listed_levels(c, x, n->entries.items[1].value, base);
    else
        x = has_type(x, TYPES_NUMBER) ? as_column(c, s, x, true) : with_levels(c, s, x);
    plan_type type = x->type;
    type.levels = declared_levels(type);
    type.base = base;
    return template_of(c, "$0", type, n->place, x, NULL);
}

/* ---- cross ---- */

static expr *crossed_with(checker *c, const expr *slow, const expr *fast, const char *count, plan_type type,
                          span place)
{
    expr *e = template_of(c, sap_format(c->arena, "sap_cross($0, $1, %s)", count), type, place, slow, fast);
    e->makes_names = true;
    return e;
}

static const expr *cross_declared(checker *c, exprs parts, span place)
{
    const expr *whole = parts.items[0];
    for (size_t i = 1; i < parts.count; i++) {
        const sap_strings fast = declared_levels(parts.items[i]->type);
        if (declared_levels(whole->type).count * fast.count > LIMIT_LIST)
            return refuse(c, place, "this would have more than %d levels; `join` makes only those that occur",
                          LIMIT_LIST);
        plan_type type = plain_type(SAP_CATEGORY);
        type.levels = sap_crossed_levels(c->arena, declared_levels(whole->type), fast);
        strings distinct = {0};
        SAP_EACH(level, type.levels)
            if (!add_level(c, &distinct, *level, place))
                return broken(c, place);
        whole = crossed_with(c, whole, parts.items[i], sap_format(c->arena, "%zu", fast.count), type, place);
    }
    return whole;
}

/* The run makes the levels, from those of a variable for each part. */
static const expr *cross_open(checker *c, const scope *s, exprs parts, span place)
{
    plan_variables crossed = {0};
    const expr *whole = NULL;
    SAP_EACH(each, parts) {
        const expr *part = (*each)->kind == EXPR_VARIABLE ? *each : as_column(c, s, *each, false);
        if (part->type.is_broken)
            return part;
        SAP_PUSH(c->arena, crossed, part->variable);
        if (!whole) {
            whole = part;
            continue;
        }
        expr *e = crossed_with(c, whole, part, "sap_levels(t, $v).count", part->type, place);
        e->variable = part->variable;
        whole = e;
    }
    const expr *column = whole ? as_column(c, s, whole, false) : broken(c, place);
    if (column->type.is_broken)
        return column;
    plan_variable *variable = column->variable;
    variable->crossed = crossed;
    variable->type = (plan_type){SAP_CATEGORY, .levels_of = variable, .decimals = SAP_DECIMALS_UNKNOWN};
    expr *e = SAP_COPY(c->arena, expr, column, 1);
    e->type = variable->type;
    return e;
}

const expr *check_cross(checker *c, const scope *s, const node *n)
{
    if (!takes_plain_arguments(c, n, 2, SIZE_MAX, "cross(a, b, ...)"))
        return broken(c, n->place);
    exprs parts = {0};
    bool sound = true, all_declared = true;
    SAP_EACH(each, n->entries) {
        const expr *part = with_levels(c, s, check_typed(c, s, each->value, TYPES_LEVELS, "what is crossed"));
        sound &= !part->type.is_broken;
        all_declared &= declared_levels(part->type).count > 0;
        SAP_PUSH(c->arena, parts, part);
    }
    if (!sound || !parts.count)
        return broken(c, n->place);
    return all_declared ? cross_declared(c, parts, n->place) : cross_open(c, s, parts, n->place);
}
