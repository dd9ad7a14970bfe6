/* Accelerated failure time regression. */
#ifndef SAP_ACCELERATED_FAILURE_H
#define SAP_ACCELERATED_FAILURE_H

#include "sap/regression.h"

typedef enum {
    SAP_FAILURE_WEIBULL,
    SAP_FAILURE_EXPONENTIAL,
    SAP_FAILURE_LOG_NORMAL,
    SAP_FAILURE_LOG_LOGISTIC,
} sap_failure_distribution;

typedef struct {
    sap_regression_options regression;
    sap_failure_distribution distribution;
} sap_accelerated_failure_options;

void sap_accelerated_failure(sap_fit *fit, const sap_accelerated_failure_options *options);

#endif
