/* A likelihood is even in an SD, or in the root of a dispersion. So a search needs no bounds: a variance of
 * zero is an ordinary maximum, at which the other estimates are uncorrelated with it. */
#ifndef SAP_STATS_MIXED_SPREADS_H
#define SAP_STATS_MIXED_SPREADS_H

#include "stats/core/newton.h"

/* The better of a search from inside and one from a point with some spread at zero. The second must be a
 * peak, and as high as the first has climbed. */
static inline sap_maximum sap_higher_peak(sap_maximum inside, sap_maximum at_zero)
{
    const bool is_better =
        at_zero.status == SAP_NEWTON_CONVERGED && !(inside.log_likelihood > at_zero.log_likelihood + 1e-8);
    return is_better ? at_zero : inside;
}

/* Takes a spread that is negligible beside its `unit` as zero, and as known. */
static inline void sap_hold_if_zero(sap_maximum *maximum, size_t spread, double unit)
{
    if (maximum->at[spread] * maximum->at[spread] > 1e-10 * unit * unit)
        return;
    maximum->at[spread] = 0;
    for (size_t j = 0; j < maximum->covariance.rows; j++)
        sap_row(maximum->covariance, spread)[j] = sap_row(maximum->covariance, j)[spread] = 0;
}

#endif
