/* What logistic, binomial and Poisson regression share. */
#ifndef SAP_ANALYSIS_REGRESSION_GLM_H
#define SAP_ANALYSIS_REGRESSION_GLM_H

#include "analysis/regression/equations.h"
#include "analysis/regression/random.h"

/* The estimator's context. */
typedef struct {
    sap_arena *arena;
    sap_glm_family family;
    sap_model_data data;
    bool in_percent;
    sap_penalty penalty;
    sap_limit_kind limits;
    sap_random_model random;
    sap_equations_model equations;

    /* Of the last fit. */
    const bool *separated;
    SAP_VECTOR(struct sap_standardised_risk) risks;
} sap_glm_model;

/* Rows for `marginal: yes`. */
void sap_record_marginal_risk(const sap_regression *r, sap_recorder out, sap_cell cell);
void sap_record_marginal_contrasts(const sap_regression *r, sap_recorder out, sap_cell later,
                                   sap_cell earlier);

#endif
