/* A mixed model while it is fitted: what its estimator, its sandwich and its rows of variances share. */
#ifndef SAP_ANALYSIS_MIXED_MODEL_H
#define SAP_ANALYSIS_MIXED_MODEL_H

#include "analysis/regression/regression.h"
#include "analysis/regression/standard_errors.h"
#include "sap/mixed.h"
#include "stats/mixed/model.h"

typedef struct {
    sap_fit *fit;
    const sap_mixed_options *options;
    sap_mixed_data data;
    sap_errors errors;
    SAP_VECTOR(size_t) shared; /* under a sandwich, the groupings that join subjects */
    sap_df_kind df;

    sap_mixed_fit found;
    sap_matrix covariance; /* the one that is reported, in found.basis */
} sap_mixed_model;

/* Asks for the robust variance, and remarks on it. */
void sap_mixed_choose_sandwich(sap_mixed_model *m);

/* Without cells if there is only one subject. */
sap_matrix sap_mixed_sandwich(const sap_mixed_model *m);

/* Why there is no fit, or NULL. */
const char *sap_mixed_failure(sap_mixed_status status);

/* What a reader of the contrasts should know of the variances, or NULL. */
const char *sap_mixed_caution(const sap_mixed_model *m);

/* Every covariance parameter, sigma and AIC. */
void sap_record_variances(const sap_regression *r, sap_recorder out);

#endif
