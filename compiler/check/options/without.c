/* `without:` takes terms out of a model as it is written, so that a later `also:` can put them back. */
#include "check/options/options.h"
#include "syntax/limits.h"

typedef SAP_VECTOR(nodes) products;

/* How an option reads `a * b`: as a, b and their interaction; as one grouping; or as both variables. */
typedef enum { STAR_EXPANDS, STAR_JOINS, STAR_ADDS } star;

static const struct {
    const char *name;
    star star;
} options_of_terms[] = {{"adjust", STAR_EXPANDS},
                        {"candidates", STAR_EXPANDS},
                        {"random", STAR_JOINS},
                        {"strata", STAR_ADDS},
                        {"period", STAR_ADDS}};

static const node *variable_in(checker *c, const node *factor)
{
    const bool is_curve = (is_call(factor, "fp") || is_call(factor, "spline")) && factor->entries.count;
    return is_curve ? expanded(c, factor->entries.items[0].value) : factor;
}

static bool is_named(const node *n)
{
    return n->kind == NODE_NAME || n->kind == NODE_MEMBER;
}

/* A model is read before its rows are known, so a name without its dataset may be of any. */
static bool may_be_same(const node *a, const node *b)
{
    return is_named(a) && is_named(b) && a->kind != b->kind ? sap_same(a->name.text, b->name.text)
                                                            : same_node(a, b);
}

static bool has_variable(checker *c, nodes term, const node *factor)
{
    const node *wanted = variable_in(c, factor);
    SAP_EACH(each, term) {
        const node *own = variable_in(c, *each);
        if (may_be_same(own, wanted)) {
            record_perhaps(c, own->name);
            record_perhaps(c, wanted->name);
            return true;
        }
    }
    return false;
}

static bool has_as_spelled(checker *c, nodes term, const node *factor)
{
    SAP_EACH(each, term)
        if (same_node(variable_in(c, *each), variable_in(c, factor)))
            return true;
    return false;
}

/* Where it is written in `n`, as `age` is in `log(age)`; or NULL. An aggregate's names are of other rows. */
static const node *mention_in(checker *c, const node *n, const node *factor)
{
    if (!n || !descend(c, n->place))
        return NULL;
    n = expanded(c, n);
    const node *found = has_variable(c, (nodes){1, 1, &n}, factor) ? variable_in(c, n) : NULL;
    if (!is_named(n) && !n->range) {
        const node *const parts[] = {n->left, n->right, n->third};
        for (size_t i = 0; !found && i < SAP_COUNT(parts); i++)
            found = mention_in(c, parts[i], factor);
        for (size_t i = 0; !found && i < n->entries.count; i++)
            found = mention_in(c, n->entries.items[i].value, factor);
    }
    c->depth--;
    return found;
}

static bool includes(checker *c, nodes term, nodes part)
{
    SAP_EACH(factor, part) {
        bool found = false;
        SAP_EACH(own, term)
            found |= mention_in(c, *own, *factor) != NULL;
        if (!found)
            return false;
    }
    return term.count >= part.count;
}

static void add_products(checker *c, products *all, products left, products right)
{
    SAP_EACH(a, left)
        SAP_EACH(b, right) {
            nodes both = {a->count, a->count, a->items};
            SAP_EACH(factor, *b)
                if (!has_as_spelled(c, *a, *factor))
                    SAP_PUSH(c->arena, both, *factor);
            SAP_PUSH(c->arena, *all, both);
        }
}

/* One that is too large to spell out is left whole, and is refused where its terms are read. */
static void spell_out(checker *c, const node *n, star meaning, products *all)
{
    n = expanded(c, n);
    const bool is_product = is_operator(n, "*") && !repeated_factor(c, n);
    if ((n->kind != NODE_LIST && !is_operator(n, "+") && !is_product) || all->count > LIMIT_TERMS ||
        !descend(c, n->place)) {
        SAP_PUSH(c->arena, *all, (nodes){1, 1, SAP_COPY(c->arena, const node *, &n, 1)});
        return;
    }
    products left = {0}, right = {0};
    SAP_EACH(item, n->entries)
        spell_out(c, item->value, meaning, &left);
    if (n->left)
        spell_out(c, n->left, meaning, &left);
    if (n->right)
        spell_out(c, n->right, meaning, &right);
    c->depth--;
    if (left.count * right.count > LIMIT_TERMS) {
        SAP_PUSH(c->arena, *all, (nodes){1, 1, SAP_COPY(c->arena, const node *, &n, 1)});
        return;
    }
    if (!is_product || meaning != STAR_JOINS) {
        SAP_EACH(term, left)
            SAP_PUSH(c->arena, *all, *term);
        SAP_EACH(term, right)
            SAP_PUSH(c->arena, *all, *term);
    }
    if (is_product && meaning != STAR_ADDS)
        add_products(c, all, left, right);
}

static const node *product_node(checker *c, nodes term)
{
    const node *whole = term.items[0];
    for (size_t i = 1; i < term.count; i++) {
        const node made = {NODE_OPERATOR,
                           whole->place,
                           {"*", whole->place},
                           .left = whole,
                           .right = term.items[i],
                           .spelling = sap_format(c->arena, "%s*%s", node_text(c->arena, whole),
                                                  node_text(c->arena, term.items[i]))};
        whole = SAP_COPY(c->arena, node, &made, 1);
    }
    return whole;
}

/* `weight` and `patients.weight` may be two variables, of which only one is meant. */
static void require_one_spelling(checker *c, products all, const node *factor)
{
    const node *first = NULL;
    SAP_EACH(term, all)
        SAP_EACH(each, *term) {
            const node *own = mention_in(c, *each, factor);
            if (!own)
                continue;
            first = first ? first : own;
            if (!same_node(first, own)) {
                fault(c, factor->place,
                      "this may be `%s` or `%s`; write its dataset wherever the model names it",
                      node_text(c->arena, first), node_text(c->arena, own));
                return;
            }
        }
}

/* A term takes its curves and interactions with it. Among groupings, `a * b` is only that one. */
static bool drop_from_option(checker *c, written_argument *one, star meaning, nodes dropped)
{
    products all = {0};
    SAP_EACH(item, one->items)
        spell_out(c, item->value, meaning, &all);
    SAP_EACH(factor, dropped)
        require_one_spelling(c, all, *factor);
    entries kept = {0};
    SAP_EACH(term, all)
        if (!includes(c, *term, dropped) ||
            (meaning == STAR_JOINS && dropped.count > 1 && term->count != dropped.count))
            SAP_PUSH(c->arena, kept, (entry){.value = product_node(c, *term)});
    if (kept.count == all.count)
        return false;
    one->items = kept.count ? kept : parse_items("none", c->found);
    return true;
}

static bool drop_from(checker *c, recipe *made, nodes dropped, span place);

static bool drop_from_fallback(checker *c, recipe *made, nodes dropped, span place)
{
    const written_argument *written = find_written(made->written, "fallback");
    const node *n = written && written->items.count ? written->items.items[0].value : NULL;
    if (!n || is_name(n, "none") || !descend(c, n->place))
        return false;
    recipe own = made->fallback ? *made->fallback : (recipe){0};
    const bool was_there =
        (made->fallback || read_recipe(c, n, NULL, &own)) && drop_from(c, &own, dropped, place);
    c->depth--;
    if (was_there)
        made->fallback = SAP_COPY(c->arena, recipe, &own, 1);
    return was_there;
}

static bool drop_from(checker *c, recipe *made, nodes dropped, span place)
{
    bool was_there = false;
    made->written.items = SAP_COPY(c->arena, written_argument, made->written.items, made->written.count);
    made->written.capacity = made->written.count;
    for (size_t i = 0; i < SAP_COUNT(options_of_terms); i++) {
        written_argument *one = find_written(made->written, options_of_terms[i].name);
        was_there |= one && drop_from_option(c, one, options_of_terms[i].star, dropped);
    }
    const written_argument *at = find_written(made->written, "at");
    if (at && at->items.count && dropped.count == 1 &&
        mention_in(c, at->items.items[0].value, dropped.items[0])) {
        fault(c, place, "`at:` keeps `%s` in this model; write `at: none`",
              node_text(c->arena, dropped.items[0]));
        return true;
    }
    return drop_from_fallback(c, made, dropped, place) || was_there;
}

void drop_terms(checker *c, recipes parts, const written_argument *without)
{
    SAP_EACH(item, without->items) {
        products terms = {0};
        spell_out(c, item->value, STAR_JOINS, &terms);
        SAP_EACH(term, terms) {
            bool was_there = is_name(term->items[0], "none");
            SAP_EACH(part, parts)
                was_there |= drop_from(c, *part, *term, item->value->place);
            if (!was_there)
                fault(c, item->value->place, "this model has no term `%s` to drop",
                      node_text(c->arena, product_node(c, *term)));
        }
    }
}
