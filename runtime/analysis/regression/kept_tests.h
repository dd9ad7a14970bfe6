/* What went into a fit's joint Wald tests, kept so that multiple imputation can pool them. */
#ifndef SAP_ANALYSIS_REGRESSION_KEPT_TESTS_H
#define SAP_ANALYSIS_REGRESSION_KEPT_TESTS_H

#include "results/store.h"
#include "stats/core/matrix.h"

typedef struct {
    size_t row; /* of its p-value, in the fit's store */
    const double *estimates;
    sap_matrix covariance;
    double df; /* of the denominator */
} sap_kept_test;

typedef struct sap_kept_tests {
    sap_arena *arena;
    SAP_VECTOR(sap_kept_test) tests;
} sap_kept_tests;

/* Call it just after recording the p-value. It does nothing if `kept` or `estimates` is NULL. */
static inline void sap_keep_test(sap_kept_tests *kept, sap_recorder out, const double *estimates,
                                 sap_matrix covariance, double df)
{
    if (kept && estimates)
        SAP_PUSH(kept->arena, kept->tests,
                 (sap_kept_test){sap_results_count(out.store) - 1,
                                 SAP_COPY(kept->arena, double, estimates, covariance.rows),
                                 sap_matrix_copy(kept->arena, covariance), df});
}

/* The complete-data degrees of freedom of an estimate that has no `df` row. */
static inline void sap_keep_df(sap_kept_tests *kept, sap_recorder out, sap_stat estimate, double df)
{
    out.key.stat = sap_stats[estimate].name;
    if (kept && isfinite(df))
        SAP_PUSH(kept->arena, kept->tests,
                 (sap_kept_test){sap_results_position(out.store, &out.key), .df = df});
}

#endif
