/* xoshiro256++ (Blackman and Vigna 2021), seeded through SplitMix64. Normal draws are by Marsaglia's polar
 * method, gamma by Marsaglia and Tsang (2000), Poisson by inversion or Hörmann's (1993) transformed
 * rejection.
 *
 * The last bit of libm's log and exp depends on the processor, so the value of a draw uses neither. */
#include "stats/core/random.h"

#include <gsl/gsl_sf_gamma.h>
#include <math.h>
#include <stddef.h>

static const uint64_t GOLDEN_STEP = 0x9E3779B97F4A7C15U;

static uint64_t scramble(uint64_t z)
{
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31);
}

uint64_t sap_key_number(uint64_t seed, uint64_t key)
{
    return scramble(scramble(~seed) + (key + 1) * GOLDEN_STEP);
}

uint64_t sap_key_text(uint64_t seed, const char *key)
{
    for (; key && *key; key++)
        seed = sap_key_number(seed, (unsigned char)*key);
    return sap_key_number(seed, 0);
}

sap_random sap_random_stream(uint64_t seed)
{
    sap_random r;
    for (uint64_t i = 0; i < 4; i++)
        r.state[i] = scramble(seed + (i + 1) * GOLDEN_STEP);
    return r;
}

static uint64_t rotate(uint64_t bits, int by)
{
    return (bits << by) | (bits >> (64 - by));
}

uint64_t sap_random_bits(sap_random *r)
{
    uint64_t *s = r->state;
    const uint64_t bits = rotate(s[0] + s[3], 23) + s[0];
    const uint64_t shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 45);
    return bits;
}

double sap_random_uniform(sap_random *r)
{
    return ((double)(sap_random_bits(r) >> 12) + 0.5) * 0x1p-52;
}

uint64_t sap_random_below(sap_random *r, uint64_t n)
{
    if (n == 0)
        return 0;
    for (;;) {
        const uint64_t bits = sap_random_bits(r), draw = bits % n;
        if (bits - draw <= UINT64_MAX - (n - 1))
            return draw;
    }
}

static double portable_log(double x)
{
    static const double ODD_RECIPROCALS[] = {1. / 21, 1. / 19, 1. / 17, 1. / 15, 1. / 13, 1. / 11,
                                             1. / 9,  1. / 7,  1. / 5,  1. / 3,  1};
    int exponent;
    double mantissa = frexp(x, &exponent);
    if (mantissa < M_SQRT1_2) {
        mantissa *= 2;
        exponent--;
    }
    const double s = (mantissa - 1) / (mantissa + 1);
    double series = 0;
    for (size_t i = 0; i < sizeof ODD_RECIPROCALS / sizeof *ODD_RECIPROCALS; i++)
        series = series * (s * s) + ODD_RECIPROCALS[i];
    return exponent * M_LN2 + 2 * s * series;
}

/* For x at most 0. */
static double portable_exp(double x)
{
    if (x < -746)
        return 0;
    const double twos = round(x / M_LN2), rest = x - twos * M_LN2;
    double series = 1;
    for (int i = 14; i > 0; i--)
        series = 1 + series * rest / i;
    return ldexp(series, (int)twos);
}

double sap_random_normal(sap_random *r)
{
    for (;;) {
        const double u = 2 * sap_random_uniform(r) - 1;
        const double v = 2 * sap_random_uniform(r) - 1;
        const double square = u * u + v * v;
        if (square < 1)
            return u * sqrt(-2 * portable_log(square) / square);
    }
}

double sap_random_exponential(sap_random *r)
{
    return -portable_log(sap_random_uniform(r));
}

double sap_random_gamma(sap_random *r, double shape)
{
    if (!(shape > 0) || isinf(shape))
        return NAN;
    if (shape < 1) {
        const double shrink = portable_exp(-sap_random_exponential(r) / shape);
        return shrink * sap_random_gamma(r, shape + 1);
    }
    const double d = shape - 1.0 / 3, c = 1 / sqrt(9 * d);
    for (;;) {
        const double z = sap_random_normal(r), root = 1 + c * z;
        if (root <= 0)
            continue;
        const double v = root * root * root, u = sap_random_uniform(r);
        if (u < 1 - 0.0331 * z * z * z * z || portable_log(u) < z * z / 2 + d * (1 - v + portable_log(v)))
            return d * v;
    }
}

double sap_random_chi_square(sap_random *r, double df)
{
    return 2 * sap_random_gamma(r, df / 2);
}

static double small_poisson(sap_random *r, double mean)
{
    double left = sap_random_uniform(r), chance = portable_exp(-mean);
    int count = 0;
    while (left > chance && chance > 0) {
        left -= chance;
        chance *= mean / ++count;
    }
    return count;
}

static double large_poisson(sap_random *r, double mean)
{
    const double b = 0.931 + 2.53 * sqrt(mean), a = -0.059 + 0.02483 * b;
    const double envelope = 1.1239 + 1.1328 / (b - 3.4), surely_below = 0.9277 - 3.6224 / (b - 2);
    for (;;) {
        const double u = sap_random_uniform(r) - 0.5;
        const double v = sap_random_uniform(r);
        const double edge = 0.5 - fabs(u), count = floor((2 * a / edge + b) * u + mean + 0.43);
        if (edge >= 0.07 && v <= surely_below)
            return count;
        if (count < 0 || (edge < 0.013 && v > edge))
            continue;
        if (portable_log(v * envelope / (a / (edge * edge) + b)) <=
            count * portable_log(mean) - mean - gsl_sf_lngamma(count + 1))
            return count;
    }
}

double sap_random_poisson(sap_random *r, double mean)
{
    if (!(mean >= 0) || isinf(mean))
        return NAN;
    return mean < 10 ? small_poisson(r, mean) : large_poisson(r, mean);
}
