#include "stats/core/resamples.h"

#include "sap/value.h"
#include "stats/core/descriptive.h"

/* The error is by the delta method, from the fourth moment. */
sap_sampled sap_resampled_sd(const double *x, size_t n)
{
    const sap_moments moments = sap_moments_of(x, n);
    const double sd = sqrt(moments.variance);
    double kurtosis = 0;
    for (size_t i = 0; sd > 0 && i < n; i++)
        kurtosis += pow((x[i] - moments.mean) / sd, 4) / (double)n;
    return (sap_sampled){sd, sd * sqrt(fmax(kurtosis - 1, 0) / (4 * (double)n))};
}

/* The error is half the distance between the quantiles one binomial standard error to either side. */
sap_sampled sap_resampled_quantile(const double *sorted, size_t n, double p)
{
    if (n < 2)
        return (sap_sampled){NAN, NAN};
    const double reach = sqrt(p * (1 - p) / (double)n);
    const double below = sap_quantile_of_sorted(sorted, n, fmax(p - reach, 0), SAP_QUANTILE_TYPE_2),
                 above = sap_quantile_of_sorted(sorted, n, fmin(p + reach, 1), SAP_QUANTILE_TYPE_2);
    return (sap_sampled){sap_quantile_of_sorted(sorted, n, p, SAP_QUANTILE_TYPE_2), (above - below) / 2};
}

/* A difference that should be zero is left with binary error, which only the spread of the others can tell.
 */
static double tie_width(const double *sorted, size_t n)
{
    const double spread = sorted[n - 1 - n / 4] - sorted[n / 4];
    return isfinite(spread) ? 1e-10 * spread : 0;
}

sap_sampled sap_permutation_p(const double *sorted, size_t n, double seen)
{
    if (!n)
        return (sap_sampled){NAN, NAN};
    const double width = tie_width(sorted, n);
    size_t below = 0, above = 0;
    for (size_t i = 0; i < n; i++) {
        const bool ties =
            sorted[i] == seen || fabs(sorted[i] - seen) <= width || sap_nearly_equal(sorted[i], seen);
        below += ties || sorted[i] < seen;
        above += ties || sorted[i] > seen;
    }
    const double tail = (double)(1 + (below < above ? below : above)) / (double)(1 + n);
    return (sap_sampled){fmin(2 * tail, 1), 2 * sqrt(tail * (1 - tail) / (double)n)};
}
