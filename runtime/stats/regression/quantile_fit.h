/* Quantile regression (Koenker and Bassett 1978). */
#ifndef SAP_STATS_REGRESSION_QUANTILE_FIT_H
#define SAP_STATS_REGRESSION_QUANTILE_FIT_H

#include "stats/core/matrix.h"
#include "stats/core/random.h"

/* x has full rank, and tau lies strictly between 0 and 1. */
typedef struct {
    sap_matrix x;
    const double *y;
    double tau;
} sap_quantile_problem;

typedef struct {
    bool converged;
    double *coefficients; /* a vertex: as many residuals as columns, or more, are zero */
    double *residuals;
    double *duals; /* of each row, from tau - 1 to tau */
    double objective;
    const bool *is_free; /* of each column: the rows of positive weight do not determine it */
} sap_quantile_fit;

/* Minimises the sum of check losses. `weights`, which may be zero, and `start` may be NULL. */
sap_quantile_fit sap_quantile_solve(sap_arena *arena, const sap_quantile_problem *problem,
                                    const double *weights, const double *start);

/* The rest take a fit without weights. */
bool sap_quantile_is_unique(sap_arena *arena, const sap_quantile_problem *problem,
                            const sap_quantile_fit *fit);

/* The least (`side` -1) or greatest (1) value of a combination of the coefficients, over every solution. NaN
 * if the search fails. */
double sap_quantile_extreme(sap_arena *arena, const sap_quantile_problem *problem,
                            const sap_quantile_fit *fit, const double *combination, double side);

typedef struct {
    sap_matrix covariance; /* without cells if there is none */
    sap_matrix basis;      /* if it has cells, the coefficients' is basis covariance basis' */
    sap_matrix unmeasured; /* directions in which the density is estimated as zero */
} sap_quantile_covariance;

/* Hendricks and Koenker's (1992) and Powell's (1991), on the bandwidth of Hall and Sheather (1988). */
sap_quantile_covariance sap_quantile_sandwich(sap_arena *arena, const sap_quantile_problem *problem,
                                              const sap_quantile_fit *fit);
sap_quantile_covariance sap_quantile_kernel(sap_arena *arena, const sap_quantile_problem *problem,
                                            const sap_quantile_fit *fit);

/* Resamples rows. A resample that leaves one of the `needed` columns undetermined is drawn again. */
sap_quantile_covariance sap_quantile_bootstrap(sap_arena *arena, const sap_quantile_problem *problem,
                                               const sap_quantile_fit *fit, const bool *needed,
                                               size_t resamples, uint64_t seed);

#endif
