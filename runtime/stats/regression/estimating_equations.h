/* Generalised estimating equations (Liang and Zeger 1986), as least squares on rows that are scaled and
 * rotated so that their working covariance is the identity. */
#ifndef SAP_STATS_REGRESSION_ESTIMATING_EQUATIONS_H
#define SAP_STATS_REGRESSION_ESTIMATING_EQUATIONS_H

#include "stats/core/groups.h"
#include "stats/regression/family.h"
#include "stats/regression/likelihood_fit.h"

typedef enum {
    SAP_EQUATIONS_SOLVED,
    SAP_EQUATIONS_TOO_FEW_PAIRS,
    SAP_EQUATIONS_NO_CORRELATION, /* its estimate is 1 or more, or not positive definite */
    SAP_EQUATIONS_AT_EDGE,
    SAP_EQUATIONS_NOT_CONVERGED,
} sap_equations_status;

typedef struct {
    sap_equations_status status;
    double *parameters;
    double correlation; /* NaN if no cluster has two rows, or the fit is exact */
    bool is_held;       /* at zero, because its estimate is lower than the largest cluster can have */
    double scale;
    sap_matrix correlations; /* between visits, if it is unstructured; NaN where no cluster has both */

    sap_matrix x;            /* the rotated rows, times `basis`: orthonormal */
    const double *residuals; /* of the rotated rows */
    sap_matrix basis;        /* times its transpose, the inverse of the working information */
} sap_equations;

/* The groups of `data` are the clusters, and `start` is the fit under independence. Unless `is_correlated`,
 * that is the solution. The correlation is exchangeable, or if `visits` has rows, unstructured across those.
 * A weight divides its row's variance. */
sap_equations sap_solve_equations(sap_arena *arena, sap_glm_family family, const sap_model_data *data,
                                  const double *start, bool is_correlated, sap_groups visits);

#endif
