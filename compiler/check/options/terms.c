/* A model's terms, in which `+` and `*` join variables. */
#include "check/options/options.h"
#include "syntax/limits.h"

typedef SAP_VECTOR(plan_term) plan_terms;

static bool has_factor(plan_term term, const plan_variable *variable)
{
    SAP_EACH(factor, term)
        if (factor->variable == variable)
            return true;
    return false;
}

static bool is_same_curve(plan_factor a, plan_factor b)
{
    bool same = a.knot_count == b.knot_count && a.knots.count == b.knots.count;
    for (size_t i = 0; same && i < a.knots.count; i++)
        same = a.knots.items[i] == b.knots.items[i];
    return same;
}

/* Whether the terms give the factor's variable a curve that is not the factor's own. */
static bool has_other_curve(plan_terms terms, plan_factor curve)
{
    SAP_EACH(term, terms)
        SAP_EACH(factor, *term)
            if (factor->variable == curve.variable && (factor->is_fp || factor->knot_count) &&
                (curve.is_fp || curve.knot_count) && !is_same_curve(*factor, curve))
                return true;
    return false;
}

static void add_term(checker *c, plan_terms *terms, plan_term term)
{
    SAP_EACH(known, *terms) {
        bool same = known->count == term.count;
        SAP_EACH(factor, term)
            same &= has_factor(*known, factor->variable);
        if (!same)
            continue;
        /* `x + fp(x)` is the polynomial, whose simplest form is x; and likewise a spline. */
        bool is_curved = term.count == 1 && term.items[0].is_fp;
        SAP_EACH(factor, term)
            is_curved |= factor->knot_count > 0;
        if (is_curved)
            *known = term;
        return;
    }
    SAP_PUSH(c->arena, *terms, term);
}

static plan_term product_of(checker *c, plan_term a, plan_term b)
{
    plan_term product = {0};
    SAP_EACH(factor, a)
        SAP_PUSH(c->arena, product, *factor);
    SAP_EACH(factor, b)
        if (!has_factor(a, factor->variable))
            SAP_PUSH(c->arena, product, *factor);
    return product;
}

static bool read_polynomial(checker *c, const site *at, const node *n, plan_factor *factor)
{
    const entry *given = n->entries.items;
    const bool is_shifted = n->entries.count == 2 && sap_same(given[1].key.text, "shift") && !n->range;
    if (!is_shifted && !takes_plain_arguments(c, n, 1, 1, "fp(x)` or `fp(x, shift: 1)"))
        return false;
    factor->is_fp = true;
    factor->variable = option_variable(c, at, given[0].value, TYPES_NUMBER, "what `fp` works on");
    return factor->variable &&
           (!is_shifted || check_constant(c, given[1].value, TYPES_NUMBER, "`shift:`", &factor->shift));
}

static bool read_stated_knots(checker *c, const node *list, plan_factor *factor)
{
    const size_t count = list->entries.count;
    double *knots = SAP_NEW(c->arena, double, count);
    bool rise = true;
    for (size_t i = 0; i < count; i++) {
        if (!check_constant(c, list->entries.items[i].value, TYPES_NUMBER, "a knot", &knots[i]))
            return false;
        rise &= !i || knots[i] > knots[i - 1];
    }
    if (!rise || count < 3 || count > SAP_MOST_KNOTS) {
        fault(c, list->place, "a spline has from 3 to %d knots, in rising order", SAP_MOST_KNOTS);
        return false;
    }
    factor->knot_count = count;
    factor->knots = (sap_numbers){count, knots};
    return true;
}

static bool read_spline(checker *c, const site *at, const node *n, plan_factor *factor)
{
    const entry *given = n->entries.items;
    if (n->range || n->entries.count != 2 || given[0].key.text || !sap_same(given[1].key.text, "knots")) {
        fault(c, n->place, "write `spline(x, knots: 4)`, or state them, as `spline(x, knots: [3, 6, 9])`");
        return false;
    }
    factor->variable = option_variable(c, at, given[0].value, TYPES_NUMBER, "what `spline` works on");
    const node *knots = as_written_out(c, given[1].value);
    if (knots->kind == NODE_LIST)
        return read_stated_knots(c, knots, factor);
    double count = 0;
    if (!check_constant(c, knots, TYPES_NUMBER, "`knots:`", &count))
        return false;
    if (count != 3 && count != 4 && count != 5) {
        fault(c, knots->place,
              "3, 4 or 5 knots can be placed at quantiles; state any others, as `[3, 6, 9]`");
        return false;
    }
    factor->knot_count = (size_t)count;
    return true;
}

static bool read_factor(checker *c, const site *at, const option *form, const node *n, plan_terms *terms)
{
    plan_factor factor = {0};
    if (n->kind == NODE_NUMBER || (is_operator(n, "-") && !n->bracketed)) {
        fault(c, n->place,
              "terms are joined by `+` and `*`; arithmetic goes in brackets, or in a derived variable");
        return false;
    }
    if (is_call(n, "fp") && form->types & TYPES_NUMBER) {
        if (!read_polynomial(c, at, n, &factor))
            return false;
    } else if (is_call(n, "spline") && form->types & TYPES_NUMBER) {
        if (!read_spline(c, at, n, &factor))
            return false;
    } else {
        factor.variable = option_variable(c, at, n, form->types, "a term");
    }
    plan_term term = {0};
    SAP_PUSH(c->arena, term, factor);
    if (factor.variable)
        add_term(c, terms, term);
    return factor.variable != NULL;
}

const node *repeated_factor(checker *c, const node *n)
{
    n = expanded(c, n);
    if (!is_operator(n, "*") || !descend(c, n->place))
        return n;
    const node *left = repeated_factor(c, n->left), *right = left ? repeated_factor(c, n->right) : NULL;
    c->depth--;
    return same_node(left, right) ? left : NULL;
}

/* A number has no interaction with itself, so that product is arithmetic. `(a + b) * (a + b)` is terms. */
static bool is_power(checker *c, const site *at, const node *product)
{
    const node *base = repeated_factor(c, product);
    if (!base || is_operator(base, "+") || is_call(base, "fp") || is_call(base, "spline") ||
        !resolve(c, &at->rows->item))
        return false;
    const scope s = row_scope(c, at->rows);
    return has_type(check_expression(c, &s, base), TYPES_NUMBER);
}

static void warn_of_lost_square(checker *c, plan_terms left, plan_terms right, span place)
{
    SAP_EACH(a, left)
        SAP_EACH(b, right) {
            const plan_variable *variable = b->items[0].variable;
            if (variable->type.base != SAP_NUMBER || !has_factor(*a, variable))
                continue;
            report_warning(
                c->found, place,
                "`*` joins terms here, so `%s` is not multiplied by itself; write a square with `^2`",
                variable->item.name);
            return;
        }
}

static bool read_terms(checker *c, const site *at, const option *form, const node *n, plan_terms *terms)
{
    n = expanded(c, n);
    if (!is_operator(n, "+") && (!is_operator(n, "*") || is_power(c, at, n)))
        return read_factor(c, at, form, n, terms);
    if (!descend(c, n->place))
        return false;
    plan_terms left = {0}, right = {0};
    bool sound = read_terms(c, at, form, n->left, &left);
    sound &= read_terms(c, at, form, n->right, &right);
    c->depth--;
    const size_t products = is_operator(n, "*") ? left.count * right.count : 0;
    if (left.count + right.count + products > LIMIT_TERMS) {
        fault(c, n->place, "a model has at most %d terms", LIMIT_TERMS);
        return false;
    }
    SAP_EACH(term, right)
        if (has_other_curve(left, term->items[0])) {
            fault(c, n->place, "`%s` is given two different curves; keep one",
                  term->items[0].variable->item.name);
            return false;
        }
    if (products)
        warn_of_lost_square(c, left, right, n->place);
    SAP_EACH(term, left)
        add_term(c, terms, *term);
    SAP_EACH(term, right)
        add_term(c, terms, *term);
    for (size_t i = 0; i < products; i++)
        add_term(c, terms, product_of(c, left.items[i / right.count], right.items[i % right.count]));
    return sound;
}

bool resolve_terms(checker *c, const site *at, argument *one)
{
    plan_terms terms = {0};
    bool sound = true;
    SAP_EACH(each, one->written)
        sound &= read_terms(c, at, one->option, each->value, &terms);
    SAP_EACH(term, terms) {
        const argument_item item = {.syntax = one->written.items[0].value, .term = *term, .number = NAN};
        SAP_PUSH(c->arena, one->items, item);
    }
    return sound;
}
