/* Bayesian regressions, and the beta-binomial. */
#ifndef SAP_BAYESIAN_H
#define SAP_BAYESIAN_H

#include "sap/regression.h"

typedef enum { SAP_PRIOR_NORMAL, SAP_PRIOR_HALF_T, SAP_PRIOR_PRIORS, SAP_PRIOR_BETA } sap_prior_kind;

typedef struct {
    sap_prior_kind kind;
    double mean, sd;
} sap_normal_prior;

typedef struct {
    sap_prior_kind kind;
    double df, scale;
} sap_sd_prior;

typedef struct {
    sap_prior_kind kind;
    SAP_LIST(sap_normal_prior) arms;
    sap_strings arms_labels;
} sap_effect_priors;

typedef enum { SAP_BAYESIAN_NORMAL, SAP_BAYESIAN_BINOMIAL, SAP_BAYESIAN_ORDINAL } sap_bayesian_family;

typedef struct {
    sap_regression_options regression;
    const sap_variable *random; /* only from the C of 0.1.0, in place of `groupings` */
    const sap_normal_prior *intercept;
    const sap_normal_prior *coefficients;
    const sap_effect_priors *effects; /* or NULL */
    const sap_sd_prior *sd;           /* NULL if the model has none */
    sap_numbers thresholds;
    sap_bayesian_family family;
    sap_variables groupings;
    bool marginal;
    const sap_variable *repeated;
} sap_bayesian_options;

void sap_bayesian(sap_fit *fit, const sap_bayesian_options *options);

typedef struct {
    sap_prior_kind kind;
    double a, b;
} sap_beta_prior;

typedef struct {
    const sap_beta_prior *prior;
    sap_numbers thresholds;
} sap_beta_binomial_options;

void sap_beta_binomial(sap_fit *fit, const sap_beta_binomial_options *options);

#endif
