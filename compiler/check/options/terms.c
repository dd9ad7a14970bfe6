/* The variables that options name, and a model's terms. An expression becomes a hidden variable, one for all
 * the outputs that write it alike. */
#include "check/options/options.h"
#include "syntax/limits.h"

static plan_variable *expression_variable(checker *c, const scope *s, const node *n, const expr *e,
                                          sap_type levels)
{
    /* What depends only on the subject is the subject's, and so gives denominators. */
    const frame *root = s->root;
    if (!e->rows_used && root->owner && root->dataset != c->plan->subjects) {
        frame *of_subject = new_frame(c, c->plan->subjects, NULL, false);
        of_subject->owner = root;
        root = of_subject;
    }
    const bool as_levels = levels != SAP_NUMBER;
    SAP_EACH(known, root->dataset->expressions)
        if (same_node((*known)->written, n) && (*known)->type.base == (as_levels ? levels : e->type.base))
            return *known;

    const plan_variable *plain =
        e->kind == EXPR_VARIABLE && !e->variable->item.is_hidden ? e->variable : NULL;
    plan_variable *variable = hidden_variable(c, e, root, plain ? plain->item.name : node_text(c->arena, n));
    variable->written = n;
    if (plain) {
        variable->item.label = plain->item.label;
        variable->reference = variable_reference(c->arena, c->plan, plain);
    }
    if (as_levels) {
        variable->levels_are_numbers = true;
        variable->type = (plan_type){levels, .levels_of = variable, .decimals = SAP_DECIMALS_UNKNOWN};
    }
    SAP_PUSH(c->arena, root->dataset->expressions, variable);
    return variable;
}

/* Where an output needs levels, those of a number are its values. SAP_NUMBER if this option needs none. */
static sap_type levels_for_numbers(const site *at, unsigned types)
{
    if (!at->output || types & TYPES_NUMBER)
        return SAP_NUMBER;
    return types & SAP_TYPE_BIT(SAP_CATEGORY) ? SAP_CATEGORY
           : types & TYPES_ORDINAL            ? SAP_ORDINAL
                                              : SAP_NUMBER;
}

/* A `table` reads no rows of its own, so it may name the variables of any dataset. */
static plan_dataset *rows_for(checker *c, const site *at, const node *n)
{
    const bool may_choose = at->output && sap_same(at->output->signature->name, "table") &&
                            n->kind == NODE_MEMBER && n->left->kind == NODE_NAME;
    plan_dataset *named = may_choose ? as_dataset(look_up(&c->datasets, n->left->name.text)) : NULL;
    return named ? named : at->rows;
}

plan_variable *option_variable(checker *c, const site *at, const node *n, unsigned types, const char *role)
{
    plan_dataset *rows = rows_for(c, at, n);
    if (!rows || !resolve(c, &rows->item))
        return NULL;
    const scope s = row_scope(c, rows);
    const expr *e = check_expression(c, &s, n);
    const sap_type levels = has_type(e, TYPES_NUMBER) ? levels_for_numbers(at, types) : SAP_NUMBER;
    if (levels == SAP_NUMBER && !require_type(c, e, types, role))
        return NULL;
    if (e->kind == EXPR_TEXT) {
        fault(c, n->place, "%s names a variable, which is written without quotes", role);
        return NULL;
    }
    const bool is_plain = e->kind == EXPR_VARIABLE && !e->variable->item.is_hidden && levels == SAP_NUMBER;
    plan_variable *variable = is_plain ? e->variable : expression_variable(c, &s, n, e, levels);
    need(c, at->owner, &variable->item);
    if (at->variables && !holds_variable(*at->variables, variable))
        SAP_PUSH(c->arena, *at->variables, variable);
    return variable;
}

/* The dataset that the plan means: the one before the dot, or else the subjects' if they have the name. */
static const plan_dataset *dataset_meant(checker *c, const node *n)
{
    if (n->kind == NODE_MEMBER && n->left->kind == NODE_NAME)
        return as_dataset(look_up(&c->datasets, n->left->name.text));
    return n->kind == NODE_NAME && find_variable(c, c->plan->subjects, n->name.text) ? c->plan->subjects
                                                                                     : NULL;
}

/* An endpoint has a value in each row, so `long.age` is the rows' copy of the subject's. */
static plan_variable *copy_in_rows(checker *c, const site *at, plan_variable *variable)
{
    if (!variable || variable->dataset == at->rows || variable->item.is_hidden)
        return variable;
    plan_variable *copy = find_variable(c, at->rows, variable->item.name);
    return copy && (copy->origin == SAP_ORIGIN_INHERITED || subjects_original(c, copy)) &&
                   need(c, at->owner, &copy->item)
               ? copy
               : variable;
}

static plan_variable *estimand_outcome(checker *c, plan_output *output, const plan_variable *endpoint,
                                       span place)
{
    const plan_output *estimand = output->estimand;
    if (endpoint != estimand->endpoints.items[0]) {
        fault(c, place, "the estimand `%s` is about `%s`, not `%s`", estimand->item.name,
              estimand->endpoints.items[0]->item.name, endpoint->item.name);
        return NULL;
    }
    return need(c, &output->item, &estimand->outcome->item) ? estimand->outcome : NULL;
}

plan_variable *endpoint_variable(checker *c, const site *at, const node *n, unsigned types, const char *role)
{
    const plan_dataset *meant = dataset_meant(c, expanded(c, n));
    const bool is_foreign = meant && meant != at->rows;
    plan_variable *variable = is_foreign ? NULL : copy_in_rows(c, at, option_variable(c, at, n, types, role));
    if (is_foreign || (variable && variable->dataset != at->rows)) {
        fault(c, n->place,
              "the rows of this output are those of `%s`, but `%s` is of `%s`; give it an output of its "
              "own, which `like:` makes short",
              at->rows->item.name, node_text(c->arena, n), (variable ? variable->dataset : meant)->item.name);
        return NULL;
    }
    if (variable && at->output->estimand)
        variable = estimand_outcome(c, at->output, variable, n->place);
    if (variable && holds_variable(at->output->endpoints, variable))
        fault(c, n->place, "`%s` is listed twice", node_text(c->arena, n));
    else if (variable)
        SAP_PUSH(c->arena, at->output->endpoints, variable);
    return variable;
}

static bool is_known_anywhere(checker *c, const node *n)
{
    near_miss miss = {.word = n->name.text};
    bool known = is_name(n, "none") || look_up(&c->values, miss.word) ||
                 find_variable(c, c->plan->subjects, miss.word);
    SAP_EACH(dataset, c->datasets.in_order) {
        known |= (*dataset)->is_broken || look_up(&as_dataset(*dataset)->variables, miss.word);
        consider_table(&miss, &as_dataset(*dataset)->variables);
    }
    if (!known && !c->plan->subjects->item.is_broken)
        fault(c, n->place, "there is no variable or value `%s`%s", miss.word, suggestion(c->arena, &miss));
    return known;
}

bool check_names_exist(checker *c, const node *n)
{
    if (!n || !descend(c, n->place))
        return true;
    n = expanded(c, n);
    bool sound = n->kind != NODE_NAME || is_known_anywhere(c, n);
    if (n->kind == NODE_OPERATOR || n->kind == NODE_LIST ||
        (n->kind == NODE_CALL && !n->range && !is_call(n, "failed"))) {
        sound &= check_names_exist(c, n->left);
        sound &= check_names_exist(c, n->right);
        SAP_EACH(each, n->entries)
            sound &= check_names_exist(c, each->value);
    }
    c->depth--;
    return sound;
}

/* ---- Terms ---- */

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

static bool read_terms(checker *c, const site *at, const option *form, const node *n, plan_terms *terms)
{
    n = expanded(c, n);
    if (!is_operator(n, "+") && !is_operator(n, "*"))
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
