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

const char *node_text(sap_arena *arena, const node *n)
{
    if (n->spelling)
        return n->spelling;
    if (is_operator(n, "^") && !n->bracketed)
        return sap_format(arena, "%s^%s", node_text(arena, n->left), node_text(arena, n->right));
    if (n->kind == NODE_CALL && !n->bracketed && n->entries.count == 1 && !n->range &&
        n->entries.items[0].key_kind == KEY_NONE)
        return sap_format(arena, "%s(%s)", n->name.text, node_text(arena, n->entries.items[0].value));
    return span_text(arena, n->place);
}
