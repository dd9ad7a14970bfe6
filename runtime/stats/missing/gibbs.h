#ifndef SAP_STATS_MISSING_GIBBS_H
#define SAP_STATS_MISSING_GIBBS_H

#include "stats/missing/posterior.h"

/* Turns a draw from the plain regression into one with the random effects and the groups' own variances. It
 * is logistic if the draw has no `sd`. `basis` makes the observed rows of x orthonormal. */
void sap_gibbs_continue(sap_arena *arena, sap_random *random, const sap_observed_rows *rows, sap_matrix basis,
                        sap_posterior_draw *draw);

#endif
