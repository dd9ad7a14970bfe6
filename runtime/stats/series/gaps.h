/* The exact likelihood of an ARIMA model for a series with gaps. */
#ifndef SAP_STATS_SERIES_GAPS_H
#define SAP_STATS_SERIES_GAPS_H

#include "sap/arena.h"

typedef struct {
    const double *values;
    const size_t *steps; /* from the value before; NULL if all are 1 */
    size_t count, differences;
} sap_gapped_series;

/* x[t] - sum of ar[j] x[t - j] = e[t] - sum of ma[j] e[t - j], j from 1, where e has variance 1. */
typedef struct {
    size_t p, q;
    const double *ar, *ma;
    sap_numbers autocovariances; /* from lag 0: as many as the larger of p and q + 1 */
} sap_arma;

/* But for a constant, with the innovations' variance profiled out, and the mean too if there are no
 * differences. */
double sap_gapped_log_likelihood(sap_arena *scratch, const sap_gapped_series *series, const sap_arma *arma,
                                 double *variance);

/* The errors of prediction, each scaled to the innovations' variance: one for each value. */
void sap_gapped_residuals(sap_arena *scratch, const sap_gapped_series *series, const sap_arma *arma,
                          double *residuals);

#endif
