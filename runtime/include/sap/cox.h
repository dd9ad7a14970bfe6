/* Cox's proportional hazards regression, and Fine and Gray's for competing risks. */
#ifndef SAP_COX_H
#define SAP_COX_H

#include "sap/regression.h"

typedef enum { SAP_COX_BRESLOW, SAP_COX_EFRON } sap_cox_ties;

/* The function of time by which the treatment effect may vary. The last is only for `ph_test`. */
typedef enum { SAP_WITH_NOTHING, SAP_WITH_TIME, SAP_WITH_LOG_TIME, SAP_WITH_SCHOENFELD } sap_time_function;

typedef struct {
    sap_regression_options regression;
    sap_error_options errors;
    sap_variables strata;
    sap_cox_ties ties;
    sap_time_function ph_test, time_varying;
    sap_limit_kind limits;
    const sap_variable *random; /* its groups share a gamma frailty */
} sap_cox_options;

void sap_cox(sap_fit *fit, const sap_cox_options *options);

typedef struct {
    sap_regression_options regression;
    const sap_variable *cluster;
} sap_fine_gray_options;

void sap_fine_gray(sap_fit *fit, const sap_fine_gray_options *options);

#endif
