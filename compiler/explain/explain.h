/* What the parts of `sapc explain` share. Methods are described from the catalogue, with no case for any. */
#ifndef EXPLAIN_EXPLAIN_H
#define EXPLAIN_EXPLAIN_H

#include "check/plan.h"
#include "explain/markdown.h"

const char *explain_plan(sap_arena *arena, const checked_plan *plan); /* as Markdown */

typedef struct {
    sap_arena *arena;
    const checked_plan *plan;
    sap_text out;
    const char *heading; /* waits for the first thing under it */
} explainer;

void say(explainer *x, const char *format, ...) SAP_PRINTF(2, 3);

/* All are Markdown. "**Age** (`age`)"; the text after `=`; " Plan section 4.1. Note: ...". */
const char *item_title(const explainer *x, const plan_item *item);
const char *definition_of(const explainer *x, const plan_item *item);
const char *item_remarks(const explainer *x, const plan_item *item);
const char *type_words(const explainer *x, const plan_variable *variable); /* with its unit and levels */
const char *variable_names(const explainer *x, plan_variables variables);

/* One point of a list, `depth` lists in. */
void say_point(explainer *x, int depth, const char *phrase, const char *end);
void explain_argument(explainer *x, int depth, const arguments *given, const argument *one);
void explain_call(explainer *x, int depth, const arguments *call); /* each of its own options */

void explain_data(explainer *x);
void explain_variables(explainer *x);
void explain_values(explainer *x);
void explain_output(explainer *x, const plan_output *output);
void explain_outputs(explainer *x);

#endif
