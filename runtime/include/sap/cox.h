/* Cox's proportional hazards regression. */
#ifndef SAP_COX_H
#define SAP_COX_H

#include "sap/regression.h"

typedef enum { SAP_COX_BRESLOW, SAP_COX_EFRON } sap_cox_ties;

/* The function of time by which the treatment effect may vary. */
typedef enum { SAP_WITH_NOTHING, SAP_WITH_TIME, SAP_WITH_LOG_TIME } sap_time_function;

typedef struct {
    sap_regression_options regression;
    sap_error_options errors;
    sap_variables strata;
    sap_cox_ties ties;
    sap_time_function ph_test, time_varying;
    sap_limit_kind limits;
} sap_cox_options;

void sap_cox(sap_fit *fit, const sap_cox_options *options);

#endif
