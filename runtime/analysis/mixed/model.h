/* A mixed model while it is fitted: what its estimator, its sandwich and its rows of variances share. */
#ifndef SAP_ANALYSIS_MIXED_MODEL_H
#define SAP_ANALYSIS_MIXED_MODEL_H

#include "analysis/regression/regression.h"
#include "analysis/regression/standard_errors.h"
#include "sap/mixed.h"
#include "stats/mixed/degrees_of_freedom.h"

typedef struct {
    sap_fit *fit;
    const sap_mixed_options *options;
    sap_mixed_data data;
    sap_errors errors;
    SAP_VECTOR(size_t) shared; /* under a sandwich, the groupings that join its clusters */
    sap_df_kind df;

    sap_mixed_fit found;
    const sap_estimates *last;
} sap_mixed_model;

/* Asks for the robust variance, and remarks on it. */
void sap_mixed_choose_sandwich(sap_mixed_model *m);

/* The df that stand for those asked for, since Kenward and Roger correct only the model's own variance. */
sap_df_kind sap_df_under_sandwich(sap_fit *fit, sap_df_kind asked);

/* For Kenward and Roger's df, or Satterthwaite's. */
sap_scaled_f sap_mixed_f(sap_arena *arena, const sap_mixed_fit *fit, sap_df_kind df, sap_matrix hypothesis);

/* Without cells if there is only one cluster. */
sap_matrix sap_mixed_sandwich(const sap_mixed_model *m);

/* Whether a grouping has many groups of so few subjects that inverse-probability weights bias its effects. */
bool sap_has_small_groups(const sap_fit *fit, sap_variables groupings);

/* The grouping that holds all the others, if it has enough groups to be clusters; or NULL. */
const sap_variable *sap_outermost_clusters(const sap_fit *fit, sap_variables groupings);

/* The options that inverse-probability weights leave valid. NULL if they leave no mixed model, and the fit
 * has been made by least squares. */
const sap_mixed_options *sap_mixed_under_weights(sap_fit *fit, const sap_mixed_options *options);

/* Why there is no fit, or NULL. */
const char *sap_mixed_failure(sap_mixed_status status);

/* What a reader of the contrasts should know of the variances, or NULL. */
const char *sap_mixed_caution(const sap_mixed_model *m);

/* Every covariance parameter, sigma and AIC. */
void sap_record_variances(const sap_regression *r, sap_recorder out);

#endif
