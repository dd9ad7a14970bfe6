/* The types and expressions of a checked plan. The items that they refer to are in plan.h. */
#ifndef CHECK_PLAN_EXPRESSIONS_H
#define CHECK_PLAN_EXPRESSIONS_H

#include "catalogue/declarations.h"
#include "catalogue/functions.h"
#include "check/check.h"
#include "syntax/files.h"

typedef struct plan_item plan_item;
typedef struct plan_dataset plan_dataset;
typedef struct plan_variable plan_variable;
typedef struct plan_value plan_value;
typedef struct plan_output plan_output;
typedef struct plan_model plan_model;
typedef struct expr expr;
typedef struct frame frame;

typedef SAP_VECTOR(plan_item *) plan_items;
typedef SAP_VECTOR(plan_variable *) plan_variables;
typedef SAP_VECTOR(const expr *) exprs;
typedef SAP_VECTOR(const char *) strings;
typedef SAP_VECTOR(double) numbers;

#define AS_LIST(type, vector) ((type){(vector).count, (vector).items})

/* ---- Types ---- */

/* A category's levels are declared, or are those that the data give `levels_of`. With neither, a value is
 * held as its text. */
typedef struct {
    sap_type base;
    sap_strings levels;
    plan_variable *levels_of;
    int decimals;    /* of a duration: 0 if it is whole days */
    bool is_missing; /* the word `missing`, which fits any type */
    bool is_broken;  /* already reported; it fits anywhere, so that one mistake gives one message */
    bool has_competing, has_entry; /* of a time to event: some of its values may */
} plan_type;

typedef enum { HELD_AS_NUMBER, HELD_AS_CODE, HELD_AS_TEXT, HELD_AS_EVENT_TIME } holding;

holding held_as(plan_type type);
sap_strings declared_levels(plan_type type); /* with yes/no's */
const char *type_name(sap_type type);        /* "a number" */

/* ---- Expressions ---- */

/* The current row of a dataset: the one being derived, or one that an aggregate stands at. */
struct frame {
    plan_dataset *dataset;
    const char *name; /* as written: a population's, after `over` */
    const frame *outer;
    const frame *owner; /* the frame that says who the subject is; NULL if there is none */
    int depth;
};

/* output[selectors].stat */
typedef struct {
    const char *text;
    plan_item *output; /* or a check */
    const char *population, *endpoint, *model, *stat;
    span stat_place;
    exprs cells; /* texts */
} plan_selection;

/* A bound that a condition puts on a column, by which rows can be skipped: centre + limit * unit. */
typedef struct {
    plan_variable *variable;
    bool is_upper;
    const expr *centre; /* NULL for zero */
    const expr *limit;
    double unit;
} row_bound;

/* How an aggregate visits its rows, if not in the file's order. */
typedef struct {
    plan_variable *column;
    const expr *centre; /* if the nearest to this comes first */
    bool is_downward;
    bool stops_early;
} row_walk;

typedef struct {
    const aggregate_entry *entry;
    const frame *frame; /* NULL for a list */
    bool over;
    exprs values; /* one, or the list's */
    const expr *where;
    exprs keys;
    exprs parameters;
    const expr *empty;
    plan_dataset *expects_rows;
    SAP_VECTOR(row_bound) bounds;
    row_walk walk;
} plan_aggregate;

typedef enum {
    EXPR_CONSTANT, /* `constant`, as a number or a code; NaN is missing */
    EXPR_TEXT,
    EXPR_VARIABLE,
    EXPR_TEMPLATE, /* `c` of the operands; $* is all of them from the second, $v `variable`, $x `value` */
    EXPR_CHOICE,   /* condition, result, condition, result, ..., otherwise */
    EXPR_COALESCE,
    EXPR_LOGIC, /* `c` of two operands; the second is not evaluated if the first is `constant` */
    EXPR_AGGREGATE,
    EXPR_RESULT, /* `c` of `selection` */
} expr_kind;

/* What a template means, where that lets rows be skipped. */
typedef enum {
    RELATION_NONE,
    RELATION_BELOW,
    RELATION_ABOVE,
    RELATION_EQUAL,
    RELATION_BETWEEN,
    RELATION_DAY_OF,
    RELATION_AMONG,
} relation;

/* The use of a `define` that an expression is the expansion of. What came from an argument has its place. */
typedef struct define_use {
    const declaration *define;
    const node *call;
    const struct define_use *inner; /* if the body is itself such a use */
} define_use;

struct expr {
    expr_kind kind;
    plan_type type;
    span place;
    relation relation;
    const char *c; /* also a text, and a constant's meaning for a comment */
    exprs operands;
    double constant;
    bool is_constant;
    bool expects_decision; /* an `if` or `case` that has an answer where its first condition is missing */
    bool makes_names;      /* its levels are made from its operands', and are not those */

    plan_variable *variable;
    const frame *frame; /* a variable's row, or the owner of its subject */
    plan_value *value;
    const plan_aggregate *aggregate;
    const plan_selection *selection;
    const define_use *use; /* may be NULL */

    /* What it depends on: a bit for each frame's depth. */
    uint32_t rows_used, subjects_used;
    bool uses_case;
    bool has_effects; /* may leave a notice, draw a random number or take long */
};

/* An expression that becomes a C function. */
typedef struct {
    const expr *body;
    const frame *root; /* NULL for one of the whole trial */
} formula;

/* A `when:` or `fallback_when:`, compiled for each population and endpoint that it tells apart. */
typedef struct {
    plan_variable *population, *endpoint; /* NULL for any */
    const expr *body;
} condition_case;

typedef struct {
    const char *text, *in_words;
    span place;
    unsigned uses; /* sap_this */
    SAP_VECTOR(condition_case) cases;
} plan_condition;

#endif
