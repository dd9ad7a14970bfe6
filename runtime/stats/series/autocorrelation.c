#include "stats/series/autocorrelation.h"

#include "stats/core/descriptive.h"

double *sap_autocorrelations(sap_arena *arena, const double *series, size_t count, size_t lags)
{
    const sap_moments moments = sap_moments_of(series, count);
    double *correlations = SAP_NEW(arena, double, lags + 1);
    for (size_t lag = 0; lag <= lags; lag++) {
        double sum = 0;
        for (size_t i = lag; i < count; i++)
            sum += (series[i] - moments.mean) * (series[i - lag] - moments.mean);
        correlations[lag] = lag < count && moments.squares > 0 ? sum / moments.squares : NAN;
    }
    return correlations;
}

sap_autoregression sap_yule_walker(sap_arena *arena, const double *autocorrelations, size_t order)
{
    const sap_autoregression fit = {SAP_NEW(arena, double, order + 1), SAP_NEW(arena, double, order + 1)};
    double *phi = fit.coefficients, unexplained = 1;
    for (size_t k = 1; k <= order; k++) {
        double rest = autocorrelations[k];
        for (size_t j = 1; j < k; j++)
            rest -= phi[j] * autocorrelations[k - j];
        const double partial = fit.partial[k] = phi[k] = rest / unexplained;
        for (size_t j = 1; 2 * j <= k; j++) {
            const double near = phi[j], far = phi[k - j];
            phi[j] = near - partial * far;
            phi[k - j] = far - partial * near;
        }
        unexplained *= 1 - partial * partial;
    }
    return fit;
}
