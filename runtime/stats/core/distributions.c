/* The incomplete beta and gamma functions by continued fractions (DiDonato and Morris 1992; Legendre), with
 * leading factors in the saddle-point form of Loader (2000), which keeps its digits at any degrees of
 * freedom. Quantiles invert the logarithm of the smaller tail with the bracketing solver. */
#include "stats/core/distributions.h"

#include "stats/core/roots.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_log.h>
#include <math.h>
#include <stdbool.h>

enum { MOST_TERMS = 10000000 };

/* Beyond this, degrees of freedom are infinite to the last digit. */
static const double ENDLESS_DF = 1e20;
static const double LOG_TOLERANCE = 1e-15;

typedef struct {
    double lower, upper;
} tails;

/* count log(count / mean) + mean - count, given `excess` = mean - count without cancellation. */
static double deviance(double count, double mean, double excess)
{
    if (fabs(excess) < count / 2)
        return -count * gsl_sf_log_1plusx_mx(excess / count);
    return count * (log(count) - log(mean)) + excess;
}

/* A continued fraction, by the modified method of Lentz. */
typedef struct {
    double value, above, below;
} fraction;

static double away_from_zero(double x)
{
    return fabs(x) < 1e-300 ? 1e-300 : x;
}

static fraction start_fraction(double first)
{
    return (fraction){away_from_zero(first), away_from_zero(first), 0};
}

/* True once the value has settled. */
static bool extend_fraction(fraction *f, double numerator, double denominator)
{
    f->below = 1 / away_from_zero(denominator + numerator * f->below);
    f->above = away_from_zero(denominator + numerator / f->above);
    const double change = f->above * f->below;
    f->value *= change;
    return fabs(change - 1) <= 2 * DBL_EPSILON;
}

/* For x below about the mean. */
static double beta_left_tail(double x, double y, double a, double b)
{
    if (x == 0)
        return 0;
    const double n = a + b;
    const double excess = b * x - a * y;
    const double leading = sqrt(a / n * b / (2 * M_PI)) * gsl_sf_gammastar(n) /
                           (gsl_sf_gammastar(a) * gsl_sf_gammastar(b)) *
                           exp(-deviance(a, n * x, excess) - deviance(b, n * y, -excess));
    fraction f = start_fraction(a * (1 - excess) / (a + 1));
    for (int m = 1; m < MOST_TERMS; m++) {
        const double odd = a + (2 * m - 1);
        const double shared = m * (b - m) * x / odd;
        if (extend_fraction(&f, (a + (m - 1)) * (n + (m - 1)) * x / odd * shared,
                            m + shared + (a + m) * (1 - excess + m * (1 + y)) / (odd + 2)))
            return leading / f.value;
    }
    return NAN;
}

/* `y` is 1 - x, which the caller knows to more digits than a subtraction would give. */
static tails beta_tails(double x, double y, double a, double b)
{
    if (x * (b + 1) < y * (a + 1)) {
        const double lower = beta_left_tail(x, y, a, b);
        return (tails){lower, 1 - lower};
    }
    const double upper = beta_left_tail(y, x, b, a);
    return (tails){1 - upper, upper};
}

static tails beta_tails_at_odds(double odds, double a, double b)
{
    return isinf(odds) ? (tails){1, 0} : beta_tails(odds / (1 + odds), 1 / (1 + odds), a, b);
}

static tails gamma_tails(double x, double shape)
{
    if (x <= 0 || isinf(x))
        return (tails){x > 0, x <= 0};
    const double leading =
        sqrt(shape / (2 * M_PI)) / gsl_sf_gammastar(shape) * exp(-deviance(shape, x, x - shape));
    if (x < shape + 1) {
        double term = 1 / shape, sum = term;
        for (int m = 1; m < MOST_TERMS; m++) {
            term *= x / (shape + m);
            if (sum + term == sum)
                return (tails){leading * sum, 1 - leading * sum};
            sum += term;
        }
    } else {
        fraction f = start_fraction(x - shape + 1);
        for (int m = 1; m < MOST_TERMS; m++)
            if (extend_fraction(&f, m * (shape - m), x - shape + (2 * m + 1)))
                return (tails){1 - leading / f.value, leading / f.value};
    }
    return (tails){NAN, NAN};
}

double sap_normal_lower(double z)
{
    return erfc(-z * M_SQRT1_2) / 2;
}

double sap_normal_upper(double z)
{
    return sap_normal_lower(-z);
}

static bool is_probability(double p)
{
    return p >= 0 && p <= 1;
}

double sap_normal_inverse(double p)
{
    return is_probability(p) ? gsl_cdf_ugaussian_Pinv(p) : NAN;
}

double sap_t_two_sided(double t, double df)
{
    if (isnan(t) || !(df > 0))
        return NAN;
    if (df > ENDLESS_DF)
        return 2 * sap_normal_upper(fabs(t));
    return beta_tails_at_odds(t / df * t, 0.5, df / 2).upper;
}

double sap_chi_square_upper(double x, double df)
{
    if (isnan(x) || !(df > 0))
        return NAN;
    return isinf(df) ? 1 : gamma_tails(x / 2, df / 2).upper;
}

double sap_f_upper(double f, double df1, double df2)
{
    if (isnan(f) || !(df1 > 0) || !(df2 > 0))
        return NAN;
    if (f <= 0)
        return 1;
    if (df1 > ENDLESS_DF)
        return df2 > ENDLESS_DF ? f < 1 : gamma_tails(df2 / f / 2, df2 / 2).lower;
    if (df2 > ENDLESS_DF)
        return sap_chi_square_upper(f * df1, df1);
    return beta_tails_at_odds(f * (df1 / df2), df1 / 2, df2 / 2).upper;
}

static bool is_shape(double shape)
{
    return shape > 0 && isfinite(shape);
}

double sap_beta_lower(double x, double a, double b)
{
    if (isnan(x) || !is_shape(a) || !is_shape(b))
        return NAN;
    return x <= 0 || x >= 1 ? x > 0 : beta_tails(x, 1 - x, a, b).lower;
}

typedef struct {
    tails wanted;
    double a, b;
} quantile;

/* Rises with the argument at which `found` was taken. */
static double overshoot(tails found, tails wanted)
{
    return wanted.lower < wanted.upper ? log(found.lower / wanted.lower) : -log(found.upper / wanted.upper);
}

static double beta_overshoot(double log_odds, const void *context)
{
    const quantile *q = context;
    return overshoot(beta_tails_at_odds(exp(log_odds), q->a, q->b), q->wanted);
}

static double gamma_overshoot(double log_ratio, const void *context)
{
    const quantile *q = context;
    return overshoot(gamma_tails(q->a * exp(log_ratio), q->a), q->wanted);
}

static double beta_log_odds(quantile q, double guess, double step)
{
    return sap_root_rising((sap_equation){beta_overshoot, &q, LOG_TOLERANCE}, guess, step);
}

/* The positive t that leaves `outside` in the two tails. */
static double t_leaving(double outside, double df)
{
    if (!is_probability(outside) || !(df > 0))
        return NAN;
    const double z = fabs(sap_normal_inverse(outside / 2));
    if (df > ENDLESS_DF || z == 0 || isinf(z))
        return z;
    const double guess = z * (1 + (z * z + 1) / (4 * df));
    const quantile q = {{1 - outside, outside}, 0.5, df / 2};
    return sqrt(df) * exp(beta_log_odds(q, log(guess * guess / df), 1e-9 + 4 / (df * df)) / 2);
}

double sap_t_inverse(double p, double df)
{
    return p < 0.5 ? -t_leaving(2 * p, df) : t_leaving(2 * (1 - p), df);
}

double sap_t_critical(double confidence, double df)
{
    return t_leaving(1 - confidence, df);
}

double sap_chi_square_inverse(double p, double df)
{
    if (!is_probability(p) || !(df > 0))
        return NAN;
    if (p == 0 || p == 1 || isinf(df))
        return p == 0 ? 0 : INFINITY;
    const quantile q = {.wanted = {p, 1 - p}, .a = df / 2};
    return df * exp(sap_root_rising((sap_equation){gamma_overshoot, &q, LOG_TOLERANCE}, 0, 2 / sqrt(df)));
}

double sap_beta_inverse(double p, double a, double b)
{
    if (!is_probability(p) || !is_shape(a) || !is_shape(b))
        return NAN;
    if (p == 0 || p == 1)
        return p;
    return 1 / (1 + exp(-beta_log_odds((quantile){{p, 1 - p}, a, b}, log(a / b), sqrt(1 / a + 1 / b))));
}
