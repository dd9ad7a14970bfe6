/* The syntax tree. Every declaration has one shape, and every node keeps its place. */
#ifndef SYNTAX_TREE_H
#define SYNTAX_TREE_H

#include "syntax/source.h"

typedef struct node node;
typedef SAP_VECTOR(const node *) nodes;

typedef struct {
    const char *text; /* NULL if absent */
    span place;
} word;

typedef SAP_VECTOR(word) words;

typedef enum { KEY_NONE, KEY_NAME, KEY_STRING, KEY_NUMBER } key_kind;

/* An argument of a call, an item of a list or an item of a property. */
typedef struct {
    key_kind key_kind;
    word key;
    const node *value;
    const char *label;
    const char *variant; /* of one that the checker made from each(...) */
} entry;

typedef SAP_VECTOR(entry) entries;

/* from d where ... by ... */
typedef struct {
    bool over;
    const node *dataset;
    const node *where;
    nodes order;
} range;

typedef enum {
    NODE_BROKEN, /* a syntax error, already reported */
    NODE_NAME,
    NODE_NUMBER,
    NODE_DURATION, /* `number` of the unit `name` */
    NODE_STRING,
    NODE_YES,
    NODE_NO,
    NODE_MISSING,
    NODE_LIST,
    NODE_CALL,
    NODE_MEMBER,   /* left.name */
    NODE_INDEX,    /* left[entries] */
    NODE_IF,       /* if left then right else third */
    NODE_OPERATOR, /* `name` is its spelling; a unary one has no right */
    NODE_BETWEEN,  /* left between right and third */
    NODE_IN,
    NODE_IS_MISSING,
    NODE_IS, /* left is right, which is yes or no */
} node_kind;

struct node {
    node_kind kind;
    span place;
    word name; /* also a string's text, and a number's spelling */
    double number;
    const node *left, *right, *third;
    entries entries;
    const range *range;
    bool negated; /* not in; is not missing */
    bool bracketed;
    int depth;
    const char *spelling; /* of one that the checker made, in place of its source */
};

typedef struct {
    word key;
    entries items;
} property;

typedef SAP_VECTOR(property) properties;

typedef struct {
    span place;
    word kind;
    word dataset; /* of dataset.name */
    word name;
    words parameters;
    word label;
    const node *value;
    const node *where;
    properties properties;
    bool broken; /* part of it was lost to a syntax error */
} declaration;

typedef SAP_VECTOR(const declaration *) declarations;

bool is_name(const node *n, const char *name);
bool is_call(const node *n, const char *name);
bool is_operator(const node *n, const char *spelling);
bool same_node(const node *a, const node *b);
const property *find_property(const properties *list, const char *key);

/* Whether `part`, written as the left or another operand of `whole`, would be read as something else. */
bool needs_brackets(const node *whole, const node *part, bool is_left);

/* One spelling whatever the spacing, as results name a term: log(x), x^2, (a + b) / 2. */
const char *node_text(sap_arena *arena, const node *n);

#endif
