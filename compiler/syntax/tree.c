#include "syntax/tree.h"

bool is_name(const node *n, const char *name)
{
    return n && n->kind == NODE_NAME && sap_same(n->name.text, name);
}

bool is_call(const node *n, const char *name)
{
    return n && n->kind == NODE_CALL && sap_same(n->name.text, name);
}

bool is_operator(const node *n, const char *spelling)
{
    return n && n->kind == NODE_OPERATOR && n->right && sap_same(n->name.text, spelling);
}

static bool same_range(const range *a, const range *b)
{
    if (!a || !b)
        return a == b;
    if (a->over != b->over || a->order.count != b->order.count)
        return false;
    for (size_t i = 0; i < a->order.count; i++)
        if (!same_node(a->order.items[i], b->order.items[i]))
            return false;
    return same_node(a->dataset, b->dataset) && same_node(a->where, b->where);
}

bool same_node(const node *a, const node *b)
{
    if (!a || !b || a == b)
        return a == b;
    if (a->kind != b->kind || a->number != b->number || a->negated != b->negated ||
        a->entries.count != b->entries.count || !sap_same(a->name.text, b->name.text))
        return false;
    for (size_t i = 0; i < a->entries.count; i++)
        if (!sap_same(a->entries.items[i].key.text, b->entries.items[i].key.text) ||
            !same_node(a->entries.items[i].value, b->entries.items[i].value))
            return false;
    return same_node(a->left, b->left) && same_node(a->right, b->right) && same_node(a->third, b->third) &&
           same_range(a->range, b->range);
}

const property *find_property(const properties *list, const char *key)
{
    SAP_EACH(each, *list)
        if (sap_same(each->key.text, key))
            return each;
    return NULL;
}

/* As in the grammar, from the loosest. */
typedef enum {
    OF_IF,
    OF_OR,
    OF_AND,
    OF_NOT,
    OF_TEST,
    OF_SUM,
    OF_PRODUCT,
    OF_SIGN,
    OF_POWER,
    OF_ATOM
} binding;

static binding binding_of(const node *n)
{
    if (n->kind == NODE_BETWEEN || n->kind == NODE_IN || n->kind == NODE_IS_MISSING || n->kind == NODE_IS)
        return OF_TEST;
    if (n->kind != NODE_OPERATOR)
        return n->kind == NODE_IF ? OF_IF : OF_ATOM;
    if (!n->right)
        return sap_same(n->name.text, "-") ? OF_SIGN : OF_NOT;
    return is_operator(n, "or")                         ? OF_OR
           : is_operator(n, "and")                      ? OF_AND
           : is_operator(n, "+") || is_operator(n, "-") ? OF_SUM
           : is_operator(n, "*") || is_operator(n, "/") ? OF_PRODUCT
           : is_operator(n, "^")                        ? OF_POWER
                                                        : OF_TEST;
}

bool needs_brackets(const node *whole, const node *part, bool is_left)
{
    const binding outer = binding_of(whole), inner = part->bracketed ? OF_ATOM : binding_of(part);
    if (outer == OF_POWER)
        return inner < (is_left ? OF_ATOM : OF_SIGN);
    const bool chains = is_left && whole->right && outer != OF_TEST && outer != OF_IF;
    return inner != OF_ATOM && (inner < outer || (inner == outer && !chains));
}

static const char *operand_text(sap_arena *arena, const node *whole, const node *part, bool is_left)
{
    const char *text = node_text(arena, part);
    return needs_brackets(whole, part, is_left) ? sap_format(arena, "(%s)", text) : text;
}

const char *node_text(sap_arena *arena, const node *n)
{
    if (n->spelling)
        return n->spelling;
    if (is_operator(n, "^") && !n->bracketed)
        return sap_format(arena, "%s^%s", operand_text(arena, n, n->left, true),
                          operand_text(arena, n, n->right, false));
    if (n->kind == NODE_CALL && !n->bracketed && n->entries.count == 1 && !n->range &&
        n->entries.items[0].key_kind == KEY_NONE)
        return sap_format(arena, "%s(%s)", n->name.text, node_text(arena, n->entries.items[0].value));
    return span_text(arena, n->place);
}
