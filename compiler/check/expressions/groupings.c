/* In a grouping, `+` and `*` join variables and are not arithmetic: hospital 1 in period 2 is not hospital 2
 * in period 1. */
#include "check/expressions/expressions.h"
#include "syntax/limits.h"

static bool joins(const node *n)
{
    return n->right && (is_operator(n, "+") || is_operator(n, "*"));
}

static bool holds_number(checker *c, const node *n, bool is_whole)
{
    n = expanded(c, n);
    if (n->kind != NODE_OPERATOR || !n->right || (n->bracketed && !is_whole) || !descend(c, n->place))
        return n->kind == NODE_NUMBER;
    const bool holds = holds_number(c, n->left, false) || holds_number(c, n->right, false);
    c->depth--;
    return holds;
}

static nodes merged(checker *c, nodes a, nodes b)
{
    nodes both = {0};
    for (size_t i = 0; i < a.count + b.count; i++) {
        const node *each = i < a.count ? a.items[i] : b.items[i - a.count];
        bool is_known = false;
        SAP_EACH(known, both)
            is_known |= same_node(expanded(c, *known), expanded(c, each));
        if (!is_known)
            SAP_PUSH(c->arena, both, each);
    }
    return both;
}

crossings read_crossings(checker *c, const node *written, bool keeps_codes)
{
    const node *n = expanded(c, written);
    const bool is_code = (keeps_codes || !is_operator(n, "+")) && holds_number(c, n, true);
    crossings sum = {0};
    if (is_operator(n, "/") && !is_code)
        fault(c, n->place,
              "`/` would divide the codes; groups within groups are written `site + site * ward`");
    if (!joins(n) || is_code || !descend(c, n->place)) {
        nodes alone = {0};
        SAP_PUSH(c->arena, alone, written);
        SAP_PUSH(c->arena, sum, alone);
        return sum;
    }
    const crossings left = read_crossings(c, n->left, keeps_codes),
                    right = read_crossings(c, n->right, keeps_codes);
    c->depth--;
    const bool adds = is_operator(n, "+");
    const size_t count = adds ? left.count + right.count : left.count * right.count;
    if (count > LIMIT_TERMS)
        fault(c, n->place, "a grouping has at most %d terms", LIMIT_TERMS);
    for (size_t i = 0; i < count && count <= LIMIT_TERMS; i++)
        SAP_PUSH(c->arena, sum,
                 !adds            ? merged(c, left.items[i / right.count], right.items[i % right.count])
                 : i < left.count ? left.items[i]
                                  : right.items[i - left.count]);
    return sum;
}

nodes grouping_variables(checker *c, crossings sum)
{
    nodes all = {0};
    SAP_EACH(each, sum)
        all = merged(c, all, *each);
    return all;
}

static node *call_at(checker *c, const char *name, span place)
{
    return SAP_COPY(c->arena, node, (&(node){NODE_CALL, place, .name = {name, place}}), 1);
}

const node *crossing_of(checker *c, nodes variables, span place, bool is_whole)
{
    if (variables.count == 1)
        return variables.items[0];
    const node product = {NODE_OPERATOR, .name.text = "*", .right = variables.items[0]};
    bool is_code = false;
    node *cross = call_at(c, "cross", place);
    for (size_t i = 0; i < variables.count; i++) {
        node *levels = call_at(c, "category", variables.items[i]->place);
        SAP_PUSH(c->arena, levels->entries, (entry){.value = variables.items[i]});
        SAP_PUSH(c->arena, cross->entries, (entry){.value = levels});
        const node *each = expanded(c, variables.items[i]);
        const char *name = node_text(c->arena, each);
        if (needs_brackets(&product, each, false)) {
            name = sap_format(c->arena, "(%s)", name);
            is_code = true;
        }
        cross->spelling = i ? sap_format(c->arena, "%s*%s", cross->spelling, name) : name;
    }
    /* As `100 * site + ward`, which is not the product of its parts. */
    if (is_code && is_whole)
        cross->spelling = span_text(c->arena, place);
    return cross;
}
