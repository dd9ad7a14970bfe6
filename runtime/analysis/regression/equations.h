/* `working:`, and the sandwiches for few clusters: both start from a fit under independence. */
#ifndef SAP_ANALYSIS_REGRESSION_EQUATIONS_H
#define SAP_ANALYSIS_REGRESSION_EQUATIONS_H

#include "analysis/regression/standard_errors.h"
#include "stats/regression/estimating_equations.h"
#include "stats/regression/few_clusters.h"

typedef struct {
    sap_arena *arena;
    const sap_errors *errors;

    /* Of the last fit. */
    sap_equations solution;
    sap_corrected_sandwich sandwich;
    const sap_estimates *last;
} sap_equations_model;

/* Whether the errors ask for either. */
bool sap_needs_equations(const sap_errors *errors);

/* Readies the model, and sets what the estimator needs for its tests. */
void sap_equations_equip(sap_equations_model *m, sap_arena *arena, const sap_errors *errors,
                         sap_estimator *method);

/* Changes the estimates of `plain`, which `found` holds. Of that fit it reads the part, the parameters and
 * the separated rows, and under `working:` it writes the fitted values and the residuals. */
void sap_use_equations(sap_equations_model *m, const sap_design_matrix *design, sap_glm_family family,
                       sap_model_data data, const sap_likelihood_fit *plain, sap_estimates *found);

void sap_record_correlation(const sap_regression *r, const sap_equations_model *m);

#endif
