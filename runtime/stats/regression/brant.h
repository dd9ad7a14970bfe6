/* Brant's (1990) test of proportional odds: a logistic regression at each cut, and whether their slopes
 * differ. */
#ifndef SAP_STATS_REGRESSION_BRANT_H
#define SAP_STATS_REGRESSION_BRANT_H

#include "stats/core/matrix.h"

/* The first cut's slopes less those of each later one. */
typedef struct {
    const double *differences; /* NULL if the fit at some cut has no finite maximum */
    sap_matrix covariance;
} sap_slope_differences;

/* x has no intercept, and y runs from 0 to `cuts`, which is at least 2. */
sap_slope_differences sap_brant_differences(sap_arena *arena, sap_matrix x, const double *y, size_t cuts);

#endif
