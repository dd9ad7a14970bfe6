/* Methods that compare arms without covariates. */
#ifndef SAP_BETWEEN_H
#define SAP_BETWEEN_H

#include "sap/output.h"

/* ---- Numbers ---- */

typedef enum { SAP_VARIANCES_EQUAL, SAP_VARIANCES_UNEQUAL } sap_variances;
typedef struct {
    sap_variances variance;
    const sap_value *against; /* NULL without one-sample tests */
} sap_t_test_options;

typedef enum { SAP_CENTRE_MEAN, SAP_CENTRE_MEDIAN } sap_centre;
typedef struct {
    sap_centre centre;
} sap_levene_options;

typedef struct {
    bool exact;
    bool correction;
} sap_wilcoxon_options;

void sap_t_test(sap_fit *fit, const sap_t_test_options *options);
void sap_levene(sap_fit *fit, const sap_levene_options *options);
void sap_wilcoxon(sap_fit *fit, const sap_wilcoxon_options *options);

/* ---- Risks and rates ---- */

typedef enum {
    SAP_PROPORTION_WALD,
    SAP_PROPORTION_WILSON,
    SAP_PROPORTION_CLOPPER_PEARSON,
    SAP_PROPORTION_AGRESTI_COULL,
    SAP_PROPORTION_JEFFREYS,
} sap_proportion_interval;
typedef struct {
    sap_proportion_interval interval;
    const sap_value *against; /* NULL without one-sample tests */
} sap_proportion_options;

typedef struct {
    const sap_variable *exposure;
    double per;
} sap_rate_options;

typedef enum {
    SAP_DIFFERENCE_WALD,
    SAP_DIFFERENCE_NEWCOMBE,
    SAP_DIFFERENCE_MIETTINEN_NURMINEN,
} sap_difference_interval;
typedef struct {
    sap_difference_interval interval;
    bool percent;         /* contrasts are in percentage points */
    sap_variables strata; /* not with Newcombe's interval */
} sap_risk_difference_options;

typedef enum { SAP_RATIO_WALD, SAP_RATIO_MIETTINEN_NURMINEN } sap_ratio_interval;
typedef struct {
    sap_variables strata;
    sap_ratio_interval interval; /* of a risk ratio */
} sap_crude_ratio_options;

void sap_proportion(sap_fit *fit, const sap_proportion_options *options);
void sap_rate(sap_fit *fit, const sap_rate_options *options);
void sap_rate_ratio(sap_fit *fit, const sap_rate_options *options);
void sap_risk_difference(sap_fit *fit, const sap_risk_difference_options *options);
void sap_risk_ratio(sap_fit *fit, const sap_crude_ratio_options *options);
void sap_odds_ratio(sap_fit *fit, const sap_crude_ratio_options *options);

/* ---- Tables ---- */

typedef struct {
    bool correction;
    double fisher_below; /* NaN or 0 for never */
} sap_chi_square_options;

typedef struct {
    int simulations; /* 0 for the exact p-value */
} sap_fisher_options;

typedef enum { SAP_CMH_GENERAL, SAP_CMH_MEAN_SCORE, SAP_CMH_CORRELATION } sap_cmh_statistic;
typedef enum { SAP_SCORES_TABLE, SAP_SCORES_MODIFIED_RIDIT } sap_cmh_scores;
typedef struct {
    sap_variables strata;
    sap_cmh_statistic statistic;
    sap_cmh_scores scores;
} sap_cmh_options;

void sap_chi_square(sap_fit *fit, const sap_chi_square_options *options);
void sap_fisher_with(sap_fit *fit, const sap_fisher_options *options);
void sap_fisher(sap_fit *fit); /* without options */
void sap_cmh(sap_fit *fit, const sap_cmh_options *options);

#endif
