/* Logistic, Poisson and negative binomial regression (McCullagh and Nelder 1989; Lawless 1987). The columns
 * of x span the intercept. An exposure multiplies the mean. */
#ifndef SAP_STATS_REGRESSION_GLM_H
#define SAP_STATS_REGRESSION_GLM_H

#include "stats/regression/likelihood_fit.h"

typedef enum { SAP_GLM_LOGISTIC, SAP_GLM_POISSON, SAP_GLM_POISSON_IDENTITY } sap_glm_family;

/* The covariance is from the expected information. With the identity link, it has not converged unless every
 * fitted mean is positive. */
sap_likelihood_fit sap_glm_fit(sap_arena *arena, sap_glm_family family, const sap_model_data *data);

/* Marks the zero counts whose means can be sent to zero without moving that of a positive count. */
void sap_find_vanishing_means(sap_arena *arena, sap_matrix x, const double *y, bool *separated);

/* The variance is mu + dispersion mu^2. Where the counts vary no more than Poisson counts, the dispersion is
 * zero and the fit is Poisson's. The observed information is joint in the coefficients and the dispersion. */
sap_likelihood_fit sap_negative_binomial_fit(sap_arena *arena, const sap_model_data *data, bool is_observed,
                                             double *dispersion);

/* 1 / (1 + exp(-x)), and its log. */
double sap_expit(double x);
double sap_log_expit(double x);

#endif
