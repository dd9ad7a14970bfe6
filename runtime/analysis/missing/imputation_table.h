/* A frame as the table that is imputed: a row for each subject, and a column for each variable, or for each
 * of its visits if it varies within a subject. */
#ifndef SAP_ANALYSIS_MISSING_IMPUTATION_TABLE_H
#define SAP_ANALYSIS_MISSING_IMPUTATION_TABLE_H

#include "analysis/missing/frame.h"
#include "analysis/missing/replicates.h"
#include "analysis/missing/visits.h"
#include "stats/missing/imputation.h"

/* Where one of the frame's variables is in the table. */
typedef struct {
    bool is_wide;
    size_t *columns;        /* one, or one a visit; SIZE_MAX where nothing is observed */
    const double *recorded; /* in the sample, if its imputed values go back there; else NULL */
} sap_table_entry;

typedef struct {
    sap_frame frame;
    const sap_missing *missing;
    sap_visits visits;
    sap_table_entry *entries; /* for each of the frame's variables */
    sap_imputation_model model;
} sap_imputation_table;

/* A normal draw is no count, so without matching such an endpoint only predicts the covariates. */
bool sap_leaves_counts(const sap_fit *fit, const sap_missing *missing);

sap_imputation_table sap_imputation_table_of(sap_fit *fit, const sap_missing *missing, sap_visits visits);

/* The fit's sample, in another arena, with the imputed values in place of those that are missing. */
sap_completion sap_table_completed(const sap_imputation_table *table, const sap_imputation *imputed,
                                   sap_arena *arena);

/* The number of rows that are given a value. */
size_t sap_imputed_row_count(const sap_imputation_table *table);

/* The name of the variable that has this column. */
const char *sap_imputed_name(const sap_imputation_table *table, size_t column);

#endif
