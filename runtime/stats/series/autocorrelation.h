/* Sample autocorrelations, with the divisor n (Box and Jenkins 1976), and from them the partial
 * autocorrelations and the Yule-Walker coefficients, by Durbin's (1960) recursion. No value is missing. */
#ifndef SAP_STATS_SERIES_AUTOCORRELATION_H
#define SAP_STATS_SERIES_AUTOCORRELATION_H

#include "sap/arena.h"

/* At lags 0 to `lags`. NaN at a lag that the series is too short for, and everywhere if it is constant. */
double *sap_autocorrelations(sap_arena *arena, const double *series, size_t count, size_t lags);

/* Both are indexed by lag, from 1 to `order`. */
typedef struct {
    double *partial;
    double *coefficients; /* of the autoregression of that order */
} sap_autoregression;

sap_autoregression sap_yule_walker(sap_arena *arena, const double *autocorrelations, size_t order);

#endif
