/* From syntax to typed expressions. */
#ifndef CHECK_EXPRESSIONS_EXPRESSIONS_H
#define CHECK_EXPRESSIONS_EXPRESSIONS_H

#include "check/types/types.h"

/* ---- expression.c ---- */

const expr *check_expression(checker *c, const scope *s, const node *n);
const expr *check_typed(checker *c, const scope *s, const node *n, unsigned types, const char *role);
bool check_constant(checker *c, const node *n, unsigned types, const char *role, double *number);
/* The same, but it leaves a notice where an `if` on a missing condition makes the whole missing. */
const expr *noticing_undecided(checker *c, const expr *e);
const expr *choice_of(checker *c, exprs conditions, exprs results, span place, const char *role);
const expr *logic_of(checker *c, bool is_and, const expr *a, const expr *b, span place);

/* ---- lists.c ---- */

const node *as_written_out(checker *c, const node *n);       /* expanded, and `steps(...)` as its list */
const node *with_lists_joined(checker *c, const node *call); /* `key: a, b` as `key: [a, b]` */
entries list_items(checker *c, const node *n);               /* one value stands for a list of one */

/* ---- names.c ---- */

plan_variable *population_named(checker *c, const char *name);

/* ---- comparisons.c ---- */

const expr *compare(checker *c, const scope *s, const char *spelling, const expr *a, const expr *b,
                    span place);
const expr *is_missing(checker *c, const expr *e, bool negated, span place);

/* ---- calls.c ---- */

const char *special_function(size_t i, bool *is_draw); /* those not in the catalogue; NULL after the last */
bool takes_plain_arguments(checker *c, const node *n, size_t least, size_t most, const char *form);

/* ---- categories.c ---- */

bool add_level(checker *c, strings *levels, const char *name, span place);

/* ---- groupings.c ---- */

/* A grouping as a sum of products of variables. A product with a number in it is left whole; and so, if
 * `keeps_codes`, is such a sum, since 100 * site + ward is meant as one code. */
typedef SAP_VECTOR(nodes) crossings;
crossings read_crossings(checker *c, const node *written, bool keeps_codes);
nodes grouping_variables(checker *c, crossings sum);
const node *crossing_of(checker *c, nodes variables, span place, bool is_whole); /* spelled site*period */

/* ---- pairs.c ---- */

/* What a join's condition implies of its two rows, which are `s->root` and `s->frame`; empty if nothing. */
join_alternatives find_join_bounds(checker *c, const scope *s, const expr *condition);

/* ---- selections.c ---- */

plan_selection *check_selection(checker *c, const scope *s, const node *n); /* NULL if it is broken */

/* ---- conditions.c ---- */

const node *condition_of(const arguments *given, const char *name);
const plan_condition *check_condition(checker *c, plan_output *output, const arguments *model, const node *n);

/* ---- simulate.c ---- */

void check_simulations(checker *c);

/* ---- wording.c ---- */

/* For a report: "Visit is \"Day 7\"". It must have been checked. `rows` may be NULL. */
const char *condition_in_words(checker *c, const plan_dataset *rows, const node *n);

#endif
