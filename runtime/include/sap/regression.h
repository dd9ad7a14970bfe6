/* The options that regressions share. */
#ifndef SAP_REGRESSION_H
#define SAP_REGRESSION_H

#include "sap/output.h"

typedef enum { SAP_MARGINS_EQUAL, SAP_MARGINS_OBSERVED } sap_margins;

typedef enum { SAP_LIMITS_WALD, SAP_LIMITS_PROFILE } sap_limit_kind;

/* A method's options hold this as `regression`. */
struct sap_regression_options {
    sap_terms adjust;
    const sap_variable *at;
    sap_margins margins;
    const char *constrained; /* a level of `at` at which treatments have no effect, or NULL */
};

typedef enum {
    SAP_SE_IMPLIED, /* robust with a cluster, else from the model */
    SAP_SE_MODEL,
    SAP_SE_ROBUST, /* as the plan's conventions have it */
    SAP_SE_HC0,
    SAP_SE_HC1,
    SAP_SE_HC3,
    SAP_SE_CR2,
    SAP_SE_MANCL_DEROUEN,
} sap_se_kind;

typedef enum {
    SAP_WORKING_UNSTATED, /* independent, in a model that has no estimating equations */
    SAP_WORKING_INDEPENDENT,
    SAP_WORKING_EXCHANGEABLE,
    SAP_WORKING_UNSTRUCTURED,
} sap_working;

/* ... and this as `errors`. */
typedef struct {
    sap_se_kind variance;
    const sap_variable *cluster;
    sap_working working;
    const sap_variable *repeated; /* the visits of an unstructured one */
} sap_error_options;

#endif
