/* The linear mixed model y = X beta + error, whose errors have one of the structures of covariance.h. It is
 * fitted by REML (Patterson and Thompson 1971) or ML, with Fisher scoring and then Newton's method on
 * analytic derivatives (Jennrich and Schluchter 1986; Wolfinger, Tobias and Sall 1994). */
#ifndef SAP_STATS_MIXED_MODEL_H
#define SAP_STATS_MIXED_MODEL_H

#include "stats/core/groups.h"
#include "stats/core/matrix.h"
#include "stats/mixed/covariance.h"

typedef struct {
    sap_structure structure;
    sap_matrix x; /* of full rank; the fit is quicker for every zero in it */
    const double *y;
    const double *weights; /* positive, and divide the residual variances; NULL for none */
    sap_groups groupings[SAP_MAX_GROUPINGS];
    const double *slope;
    sap_groups subjects; /* needed for a series, in which none may have a visit twice */
    const size_t *visit;
    const size_t *group; /* NULL if there is one */
} sap_mixed_data;

typedef struct {
    bool restricted; /* REML */
    bool expected_information;
    bool kenward_roger;
    bool likelihood_only;
    bool weighted_design;
    bool unit_variance; /* the one residual variance is 1, and is not estimated */
    const sap_qr *qr;   /* of x, or of x with aliased columns among its own, if the caller has one */
} sap_mixed_settings;

typedef enum {
    SAP_MIXED_CONVERGED,
    SAP_MIXED_EXACT_FIT, /* the fixed effects leave no residuals */
    SAP_MIXED_TOO_LARGE,
    SAP_MIXED_SINGULAR, /* the likelihood rises towards a covariance matrix that has no inverse */
    SAP_MIXED_NOT_CONVERGED,
} sap_mixed_status;

typedef enum {
    SAP_PARAMETER_FREE,
    SAP_PARAMETER_AT_ZERO,
    SAP_PARAMETER_UNUSED,       /* no row, or pair of rows, depends on it */
    SAP_PARAMETER_UNIDENTIFIED, /* the data cannot tell it from the others, or from the fixed effects */
} sap_parameter_state;

typedef struct {
    sap_mixed_status status;
    double minus2ll;
    size_t steps;
    const struct sap_mixed_search *search; /* where it ended, with y divided by `y_scale` */
    double y_scale;

    sap_parameters parameters;
    const double *theta;
    const sap_parameter_state *states;
    size_t identified;      /* how many parameters the likelihood depends on */
    bool slope_is_singular; /* the intercept and the slope have a correlation of 1 or -1, or no variance */

    const double *coefficients;
    sap_matrix undetermined; /* directions in which their variance depends on an unidentified parameter */
    const double *residuals; /* given the predicted random effects */

    /* These are for the better conditioned columns x basis. */
    sap_matrix basis;
    sap_matrix covariance;
    sap_matrix adjusted;           /* Kenward and Roger's, if it was asked for; else `covariance` */
    const sap_matrix *sensitivity; /* the derivative of `covariance` by each parameter, on some scale */
    sap_matrix theta_covariance;   /* on that scale; zero for what is held */
    sap_matrix design;             /* x basis */
    const double *pull;            /* V^-1 (y - X beta): a row's score is this times its row of `design` */
    sap_matrix weighted_design;    /* V^-1 `design`, if it was asked for */
} sap_mixed_fit;

sap_mixed_fit sap_fit_mixed(sap_arena *arena, const sap_mixed_data *data, sap_mixed_settings settings);

#endif
