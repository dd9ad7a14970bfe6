/* Types, and the making of typed expressions. Nothing here reads syntax. */
#ifndef CHECK_TYPES_TYPES_H
#define CHECK_TYPES_TYPES_H

#include "check/items/items.h"

/* What `this.` means in a condition. */
typedef struct {
    plan_output *output;
    const arguments *model; /* in `fallback_when:` */
    plan_variable *population, *endpoint;
    unsigned uses;        /* sap_this: what it depends on */
    unsigned tells_apart; /* ... and what it must be compiled apart for */
} case_context;

typedef struct {
    const frame *frame; /* the innermost; NULL for the whole trial */
    const frame *root;  /* `this` */
    case_context *this_case;
    bool in_previous;
    const node *conjunction; /* the whole `a and b and ...` of which this is a part, or NULL */
    plan_dataset *simulating;
    plan_variable *drawing;
    bool draws_count; /* in `rows(...)` or `where:` of a simulation */
} scope;

static inline bool may_draw(const scope *s)
{
    return s->drawing || s->draws_count;
}

/* Whether a bare name and `this.` may mean different rows. */
static inline bool has_inner_row(const scope *s)
{
    return s->root && s->frame != s->root;
}

/* ---- hoist.c ---- */

void give_formula(checker *c, plan_variable *variable, const expr *body, const frame *root);
plan_variable *hidden_variable(checker *c, const expr *e, const frame *root, const char *name);
plan_value *hidden_value(checker *c, const expr *e);
const expr *hoist_invariant(checker *c, const scope *s, const expr *e);
const expr *as_column(checker *c, const scope *s, const expr *e, bool as_levels);
const expr *with_levels(checker *c, const scope *s, const expr *e); /* not held as text */

/* ---- types.c ---- */

extern const char partial_date_cure[]; /* ends a message */

plan_type plain_type(sap_type base);
const char *types_words(checker *c, unsigned types); /* "a number or a date" */
const char *quoted_list(checker *c, sap_strings texts, const char *last);
void join_levels(checker *c, strings *all, sap_strings more); /* adds those that are new */
bool same_levels(plan_type a, plan_type b);
int joint_decimals(int a, int b);
void widen_type(plan_type *type, plan_type other); /* to hold the other's values too */
expr *with_level_list(checker *c, const char *template, plan_type type, const expr *e, sap_strings levels);
bool has_type(const expr *e, unsigned types);
bool require_type(checker *c, const expr *e, unsigned types, const char *role); /* false if broken, too */
const expr *level_constant(checker *c, const expr *text, plan_type type, const char *owner);
const expr *as_text(checker *c, const expr *e);
const expr *as_number(checker *c, const expr *e); /* codes from 0 */
const expr *convert(checker *c, const expr *e, plan_type type);
/* Brings them to one type, and returns it. */
plan_type unify(checker *c, exprs *values, const char *role);

/* ---- build.c ---- */

expr *new_expr(checker *c, expr_kind kind, plan_type type, span place);
void add_operand(checker *c, expr *e, const expr *operand);
void absorb(expr *e, const expr *part); /* takes on what the part depends on */
const expr *broken(checker *c, span place);
const expr *refuse(checker *c, span place, const char *format, ...) SAP_PRINTF(3, 4);
const expr *constant_of(checker *c, plan_type type, double value, span place);
const expr *text_constant(checker *c, const char *text, span place);
/* Either operand may be NULL. */
expr *template_of(checker *c, const char *template, plan_type type, span place, const expr *a, const expr *b);
const expr *variable_at(checker *c, plan_variable *variable, const frame *at, span place);
const expr *value_of(checker *c, plan_value *value, span place);
const char *expr_words(checker *c, const expr *e);
frame *new_frame(checker *c, plan_dataset *dataset, const frame *outer, bool owns_subject);
scope row_scope(checker *c, plan_dataset *dataset);

#endif
