/* Fits the model to many completed datasets, at each delta, and pools the fits. */
#ifndef SAP_ANALYSIS_MISSING_REPLICATES_H
#define SAP_ANALYSIS_MISSING_REPLICATES_H

#include "analysis/missing/imputation_rows.h"

typedef struct {
    sap_sample sample;
    const bool *is_imputed; /* of each row's endpoint */
    const double *margins;  /* of a yes/no: the log odds by which each was drawn as yes */
    const char *failure;    /* why there is no dataset, or NULL */
} sap_completion;

typedef struct {
    sap_pooling_rule rule;
    size_t count;
    size_t imputed; /* rows */

    /* Any thread may call it, for any number from 0. */
    sap_completion (*complete)(const void *context, size_t number, sap_arena *arena);
    const void *context;
} sap_replicates;

void sap_fit_replicates(sap_fit *fit, const sap_missing *missing, const sap_replicates *replicates);

#endif
