/* What the treatments are made from, which a blinded run must mask with them or withhold. */
#ifndef CHECK_TREATMENTS_H
#define CHECK_TREATMENTS_H

#include "check/types/types.h"

enum { TYPES_NAMED = TYPES_LEVELS & ~TYPES_YESNO };

/* Marks each variable that hands its levels on to a treatment `is_treatment`, and each from which one is
 * coded `reveals_treatment`. */
void trace_treatments(checker *c);

/* The variable whose values this one repeats in other rows, or NULL. */
plan_variable *original_of(const plan_variable *variable);

bool stacks_arms(const plan_dataset *dataset);

/* Visits an expression's operands, and the parts of its aggregate. */
typedef void visitor(checker *c, plan_item *item, const expr *e);
void visit_parts(checker *c, plan_item *item, const expr *e, visitor *visit);

#endif
