/* Binomial, Poisson and negative binomial regression (McCullagh and Nelder 1989; Lawless 1987). The columns
 * of x span the intercept. An exposure multiplies the mean. All but Firth's fit take levels. */
#ifndef SAP_STATS_REGRESSION_GLM_H
#define SAP_STATS_REGRESSION_GLM_H

#include "stats/regression/family.h"
#include "stats/regression/likelihood_fit.h"

/* Of any family but the normal. The covariance is from the expected information. It has not converged if a
 * fitted mean is at an edge of its range. */
sap_likelihood_fit sap_glm_fit(sap_arena *arena, sap_glm_family family, const sap_model_data *data);

/* Logistic regression with Firth's penalty, which leaves no row separated. The covariance and minus2ll are
 * those of the plain likelihood at its estimate. */
sap_likelihood_fit sap_firth_fit(sap_arena *arena, const sap_model_data *data);

/* What the rows' log likelihoods leave out. */
double sap_glm_constant(sap_glm_family family, const sap_model_data *data);

/* Marks the zero counts whose means can be sent to zero without moving that of a positive count. */
void sap_find_vanishing_means(sap_arena *arena, sap_matrix x, const double *y, bool *separated);

/* The variance is mu + dispersion mu^2. Where the counts vary no more than Poisson counts, the dispersion is
 * zero and the fit is Poisson's. The observed information is joint in the coefficients and the dispersion. */
sap_likelihood_fit sap_negative_binomial_fit(sap_arena *arena, const sap_model_data *data, bool is_observed,
                                             double *dispersion);

#endif
