#include "stats/bayesian/draws.h"

#include "stats/core/descriptive.h"

enum { HALVES = 2 * SAP_CHAINS, LONGEST_LAG = 1000 };

typedef struct {
    const double *draws;
    size_t length;
    double means[HALVES];
} halves;

static double autocovariance(const halves *h, size_t lag)
{
    double sum = 0;
    for (size_t half = 0; half < HALVES; half++) {
        const double *x = h->draws + half * h->length, mean = h->means[half];
        for (size_t i = lag; i < h->length; i++)
            sum += (x[i] - mean) * (x[i - lag] - mean);
    }
    return sum / (double)(HALVES * h->length);
}

sap_mixing sap_mixing_of(const double *draws, size_t count)
{
    halves h = {draws, .length = count / HALVES};
    for (size_t half = 0; half < HALVES; half++)
        h.means[half] = sap_mean_of(draws + half * h.length, h.length);
    const double length = (double)h.length, biased = autocovariance(&h, 0);
    const double within = biased * length / (length - 1);
    const double variance = biased + sap_moments_of(h.means, HALVES).variance;
    if (!(variance > 0))
        return (sap_mixing){NAN, NAN};
    double time = -1, pair = INFINITY;
    for (size_t lag = 0; lag + 1 < h.length; lag += 2) {
        /* Past the longest lag the last pair stands for the rest, which can only lower the size. */
        if (lag < LONGEST_LAG)
            pair = fmin(pair,
                        2 - (2 * within - autocovariance(&h, lag) - autocovariance(&h, lag + 1)) / variance);
        if (pair <= 0)
            break;
        time += 2 * pair;
    }
    return (sap_mixing){sqrt(variance / within), (double)count / fmax(time, 1)};
}

typedef struct {
    size_t count;
    double *values; /* a quantile reorders them */
} sample;

static double share_above(const void *context, double x)
{
    const sample *s = context;
    size_t above = 0;
    for (size_t i = 0; i < s->count; i++)
        above += s->values[i] > x;
    return (double)above / (double)s->count;
}

static double quantile(const void *context, double p)
{
    const sample *s = context;
    return sap_quantile_of(s->values, s->count, p, SAP_QUANTILE_TYPE_7);
}

sap_law sap_law_of_draws(sap_arena *arena, const double *draws, size_t count)
{
    const sample s = {count, SAP_COPY(arena, double, draws, count)};
    const sap_moments moments = sap_moments_of(draws, count);
    return (sap_law){moments.mean, sqrt(moments.variance), share_above, quantile,
                     SAP_COPY(arena, sample, &s, 1)};
}
