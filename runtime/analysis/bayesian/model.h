/* The context of bayesian()'s estimator, and its part that samples. */
#ifndef SAP_ANALYSIS_BAYESIAN_MODEL_H
#define SAP_ANALYSIS_BAYESIAN_MODEL_H

#include "analysis/bayesian/priors.h"
#include "analysis/regression/regression.h"
#include "analysis/regression/repeats.h"
#include "stats/bayesian/posterior.h"
#include "stats/bayesian/sampler.h"

#define SAP_NO_RESIDUAL_VARIANCE "the posterior cannot be integrated: the model leaves no residual variance"

/* For `marginal: yes`. */
typedef struct {
    sap_cell cell;
    const char *why_not;
    size_t row; /* among the sampled risks */
} sap_standardised_cell;

typedef struct {
    sap_fit *fit;
    const sap_bayesian_options *options;
    const double *y;
    sap_strings thresholds;
    sap_variables random;
    sap_groups groupings[SAP_MAX_GROUPINGS];
    sap_groups subjects; /* these two are for `repeated:` */
    sap_repeats visits;
    bool is_sampled;

    /* Of the last design. */
    sap_mixed_fit selected; /* while fp() chooses */
    sap_priors priors;
    double sds[SAP_MAX_GROUPINGS + 1]; /* the means of the groupings', then of any residual */
    sap_posterior exact;
    sap_sampled sampled;
    SAP_VECTOR(sap_standardised_cell) standardised;
} sap_bayesian_model;

void sap_sample_posterior(sap_bayesian_model *m, const sap_design_matrix *design, sap_estimates *found);

/* monte_carlo_se, r_hat and ess. `draws` is NULL if the contrast is not estimable. */
void sap_record_mixing(const sap_bayesian_model *m, sap_recorder out, const double *draws,
                       const char *why_not);

/* The SDs and correlations of `repeated:`. */
void sap_record_visit_covariance(const sap_regression *r, sap_recorder out);

void sap_record_posterior_risk(const sap_regression *r, sap_recorder out, sap_cell cell);
void sap_record_posterior_difference(const sap_regression *r, sap_recorder out, sap_cell later,
                                     sap_cell earlier);

#endif
