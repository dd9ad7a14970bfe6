/* Regressions that condition on each group's total, and so need no coefficient for the group. What only the
 * groups without information could tell is `undetermined`, as is what is separated. */
#ifndef SAP_STATS_REGRESSION_CONDITIONAL_H
#define SAP_STATS_REGRESSION_CONDITIONAL_H

#include "stats/regression/likelihood_fit.h"

/* The exact conditional likelihood of 0/1 outcomes. x has no intercept. */
sap_likelihood_fit sap_conditional_logistic_fit(sap_arena *arena, const sap_model_data *data);

/* The fixed-effects negative binomial model of Hausman, Hall and Griliches (1984). x has an intercept. If the
 * counts vary no more than Poisson counts within the groups, the intercept is infinite; the fit is then its
 * limit, the conditional Poisson model, and is `at_edge`. If no group has events in two rows, it is
 * the other limit, and `is_concentrated`. */
sap_likelihood_fit sap_conditional_negative_binomial_fit(sap_arena *arena, const sap_model_data *data);

#endif
