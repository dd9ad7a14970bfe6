/* The proportional odds model (McCullagh 1980): logit P(y <= k) = threshold k - x.b. */
#ifndef SAP_STATS_REGRESSION_PROPORTIONAL_ODDS_H
#define SAP_STATS_REGRESSION_PROPORTIONAL_ODDS_H

#include "stats/regression/likelihood_fit.h"

/* y takes every value from 0 to `thresholds`, which is at least 1, and x has no intercept. The coefficients
 * are x's, then the thresholds. The information is observed.
 *
 * Row i has the probability F(a) F(b) (1 - exp(-a - b)), where F is the logistic function, and a and b are
 * rows 2i and 2i + 1 of the fit's `part.x` times its parameters. `separated` marks those that are infinite.
 */
sap_likelihood_fit sap_proportional_odds_fit(sap_arena *arena, const sap_model_data *data, size_t thresholds);

#endif
