/* The posterior of the normal linear model with an optional random intercept, independent normal priors on
 * the coefficients and half-t priors on the SDs (Gelman 2006). Given the SDs the coefficients are normal
 * (Lindley and Smith 1972), and the SDs are integrated numerically, so the posterior is a mixture of normals.
 */
#ifndef SAP_STATS_BAYESIAN_POSTERIOR_H
#define SAP_STATS_BAYESIAN_POSTERIOR_H

#include "stats/bayesian/law.h"
#include "stats/core/matrix.h"

typedef struct {
    sap_matrix x; /* of full rank */
    const double *y;
    size_t group_count; /* 0 for no random intercept; no group is empty */
    const size_t *group_of;
    const double *prior_means, *prior_sds;
    double sd_df, sd_scale;
} sap_posterior_data;

typedef struct {
    double share;
    const double *mean;
    sap_matrix precision; /* its Cholesky factor */
} sap_component;

typedef struct {
    SAP_VECTOR(sap_component) components;
    double *mean;
    sap_matrix covariance;
    double sigma, tau; /* the means of the residual and the random SD */
    double *fitted;    /* the mean of each row's expectation, with its random intercept */
} sap_posterior;

/* False if the integral does not converge, as when the model fits exactly. */
bool sap_posterior_of(sap_arena *arena, const sap_posterior_data *data, sap_posterior *posterior);

/* The posterior of one combination of the coefficients. */
typedef struct {
    size_t count;
    double *shares, *means, *sds;
    double mean, sd;
} sap_mixture;

sap_mixture sap_posterior_margin(sap_arena *arena, const sap_posterior *posterior, const double *combination);
double sap_mixture_above(const sap_mixture *mixture, double x);
double sap_mixture_quantile(const sap_mixture *mixture, double p);
sap_law sap_mixture_law(const sap_mixture *mixture);

#endif
