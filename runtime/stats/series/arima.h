/* The innovation SD of an ARIMA(p, d, q) model by exact Gaussian maximum likelihood. */
#ifndef SAP_STATS_SERIES_ARIMA_H
#define SAP_STATS_SERIES_ARIMA_H

#include "sap/arena.h"

#include <stdbool.h>

/* `series` has no missing value. A mean is fitted only if d is 0. NaN unless the differenced series is longer
 * than the model has parameters, the variance among them. */
double sap_arima_sd(sap_arena *scratch, const double *series, size_t count, int p, int d, int q);

/* `steps[i]`, at least 1, is how far value i lies after the one before; the first is not read. */
double sap_gapped_arima_sd(sap_arena *scratch, const double *series, const size_t *steps, size_t count, int p,
                           int d, int q);

/* The same, and unless that is NaN, a residual for each value. Those of the first d say nothing. */
double sap_fit_arima(sap_arena *scratch, const double *series, const size_t *steps, size_t count, int p,
                     int d, int q, double *residuals);

/* The steps between rising times, or NULL if there is no gap. They must not be too sparse to step through. */
const size_t *sap_steps_between(sap_arena *arena, const double *times, size_t count, double every);
bool sap_is_too_sparse(const double *times, size_t count, double every);

#endif
