/* Regressions of yes/no, counted and ordered endpoints, by maximum likelihood. */
#ifndef SAP_GLM_H
#define SAP_GLM_H

#include "sap/mixed.h"

typedef enum {
    SAP_RANDOM_QUADRATURE,
    SAP_RANDOM_LAPLACE,
    SAP_RANDOM_PSEUDO_LIKELIHOOD
} sap_random_estimation;

typedef struct {
    const sap_variable *grouping; /* one intercept, as release 0.1.0 gives it, in place of `groupings` */
    int points;
    sap_variables groupings;
    sap_random_estimation estimation;
    sap_df_kind df; /* under pseudo-likelihood */
} sap_random_intercept;

typedef enum { SAP_PENALTY_NONE, SAP_PENALTY_FIRTH } sap_penalty;

typedef struct {
    sap_regression_options regression;
    sap_error_options errors;
    sap_random_intercept random;
    const sap_variable *weights;
    bool marginal;
    sap_penalty penalty;
    sap_limit_kind limits;
} sap_logistic_options;

void sap_logistic(sap_fit *fit, const sap_logistic_options *options);

typedef enum { SAP_LINK_LOG, SAP_LINK_IDENTITY } sap_link;

typedef struct {
    sap_regression_options regression;
    sap_error_options errors;
    sap_random_intercept random;
    sap_link link;
    const sap_variable *exposure;
    sap_limit_kind limits;
} sap_poisson_options;

void sap_poisson(sap_fit *fit, const sap_poisson_options *options);

typedef struct {
    sap_regression_options regression;
    sap_error_options errors;
    sap_random_intercept random;
    sap_link link;
    const sap_variable *weights;
    bool percent;
    sap_limit_kind limits;
} sap_binomial_options;

void sap_binomial(sap_fit *fit, const sap_binomial_options *options);

typedef enum { SAP_DISPERSION_OBSERVED, SAP_DISPERSION_EXPECTED } sap_dispersion_information;

typedef struct {
    sap_regression_options regression;
    const sap_variable *exposure;
    sap_dispersion_information information;
    sap_error_options errors;
    sap_random_intercept random;
} sap_negative_binomial_options;

void sap_negative_binomial(sap_fit *fit, const sap_negative_binomial_options *options);

typedef struct {
    sap_regression_options regression;
    sap_error_options errors;
    sap_random_intercept random;
    bool odds_test;
} sap_ordinal_logistic_options;

void sap_ordinal_logistic(sap_fit *fit, const sap_ordinal_logistic_options *options);

#endif
