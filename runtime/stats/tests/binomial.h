/* One count: limits of a proportion and of a Poisson mean, and exact tests of a proportion. */
#ifndef SAP_STATS_TESTS_BINOMIAL_H
#define SAP_STATS_TESTS_BINOMIAL_H

#include "stats/core/test_result.h"

#include <stddef.h>

typedef struct {
    double events, n;
} sap_binomial;

/* All are within 0 to 1, and NaN of nobody. */
sap_limits sap_wald_limits(sap_binomial b, double confidence);
sap_limits sap_wilson_limits(sap_binomial b, double confidence);
sap_limits sap_agresti_coull_limits(sap_binomial b, double confidence);
sap_limits sap_clopper_pearson_limits(sap_binomial b, double confidence);
sap_limits sap_jeffreys_limits(sap_binomial b, double confidence);

sap_limits sap_poisson_limits(double events, double confidence);

/* The exact two-sided p of a split between two equally likely outcomes. */
double sap_even_split_p(double one, double other);

/* Twice the smaller tail, at most 1, where each has the event with that probability. */
double sap_binomial_p(sap_binomial b, double probability);

/* The largest k for which the k-th smallest and largest of n values enclose the median with at least that
 * confidence; 0 if even the extremes do not. */
size_t sap_median_limit_rank(size_t n, double confidence);

#endif
