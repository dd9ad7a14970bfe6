/* Between the fits by maximum likelihood and the regression driver. */
#ifndef SAP_ANALYSIS_REGRESSION_LIKELIHOOD_H
#define SAP_ANALYSIS_REGRESSION_LIKELIHOOD_H

#include "analysis/regression/regression.h"
#include "analysis/regression/standard_errors.h"
#include "stats/regression/glm.h"

#define SAP_NOT_CONVERGED "the fit did not converge"
#define SAP_ONE_LEVEL "the endpoint has the same level in every row"

/* Why there is no fit, where a mean reaches an edge of its range. */
const char *sap_edge_failure(sap_glm_family family);

/* The endpoint, weights and exposures, without x. Either variable may be NULL. */
sap_model_data sap_model_data_of(const sap_fit *fit, const sap_variable *weights,
                                 const sap_variable *exposure);

/* The endpoint, with the levels that occur numbered from 0. Names the thresholds between them. */
const double *sap_number_levels(const sap_fit *fit, sap_strings *thresholds);

/* Zero is the lowest outcome; `highest` is NaN for counts. */
const sap_outcome_rank *sap_rank_outcomes(const sap_fit *fit, const double *y, double highest);

/* Hands a fit to the driver, with a sandwich if `errors`, which may be NULL, asks for one. */
void sap_adopt_fit(sap_arena *arena, const sap_design_matrix *design, const sap_likelihood_fit *fit,
                   const sap_errors *errors, sap_estimates *found);

#endif
