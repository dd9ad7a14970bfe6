/* Draws unobserved values from their posterior predictive distribution, given a regression on the observed.
 */
#ifndef SAP_STATS_DESIGN_PREDICTIVE_H
#define SAP_STATS_DESIGN_PREDICTIVE_H

#include "stats/core/matrix.h"
#include "stats/core/random.h"

/* The first column of x is the intercept. An aliased column has no effect. */
typedef struct {
    sap_matrix x;
    const bool *observed; /* at least one row is */
    const bool *wanted;
    double *values; /* those observed are read, and those wanted written */
} sap_prediction;

/* Normal errors, with the usual flat prior (Rubin 1987). False if no degree of freedom is left. */
bool sap_draw_numbers(sap_arena *arena, sap_random *random, sap_prediction prediction);

/* The values are codes below `levels`. Each level in turn is told from those above it by a logistic
 * regression, whose coefficients are drawn from their normal approximation. False if one does not converge.
 */
bool sap_draw_levels(sap_arena *arena, sap_random *random, sap_prediction prediction, size_t levels);

#endif
