/* The grammar's actions. */
#include "base/decimal.h"
#include "syntax/limits.h"
#include "syntax/parsing.h"

#include <string.h>

const char *string_value(parsing *p, span quoted)
{
    sap_text text = {.arena = p->arena};
    for (size_t i = quoted.begin + 1; i + 1 < quoted.end; i++) {
        char c = p->file->text[i];
        if (c == '\\') {
            c = p->file->text[++i];
            if (c == 't')
                c = '\t';
            else if (c != '"' && c != '\\')
                report_error(p->found, (span){p->file, i - 1, .end = i + 1},
                             "a text takes only \\\", \\\\ and \\t; write \\\\ for a backslash");
        }
        sap_text_add_char(&text, c);
    }
    return sap_text_string(&text);
}

static int deeper(int depth, const node *part)
{
    return part && part->depth >= depth ? part->depth + 1 : depth;
}

static int depth_of(const node *n)
{
    int depth = deeper(deeper(deeper(0, n->left), n->right), n->third);
    SAP_EACH(each, n->entries)
        depth = deeper(depth, each->value);
    if (n->range) {
        depth = deeper(deeper(depth, n->range->dataset), n->range->where);
        SAP_EACH(key, n->range->order)
            depth = deeper(depth, *key);
    }
    return depth;
}

const node *make_node(parsing *p, node parts)
{
    if (parts.kind != NODE_BROKEN)
        parts.depth = depth_of(&parts);
    if (parts.kind != NODE_BROKEN && parts.depth > LIMIT_NESTING) {
        report_error(p->found, p->current->kind.place,
                     "an expression here is nested more than %d deep; derive parts of it first",
                     LIMIT_NESTING);
        parts = (node){.kind = NODE_BROKEN, .place = parts.place};
    }
    return SAP_COPY(p->arena, node, &parts, 1);
}

const node *make_number(parsing *p, word digits)
{
    node number = {.kind = NODE_NUMBER, .place = digits.place, .name = digits};
    if (!sap_parse_number(digits.text, strlen(digits.text), &number.number))
        report_error(p->found, digits.place, "this number is too large");
    return make_node(p, number);
}

const node *make_operator(parsing *p, span place, word spelling, const node *left, const node *right)
{
    return make_node(p, (node){NODE_OPERATOR, place, spelling, .left = left, .right = right});
}

entries add_entry(parsing *p, entries list, entry item)
{
    if (list.count < LIMIT_LIST)
        SAP_PUSH(p->arena, list, item);
    else
        report_error(p->found, list.items[0].value->place, "this list has more than %d items", LIMIT_LIST);
    return list;
}

void begin_declaration(parsing *p, word kind)
{
    p->current = SAP_NEW(p->arena, declaration, 1);
    p->current->kind = kind;
    p->current->place = kind.place;
    SAP_PUSH(p->arena, p->declarations, p->current);
}

void add_property(parsing *p, word key, entries items)
{
    if (p->current->properties.count < LIMIT_LIST)
        SAP_PUSH(p->arena, p->current->properties, (property){key, items});
    else
        report_error(p->found, p->current->kind.place, "this block has more than %d lines", LIMIT_LIST);
}

void add_broken_property(parsing *p, word key)
{
    const node *broken = make_node(p, (node){.kind = NODE_BROKEN, .place = key.place});
    add_property(p, key, add_entry(p, (entries){0}, (entry){.value = broken}));
}
