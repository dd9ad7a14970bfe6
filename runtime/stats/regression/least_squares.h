/* Weighted least squares by Householder QR. */
#ifndef SAP_STATS_REGRESSION_LEAST_SQUARES_H
#define SAP_STATS_REGRESSION_LEAST_SQUARES_H

#include "stats/core/tall.h"

typedef struct {
    double *coefficients;
    double *residuals; /* y minus its fitted value; all zero if they are only rounding */
    double squares;    /* their weighted sum of squares */
    double minus2ll;   /* at the maximum of the normal likelihood */
    sap_tall_qr factors;
    sap_matrix basis; /* R^-1: times its transpose, the inverse of x' W x */
} sap_least_squares_fit;

/* x has full rank, and its first dense column is the intercept. `weights` are positive, or NULL. `qr` may
 * give the factors of x if it has no levels or weights and they are at hand. False if the weights cost x its
 * rank. */
bool sap_least_squares(sap_arena *arena, sap_tall x, const double *y, const double *weights, const sap_qr *qr,
                       sap_least_squares_fit *fit);

#endif
