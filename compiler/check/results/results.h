/* The rows that a resolved output will have, and whether a selection picks one. */
#ifndef CHECK_RESULTS_RESULTS_H
#define CHECK_RESULTS_RESULTS_H

#include "check/types/types.h"

/* One run of rows, with all that tells it from others. */
typedef struct {
    const plan_population *population;
    const plan_variable *endpoint; /* NULL if there is none, or it is a dataset */
    const plan_model *model;
    const result_rows *rows;
} row_source;

typedef SAP_VECTOR(row_source) row_sources;

/* ---- result_rows.c ---- */

/* Those that the selection's population, endpoint, model and statistic allow. */
row_sources sources_of(checker *c, const plan_selection *selection);
const char *option_lacking(const plan_output *output, const char *stat); /* that would give it, or NULL */
bool has_known_rows(checker *c, const plan_item *output);
bool gives_stat(checker *c, const arguments *given, const char *stat, near_miss *miss);
bool list_groups(checker *c, const plan_output *output, row_source source,
                 strings *groups);                                  /* false if open */
plan_variables by_variables(checker *c, const plan_output *output); /* all that may be in the `by` cell */

/* ---- picks.c ---- */

void record_cells(checker *c, const plan_selection *selection); /* and the `name` of each "name=Level" */
bool check_picks_one(checker *c, plan_selection *selection, span place);
bool check_cells_exist(checker *c, const plan_selection *selection);

#endif
