/* Conditional mean imputation (Wolbers and others 2022), under the assumptions of Carpenter, Roger and
 * Kenward (2013) about a subject's means after the last observed visit. */
#ifndef SAP_STATS_MISSING_CONDITIONAL_MEANS_H
#define SAP_STATS_MISSING_CONDITIONAL_MEANS_H

#include "stats/mixed/model.h"

typedef enum {
    SAP_AFTER_OWN,       /* missing at random */
    SAP_AFTER_REFERENCE, /* a jump to the reference's */
    SAP_ALWAYS_REFERENCE,
    SAP_AFTER_INCREMENTS, /* the reference's changes, from the subject's own last mean */
} sap_dropout_means;

/* A subject's rows are neighbours, and none has a visit twice. */
typedef struct {
    sap_matrix x, in_reference; /* the second as if every subject were in the reference arm */
    const double *y;            /* NaN where missing */
    sap_groups subjects, visits;
    sap_dropout_means means;
} sap_repeated_rows;

typedef struct {
    sap_mixed_status status;
    bool is_determined; /* the observed rows decide every mean and covariance that is needed */
    double *y;
} sap_conditional_means;

/* Fits an unstructured covariance by REML, and fills the gaps. The subject `left_out`, if there is one, takes
 * no part. */
sap_conditional_means sap_impute_conditional_means(sap_arena *arena, const sap_repeated_rows *rows,
                                                   size_t left_out);

#endif
