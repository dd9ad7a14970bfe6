/* The forms of expression, which nest and so call one another. For this room alone. */
#ifndef CHECK_EXPRESSIONS_FORMS_H
#define CHECK_EXPRESSIONS_FORMS_H

#include "check/expressions/expressions.h"

/* ---- lists.c ---- */

const expr *refuse_list(checker *c, const scope *s, const node *n); /* where a value is wanted */

/* ---- names.c ---- */

const expr *check_name(checker *c, const scope *s, const node *n);
const expr *check_member(checker *c, const scope *s, const node *n);
plan_variable *visible_variable(checker *c, const scope *s, plan_dataset *dataset, const char *name);
const expr *use_variable(checker *c, const scope *s, plan_variable *variable, const frame *at, span place);

/* ---- comparisons.c ---- */

void mention_level(checker *c, plan_variable *owner, const char *level); /* `owner` may be NULL */
const expr *check_comparison(checker *c, const scope *s, const node *n);
int sign_of_sum(const expr *e);                  /* 1 for a + b, -1 for a - b, else 0 */
bool is_same_cell(const expr *a, const expr *b); /* one variable, in one row */
const expr *check_between(checker *c, const scope *s, const node *n);
const expr *check_in(checker *c, const scope *s, const node *n);

/* ---- calls.c ---- */

const expr *check_call(checker *c, const scope *s, const node *n);
const expr *check_operator(checker *c, const scope *s, const node *n);
const expr *first_known(checker *c, exprs values, span place, const char *role);

/* ---- categories.c ---- */

const expr *check_cut(checker *c, const scope *s, const node *n);
const expr *check_case(checker *c, const scope *s, const node *n);
const expr *check_category(checker *c, const scope *s, const node *n);
const expr *check_cross(checker *c, const scope *s, const node *n);

/* ---- texts.c ---- */

const expr *made_text(checker *c, const scope *s, expr *e); /* for every function that makes one */
const expr *check_text(checker *c, const scope *s, const node *n);
const expr *check_joined_text(checker *c, const scope *s, const node *n);

/* ---- event_times.c ---- */

const expr *check_time_to_event(checker *c, const scope *s, const node *n);

/* ---- aggregates.c ---- */

enum { KEY_TYPES = TYPES_ANY & ~(TYPES_TIME_TO_EVENT | TYPES_PARTIAL_DATE) }; /* of `by` */

const expr *check_aggregate(checker *c, const scope *s, const node *n);

/* ---- neighbours.c ---- */

const expr *check_previous(checker *c, const scope *s, const node *n);

/* ---- bounds.c ---- */

bool is_template(const expr *e, const char *template);
double unit_of(const expr *e); /* the seconds in the unit of `minutes(...)` and its like; else 0 */
void find_walk(checker *c, plan_aggregate *a);

/* ---- selections.c ---- */

const expr *check_result(checker *c, const scope *s, const node *n);
void try_selectors(checker *c, const scope *s, const node *n); /* that have no statistic yet */
const expr *check_failed(checker *c, const scope *s, const node *n);
const expr *as_wanted(checker *c, const expr *e, unsigned types); /* a yes/no result is also 1 or 0 */

/* ---- conditions.c ---- */

const expr *check_this_case(checker *c, const scope *s, const node *n);
plan_variable *case_variable(const scope *s, const char *name);        /* of `by:`; NULL if there is none */
bool uses_this(checker *c, const scope *s, sap_this part, span place); /* false, reported, if it has none */

/* ---- simulate.c ---- */

plan_variable *latent_variable(const plan_dataset *dataset, const char *name);
const expr *simulated_variable(checker *c, const scope *s, plan_variable *variable, const frame *at,
                               span place);
bool simulate_first(checker *c, const scope *s, plan_dataset *dataset, span place);
const expr *simulated_previous(checker *c, const scope *s, const node *n);

/* ---- draws.c ---- */

const entry *cluster_of_draw(const node *n); /* its `cluster:`, or NULL */
const expr *check_cluster_draw(checker *c, const scope *s, const node *n);
const expr *check_choose(checker *c, const scope *s, const node *n);
const expr *check_randomise(checker *c, const scope *s, const node *n);
const expr *fit_to_column(checker *c, const plan_variable *column, const expr *drawn);

#endif
