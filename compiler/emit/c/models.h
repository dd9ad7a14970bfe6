/* The parts of a model's initialiser, which models.c and contests.c share. */
#ifndef EMIT_C_MODELS_H
#define EMIT_C_MODELS_H

#include "emit/c/emitter.h"

/* Variants of a model mostly differ either in the last of its terms, or in the clauses that follow. These are
 * C strings, or macros for them. All are NULL if it is kept whole, and `last_term` if it has few terms. */
typedef struct {
    const char *what, *last_term, *how;
} split_description;

split_description description_parts(emitter *e, const plan_model *model);
const char *fit_opening(const emitter *e, const plan_model *model, const char *name); /* up to its options */
const char *fit_function(emitter *e, const plan_model *model);
initialiser model_traits(emitter *e,
                         const plan_model *model); /* all but its name, fit, words and variables */
void add_fit(emitter *e, initialiser *fields, const plan_model *model);
void add_description(emitter *e, initialiser *fields, const plan_model *model);
void add_roles(emitter *e, initialiser *fields, const arguments *given);

void add_contest(emitter *e, initialiser *fields, const plan_model *whole);

#endif
