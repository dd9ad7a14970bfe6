/* The random intercepts of a regression by maximum likelihood. The method fits without them first, which
 * settles separation, since both likelihoods rise without bound in the same directions. */
#ifndef SAP_ANALYSIS_REGRESSION_RANDOM_H
#define SAP_ANALYSIS_REGRESSION_RANDOM_H

#include "analysis/regression/likelihood.h"
#include "sap/glm.h"
#include "stats/mixed/intercepts.h"

typedef struct {
    sap_intercept_state state;
    bool is_unidentified;
    double sd;    /* of either sign */
    size_t place; /* of the SD in the covariance, if it is free */
} sap_intercept;

typedef struct {
    sap_arena *arena;
    sap_random_intercept options; /* with `groupings` filled in; none without `random:` */
    sap_groups groupings[SAP_MAX_GROUPINGS];
    sap_errors errors;
    const char *refusal; /* why no fit of these intercepts is valid, or NULL */

    /* Of the last fit. */
    bool selecting;
    sap_intercept intercepts[SAP_MAX_GROUPINGS];
    double dispersion;
    sap_mixed_fit working; /* under pseudo-likelihood */
    const sap_estimates *last;
    double residual_df;
} sap_random_model;

/* Also resolves the errors, with or without `random:`. False if the data stop the run. */
bool sap_random_resolve(sap_fit *fit, sap_glm_family family, const sap_random_intercept *options,
                        const sap_error_options *errors, sap_random_model *m);

/* Sets what the estimator needs for these intercepts' tests. */
void sap_random_equip(sap_random_model *m, sap_estimator *method);

/* The rows of a fit without random intercepts, but for those that are separated. */
typedef struct {
    sap_glm_family family;
    sap_model_data data;
    const size_t *row_of; /* the sample's row of each, ascending */
    const double *levels; /* of a yes/no or ordinal endpoint, by the sample's rows */
    const bool *closes;   /* as in sap_glmm_data */
    bool is_dispersed;    /* negative binomial, for which the model's `dispersion` is that of the first fit */
} sap_random_rows;

sap_random_rows sap_random_rows_of(sap_arena *arena, sap_glm_family family, const sap_model_data *data,
                                   const sap_likelihood_fit *plain);

/* Fits again from `plain`, which has converged, and hands the result to the driver. */
void sap_adopt_random(sap_random_model *m, const sap_design_matrix *design, const sap_random_rows *rows,
                      sap_likelihood_fit plain, bool selecting, sap_estimates *found);

/* Each variance, and the AIC, which counts `others` beside them and the coefficients. */
void sap_record_random(const sap_regression *r, sap_recorder out, const sap_random_model *m, size_t others);

/* Of the sum of the intercepts. */
double sap_random_variance(const sap_random_model *m);

/* ---- For sap_adopt_random ---- */

/* Its scores and means are of the rows that were fitted. */
typedef struct {
    const char *failure, *caution;
    sap_maximum maximum;
    sap_matrix scores;
    const double *fitted;
} sap_random_outcome;

/* `data` has the intercepts that are free, and `basis` makes the coefficients of its parameters. */
sap_random_outcome sap_fit_random(sap_random_model *m, const sap_random_rows *rows,
                                  const sap_intercepts_data *data, sap_matrix basis, bool is_pseudo);

#endif
