/* What the values of many resamples say, each figure with its Monte Carlo standard error. No value is NaN. */
#ifndef SAP_STATS_CORE_RESAMPLES_H
#define SAP_STATS_CORE_RESAMPLES_H

#include <stddef.h>

typedef struct {
    double value, error;
} sap_sampled;

/* Each is NaN of too few values. */
sap_sampled sap_resampled_sd(const double *x, size_t n);
sap_sampled sap_resampled_quantile(const double *sorted, size_t n, double p);

/* Twice the smaller tail, in which the value seen counts, as do those that the language holds equal to it. */
sap_sampled sap_permutation_p(const double *sorted, size_t n, double seen);

#endif
