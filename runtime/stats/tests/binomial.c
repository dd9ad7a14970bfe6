/* The intervals are as Brown, Cai and DasGupta (2001) define them, so Jeffreys' reaches 0 or 1 when the count
 * does. Poisson limits are Garwood's (1936). */
#include "stats/tests/binomial.h"

#include "sap/value.h"
#include "stats/core/distributions.h"

static sap_limits probabilities(sap_binomial b, double lower, double upper)
{
    if (!(b.n > 0))
        return (sap_limits){NAN, NAN};
    return (sap_limits){b.events == 0 ? 0 : fmax(lower, 0), b.events == b.n ? 1 : fmin(upper, 1)};
}

static sap_limits about(sap_binomial b, double added, double z)
{
    const double n = b.n + added, p = (b.events + added / 2) / n, reach = z * sqrt(p * (1 - p) / n);
    return probabilities(b, p - reach, p + reach);
}

sap_limits sap_wald_limits(sap_binomial b, double confidence)
{
    return about(b, 0, sap_t_critical(confidence, INFINITY));
}

sap_limits sap_agresti_coull_limits(sap_binomial b, double confidence)
{
    const double z = sap_t_critical(confidence, INFINITY);
    return about(b, z * z, z);
}

sap_limits sap_wilson_limits(sap_binomial b, double confidence)
{
    const double z = sap_t_critical(confidence, INFINITY), centre = b.events + z * z / 2;
    const double reach = z * sqrt(b.events * (b.n - b.events) / b.n + z * z / 4);
    return probabilities(b, (centre - reach) / (b.n + z * z), (centre + reach) / (b.n + z * z));
}

sap_limits sap_clopper_pearson_limits(sap_binomial b, double confidence)
{
    const double tail = (1 - confidence) / 2, others = b.n - b.events;
    return probabilities(b, sap_beta_inverse(tail, b.events, others + 1),
                         sap_beta_inverse(1 - tail, b.events + 1, others));
}

sap_limits sap_jeffreys_limits(sap_binomial b, double confidence)
{
    const double tail = (1 - confidence) / 2, with = b.events + 0.5, without = b.n - b.events + 0.5;
    return probabilities(b, sap_beta_inverse(tail, with, without), sap_beta_inverse(1 - tail, with, without));
}

sap_limits sap_poisson_limits(double events, double confidence)
{
    const double tail = (1 - confidence) / 2;
    return (sap_limits){events > 0 ? sap_chi_square_inverse(tail, 2 * events) / 2 : 0,
                        sap_chi_square_inverse(1 - tail, 2 * events + 2) / 2};
}

double sap_even_split_p(double one, double other)
{
    if (fabs(one - other) <= 1)
        return 1;
    return 2 * sap_beta_lower(0.5, fmax(one, other), fmin(one, other) + 1);
}

double sap_binomial_p(sap_binomial b, double probability)
{
    if (!(b.n > 0 && probability > 0 && probability < 1))
        return NAN;
    const double others = b.n - b.events;
    const double at_least = b.events > 0 ? sap_beta_lower(probability, b.events, others + 1) : 1;
    const double at_most = others > 0 ? sap_beta_lower(1 - probability, others, b.events + 1) : 1;
    return fmin(1, 2 * fmin(at_least, at_most));
}

size_t sap_median_limit_rank(size_t n, double confidence)
{
    size_t enough = 0, too_far = n / 2 + 1;
    while (too_far - enough > 1) {
        const size_t k = (enough + too_far) / 2;
        const double coverage = 1 - sap_even_split_p((double)(k - 1), (double)(n - k + 1));
        if (coverage > confidence || sap_nearly_equal(coverage, confidence))
            enough = k;
        else
            too_far = k;
    }
    return enough;
}
