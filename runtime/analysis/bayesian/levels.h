/* The prior of an effect that the model lets differ between the levels of categories. */
#ifndef SAP_ANALYSIS_BAYESIAN_LEVELS_H
#define SAP_ANALYSIS_BAYESIAN_LEVELS_H

#include "analysis/regression/design_matrix.h"

typedef struct {
    SAP_VECTOR(size_t) columns; /* of x: the main effect, then its interactions with categories */
    /* L, where L L' is those coefficients' prior precision, in units of one level's. Without cells if the
     * effect is crossed with no category. */
    sap_matrix factor;
} sap_level_prior;

/* For the effect whose main column of x is `first`. `narrowness` is its prior's SD over that of other
 * coefficients. */
sap_level_prior sap_level_prior_of(sap_arena *arena, const sap_design_matrix *design, size_t first,
                                   double narrowness);

#endif
