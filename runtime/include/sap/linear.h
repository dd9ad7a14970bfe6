/* Linear regression by least squares. */
#ifndef SAP_LINEAR_H
#define SAP_LINEAR_H

#include "sap/regression.h"

typedef struct {
    sap_regression_options regression;
    sap_error_options errors;
    const sap_variable *weights;
} sap_linear_options;

void sap_linear(sap_fit *fit, const sap_linear_options *options);

typedef struct {
    sap_regression_options regression;
    sap_error_options errors;
    const sap_variable *received;
} sap_instrumental_options;

void sap_instrumental(sap_fit *fit, const sap_instrumental_options *options);

#endif
