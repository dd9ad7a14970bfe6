/* Pools the rows of the fits to several imputed datasets. */
#ifndef SAP_ANALYSIS_MISSING_IMPUTATION_ROWS_H
#define SAP_ANALYSIS_MISSING_IMPUTATION_ROWS_H

#include "analysis/fit.h"
#include "analysis/regression/kept_tests.h"

/* What one fit gave, under the row numbers of the first. */
typedef struct {
    double *values;
    bool *is_absent;
    sap_kept_tests kept;
    const char *why_not; /* the note of its first row that lacks a value which the first fit has */
} sap_imputed_rows;

/* Copies into `arena` what is needed of a fit that has run apart, or is NULL for want of a dataset. */
sap_imputed_rows sap_imputed_rows_of(sap_arena *arena, const sap_fit *done, const sap_results *first);

/* For the jackknife, the first fit is of everybody, and each of the others lacks a subject. */
typedef enum { SAP_BY_RUBINS_RULES, SAP_BY_JACKKNIFE } sap_pooling_rule;

/* Adds the pooled rows to `fit`, and fails it if it has contrasts and none can be pooled. */
void sap_record_imputed(sap_fit *fit, sap_pooling_rule rule, const sap_results *first,
                        const sap_imputed_rows *each, size_t count);

#endif
