/* What the regressions of a time to event share. */
#ifndef SAP_ANALYSIS_SURVIVAL_HAZARDS_H
#define SAP_ANALYSIS_SURVIVAL_HAZARDS_H

#include "analysis/regression/standard_errors.h"
#include "analysis/survival/follow_up.h"
#include "stats/survival/cox.h"

#define SAP_NO_EVENTS "there are no events"

/* Runs the driver for a method of ratios that has a likelihood, adding each arm's events. */
void sap_regress_times(sap_fit *fit, const sap_regression_options *options, sap_estimator method);

/* `errors` is NULL for the model's own variance. */
void sap_adopt_hazards(sap_arena *arena, const sap_cox_fit *fitted, const sap_errors *errors,
                       sap_estimates *found);

#endif
