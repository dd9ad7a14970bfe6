/* Maximises a likelihood by Newton's method. A step that does not climb is halved, and where the information
 * is not positive definite its diagonal is raised until it is (Marquardt 1963). */
#ifndef SAP_STATS_CORE_NEWTON_H
#define SAP_STATS_CORE_NEWTON_H

#include "stats/core/matrix.h"

typedef struct {
    size_t count; /* of parameters */
    void *context;
    /* Returns the log likelihood, or a value that is not finite outside its domain. Adds the score and at
     * least the lower triangle of the information (minus the Hessian) to arrays that come zeroed. */
    double (*evaluate)(void *context, const double *at, double *score, sap_matrix information);
} sap_likelihood;

typedef enum {
    SAP_NEWTON_CONVERGED,
    SAP_NEWTON_UNBOUNDED, /* the likelihood levels off while the parameters keep moving along `step` */
    SAP_NEWTON_SINGULAR,  /* the score is zero, but the information there is not positive definite */
    SAP_NEWTON_FAILED,
} sap_newton_status;

typedef struct {
    sap_newton_status status;
    double *at;
    double *step;
    double log_likelihood;
    sap_matrix covariance; /* the inverse of the information at `at`, generalised if that is singular */
} sap_maximum;

/* Converges to about 1e-9 standard errors. `start` is NULL for zeros. Unless it fails, the last evaluation
 * is at the result. */
sap_maximum sap_newton(sap_arena *arena, const sap_likelihood *likelihood, const double *start);

#endif
