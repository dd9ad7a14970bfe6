/* Accelerated failure times: the log time is linear in the covariates, plus a scale times an error of a known
 * distribution (Kalbfleisch and Prentice 2002, chapter 3). */
#ifndef SAP_STATS_SURVIVAL_FAILURE_TIME_H
#define SAP_STATS_SURVIVAL_FAILURE_TIME_H

#include "sap/accelerated_failure.h"
#include "stats/regression/likelihood_fit.h"
#include "stats/survival/risk_sets.h"

/* Times are positive, some are events, and x spans an intercept. `minus2ll` is of the times, not their logs.
 * The covariance is that of the coefficients alone, in the fit's basis. */
sap_likelihood_fit sap_fit_failure_times(sap_arena *arena, const sap_follow_up *follow_up, sap_tall x,
                                         sap_failure_distribution distribution, double *scale);

#endif
