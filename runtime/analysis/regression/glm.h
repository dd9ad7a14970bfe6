/* What logistic and Poisson regression share: the fit, with or without a random intercept. */
#ifndef SAP_ANALYSIS_REGRESSION_GLM_H
#define SAP_ANALYSIS_REGRESSION_GLM_H

#include "analysis/regression/likelihood.h"
#include "sap/glm.h"
#include "stats/regression/glm.h"

/* The estimator's context. */
typedef struct {
    sap_arena *arena;
    sap_glm_family family;
    sap_model_data data;
    sap_random_intercept random;
    sap_errors errors;   /* with a random intercept, its clusters are of the groups */
    const char *caution; /* about the random intercept, whatever the fit */

    /* Of the last fit. The SD is the last parameter of the covariance. */
    const bool *separated;
    double sd;
} sap_glm_model;

/* Rows for `marginal: yes`. */
void sap_record_marginal_risk(const sap_regression *r, sap_recorder out, sap_cell cell);
void sap_record_marginal_difference(const sap_regression *r, sap_recorder out, sap_cell later,
                                    sap_cell earlier);

#endif
