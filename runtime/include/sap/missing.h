/* What an analysis does about missing data. */
#ifndef SAP_MISSING_H
#define SAP_MISSING_H

#include "sap/output.h"

typedef enum {
    SAP_MISSING_COMPLETE_CASE,
    SAP_MISSING_MULTIPLE_IMPUTATION,
    SAP_MISSING_INVERSE_PROBABILITY,
    SAP_MISSING_REFERENCE_BASED,
} sap_missing_kind;

typedef enum { SAP_NUMBERS_NORMAL, SAP_NUMBERS_MATCHING } sap_number_draws;

typedef enum {
    SAP_REFERENCE_MISSING_AT_RANDOM,
    SAP_REFERENCE_JUMP_TO_REFERENCE,
    SAP_REFERENCE_COPY_REFERENCE,
    SAP_REFERENCE_COPY_INCREMENTS,
} sap_reference_strategy;

typedef struct sap_missing sap_missing;

struct sap_missing {
    sap_missing_kind kind;
    /* Is given the fit with its incomplete rows, in place of sap_fit_run. NULL for complete cases. */
    void (*run)(sap_fit *fit, const sap_missing *missing);
    sap_terms predictors;
    const sap_variable *order; /* of a subject's rows; may be NULL */
    int imputations;
    sap_number_draws numbers;
    bool by_arm;
    bool shared;      /* the subgroups have the analysis's own imputations */
    bool model_terms; /* predict being observed too */
    sap_reference_strategy strategy;
    sap_numbers delta;
    const sap_variable *delta_where; /* NULL for every arm but the control */
};

void sap_multiple_imputation(sap_fit *fit, const sap_missing *missing);
void sap_inverse_probability(sap_fit *fit, const sap_missing *missing);
void sap_reference_based(sap_fit *fit, const sap_missing *missing);

#endif
