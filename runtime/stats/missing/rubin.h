/* Combines what several imputed datasets give: Rubin (1987), with Barnard and Rubin's (1999) degrees of
 * freedom. There are at least two imputations. `df` is that of complete data, and may be infinite. */
#ifndef SAP_STATS_MISSING_RUBIN_H
#define SAP_STATS_MISSING_RUBIN_H

#include "stats/core/matrix.h"

typedef struct {
    double estimate, se, df;
    double missing_information; /* its fraction */
    double monte_carlo_se;
} sap_pooled_estimate;

sap_pooled_estimate sap_rubin_estimate(const double *estimates, const double *variances, size_t imputations,
                                       double df);

typedef struct {
    double f, df1, df2, p;
} sap_pooled_test;

/* The Wald test of Li, Raghunathan and Rubin (1991). `estimates` has a row for each imputation, and `within`
 * is the mean of their covariances. Its df2 is corrected for small samples as Barnard and Rubin's is, so that
 * the test of one estimate agrees with its interval. NaN if `within` is singular. */
sap_pooled_test sap_rubin_test(sap_arena *arena, sap_matrix estimates, sap_matrix within, double df);

#endif
