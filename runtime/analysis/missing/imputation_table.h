/* A fit's sample as the table that is imputed: a row for each subject, and a column for each variable, or for
 * each of its visits if it varies within a subject. */
#ifndef SAP_ANALYSIS_MISSING_IMPUTATION_TABLE_H
#define SAP_ANALYSIS_MISSING_IMPUTATION_TABLE_H

#include "analysis/missing/visits.h"
#include "stats/missing/imputation.h"

/* Where one of the plan's variables is in the table. */
typedef struct {
    const sap_variable *variable;
    const double *values; /* one a row of the sample; a level is its code */
    bool is_wide;
    bool is_restored;      /* the analysis uses it, so its imputed values go back to the sample */
    const size_t *columns; /* one, or one a visit; SIZE_MAX where nothing is observed */
} sap_table_entry;

typedef struct {
    const sap_fit *fit;
    const sap_variable *order;
    sap_visits visits;
    SAP_VECTOR(sap_table_entry) entries;
    sap_imputation_model model;
} sap_imputation_table;

/* A normal draw is no count, so such an endpoint predicts the covariates and is not itself filled in. */
bool sap_endpoint_is_count(const sap_fit *fit);

sap_imputation_table sap_imputation_table_of(const sap_fit *fit, const sap_missing *missing,
                                             sap_visits visits);

/* The fit's sample, in another arena, with the imputed values in place of those that are missing. */
sap_sample sap_completed_sample(const sap_imputation_table *table, double *const *imputed, sap_arena *arena);

/* The number of rows that are given a value. */
size_t sap_imputed_row_count(const sap_imputation_table *table);

/* The name of the variable that has this column. */
const char *sap_imputed_name(const sap_imputation_table *table, size_t column);

#endif
