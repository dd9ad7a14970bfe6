/* Curves of a time to event, and their tests and differences. */
#ifndef SAP_SURVIVAL_H
#define SAP_SURVIVAL_H

#include "sap/output.h"

/* The scale on which a survival probability's limits are symmetric. */
typedef enum { SAP_SURVIVAL_LOG_LOG, SAP_SURVIVAL_LOG, SAP_SURVIVAL_PLAIN } sap_survival_interval;

/* A quantile on which the curve sits until a censored end. */
typedef enum { SAP_FLAT_END_NOT_ESTIMABLE, SAP_FLAT_END_MIDPOINT } sap_flat_end;

typedef struct {
    sap_numbers times;
    sap_survival_interval interval;
    sap_flat_end flat_end;
} sap_kaplan_meier_options;

void sap_kaplan_meier(sap_fit *fit, const sap_kaplan_meier_options *options);

typedef struct {
    sap_variables strata;
    double rho, gamma;
} sap_log_rank_options;

void sap_log_rank(sap_fit *fit, const sap_log_rank_options *options);

typedef struct {
    sap_numbers times;
    sap_variables strata;
} sap_cumulative_incidence_options;

void sap_cumulative_incidence(sap_fit *fit, const sap_cumulative_incidence_options *options);

typedef struct {
    double tau;
} sap_restricted_mean_options;

void sap_restricted_mean(sap_fit *fit, const sap_restricted_mean_options *options);

typedef struct {
    double time;
} sap_survival_difference_options;

void sap_survival_difference(sap_fit *fit, const sap_survival_difference_options *options);

#endif
