/* What each name in a plan resolved to. The checker records this for an editor, and otherwise not at all. */
#ifndef CHECK_USES_H
#define CHECK_USES_H

#include "check/plan.h"

typedef enum {
    USE_OF_ITEM,
    USE_DECLARES,     /* the item */
    USE_PERHAPS,      /* of the item, where only another use can tell: a term of a model by itself */
    USE_OF_PARAMETER, /* of the define `item` */
    USE_OF_OPTION,    /* `one` of `given`; NULL if there is no such option */
    USE_OF_SIGNATURE, /* `given`, with its defaults; the place is the call, or the declaration's name */
    USE_OF_FUNCTION,
    USE_OF_STATISTIC,
    USE_OF_KEYWORD,
    USE_OF_CELL, /* a selector in quotes */
    USE_UNKNOWN, /* in an expression; `item` is the subjects, where their variables are out of scope */
} use_kind;

/* A place in a define or a model has one for each time that it is checked. */
typedef struct {
    use_kind kind;
    span place;
    const plan_item *item;
    size_t parameter;
    const arguments *given;
    const argument *one;
} name_use;

typedef struct {
    SAP_VECTOR(name_use) list;
    plan_items items; /* by id */
    span cursor;      /* if it has a file, checking ends once the word there has been met */
    bool has_met_cursor;
} plan_uses;

/* The plan as far as it could be checked, whatever its errors. */
const checked_plan *check_with_uses(plan_syntax syntax, diagnostics *found, plan_uses *uses);

#endif
