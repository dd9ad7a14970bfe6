/* What a resample of a value must make again, and what would make that wrong. */
#ifndef CHECK_RESAMPLING_H
#define CHECK_RESAMPLING_H

#include "check/types/types.h"

/* Fills each resampled value's `arms`, `carried` and `labels`. The treatments have been traced. */
void plan_resampling(checker *c);

exprs all_read_by(checker *c, const expr *e);  /* its operands, and all that its aggregate reads */
const expr *formula_of(const plan_item *item); /* may be NULL */

/* The first item that the value needs whose subjects or rows are chosen by a condition on both the value's
 * arms and something that is not permuted; or NULL. `is_needed` is by item. */
const plan_item *chooser_by_arm_and_fixed(checker *c, const plan_value *value, const bool *is_needed);

#endif
