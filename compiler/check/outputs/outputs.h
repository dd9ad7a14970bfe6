/* Outputs, with their populations, treatments and estimands. */
#ifndef CHECK_OUTPUTS_OUTPUTS_H
#define CHECK_OUTPUTS_OUTPUTS_H

#include "check/options/options.h"

/* ---- outputs.c ---- */

void resolve_output(checker *c, plan_output *output);

/* ---- chapters.c ---- */

void resolve_passages(checker *c, plan_output *chapter);
void resolve_chapters(checker *c, plan_output *report);
void warn_of_idle_chapters(checker *c);

/* ---- arms.c ---- */

void check_population_treatments(checker *c); /* even of those that no output uses */
void resolve_populations(checker *c, const site *at, plan_output *output);
void check_models_suit_demands(checker *c, const plan_output *output); /* even of a faulty output */
unsigned traits_of(checker *c, const plan_model *model); /* its method's, as its options leave them */
void check_models_suit_arms(checker *c, const plan_output *output);
void check_events(checker *c, const site *at, const plan_output *output);
void check_output_fits(checker *c, const site *at, const plan_output *output);

/* ---- margin.c ---- */

void check_margin_suits_models(checker *c, const plan_output *output);

/* ---- layout.c ---- */

/* Of a sound output: that the keys, cells and variables that its layout names are there. */
void check_layout(checker *c, const site *at, const plan_output *output);

/* ---- estimand.c ---- */

void make_estimand_act(checker *c, plan_output *estimand);
/* For an output that may name one. Takes its population, treatment and endpoint; false if it is broken. */
bool adopt_estimand(checker *c, plan_output *output, written_arguments *written);
void filter_by_estimand(checker *c, plan_output *output);

/* ---- measures.c ---- */

void check_models_give_measure(checker *c, const plan_output *output); /* of an output with an estimand */
void note_measures_of_models(checker *c,
                             const plan_output *output); /* for `truth:`, `pool:` and `benefit:` */

/* "the odds ratio", or NULL for a model that estimates no contrast. */
const char *measure_words(checker *c, const plan_output *output, const plan_model *model);
/* Whether one number means the same in both, as it does if either estimates nothing. */
bool share_scale(checker *c, const plan_output *output, const plan_model *a, const plan_model *b);

#endif
