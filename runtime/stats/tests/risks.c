/* Mantel and Haenszel (1959), with the variances of Sato (1989) for the difference, Greenland and Robins
 * (1985) for the risk ratio, and Robins, Breslow and Greenland (1986) for the odds ratio. Score intervals are
 * Newcombe's (1998) method 10, and Miettinen and Nurminen's (1985). */
#include "stats/tests/risks.h"

#include "stats/core/distributions.h"
#include "stats/core/roots.h"

/* x of m in the later arm, y of n in the earlier. */
typedef struct {
    double x, m, y, n, total;
} cells;

static bool read_cells(sap_two_risks r, cells *c)
{
    *c = (cells){r.later.events, r.later.n, r.earlier.events, r.earlier.n, r.later.n + r.earlier.n};
    return c->m > 0 && c->n > 0;
}

sap_effect sap_common_risk_difference(const sap_two_risks *strata, size_t count)
{
    double weight = 0, excess = 0, size = 0, p = 0, q = 0;
    cells c;
    for (size_t i = 0; i < count; i++) {
        if (!read_cells(strata[i], &c))
            continue;
        weight += c.m * c.n / c.total;
        excess += (c.x * c.n - c.y * c.m) / c.total;
        size += fabs(c.x * c.n - c.y * c.m) / c.total;
        p += (c.m * c.m * c.y - c.n * c.n * c.x + c.m * c.n * (c.n - c.m) / 2) / (c.total * c.total);
        q += (c.x * (c.n - c.y) + c.y * (c.m - c.x)) / (2 * c.total);
    }
    /* Sums that cancel leave rounding error, which would be shown as a tiny effect or a huge z. */
    const double difference = (fabs(excess) <= 1e-14 * size ? 0 : excess) / weight;
    const double spread = difference * p + q;
    return (sap_effect){difference, sqrt(spread <= 1e-14 * q ? 0 : spread) / weight, INFINITY};
}

static sap_effect log_ratio(double above, double below, double variance)
{
    if (!(above > 0 && below > 0))
        return (sap_effect){NAN, NAN, INFINITY};
    return (sap_effect){log(above / below), sqrt(variance), INFINITY};
}

sap_effect sap_common_log_risk_ratio(const sap_two_risks *strata, size_t count)
{
    double above = 0, below = 0, spread = 0;
    cells c;
    for (size_t i = 0; i < count; i++) {
        if (!read_cells(strata[i], &c))
            continue;
        above += c.x * c.n / c.total;
        below += c.y * c.m / c.total;
        spread += (c.x * c.m * (c.n - c.y) + c.y * c.n * (c.m - c.x)) / (c.total * c.total);
    }
    return log_ratio(above, below, spread / (above * below));
}

sap_effect sap_common_log_odds_ratio(const sap_two_risks *strata, size_t count)
{
    double above = 0, below = 0, with_above = 0, mixed = 0, with_below = 0;
    cells c;
    for (size_t i = 0; i < count; i++) {
        if (!read_cells(strata[i], &c))
            continue;
        const double r = c.x * (c.n - c.y) / c.total, s = c.y * (c.m - c.x) / c.total;
        const double p = (c.x + c.n - c.y) / c.total, q = (c.y + c.m - c.x) / c.total;
        above += r;
        below += s;
        with_above += p * r;
        mixed += p * s + q * r;
        with_below += q * s;
    }
    return log_ratio(above, below,
                     (with_above / (above * above) + mixed / (above * below) + with_below / (below * below)) /
                         2);
}

static double risk_of(sap_binomial b)
{
    return b.events / b.n;
}

sap_limits sap_newcombe_limits(sap_two_risks r, double confidence)
{
    const double p = risk_of(r.later), q = risk_of(r.earlier);
    const sap_limits a = sap_wilson_limits(r.later, confidence), b = sap_wilson_limits(r.earlier, confidence);
    return (sap_limits){p - q - hypot(p - a.lower, b.upper - q), p - q + hypot(a.upper - p, q - b.lower)};
}

typedef struct {
    sap_two_risks risks;
    double value; /* a difference, or a z */
} supposition;

/* The slope of a binomial log likelihood, in which an empty cell has no term. */
static double slope_at(sap_binomial b, double p)
{
    return (b.events > 0 ? b.events / fmax(p, 0) : 0) -
           (b.events < b.n ? (b.n - b.events) / fmax(1 - p, 0) : 0);
}

static double restricted_slope(double earlier, const void *context)
{
    const supposition *s = context;
    return slope_at(s->risks.earlier, earlier) + slope_at(s->risks.later, earlier + s->value);
}

/* The likelihood is concave, so its slope is solved for: the closed form loses half its digits at an empty
 * cell. */
static double restricted_earlier_risk(sap_two_risks r, double difference)
{
    const supposition s = {r, difference};
    const double low = fmax(0, -difference), high = fmin(1, 1 - difference);
    if (!(restricted_slope(low, &s) > 0))
        return low;
    if (!(restricted_slope(high, &s) < 0))
        return high;
    return sap_root((sap_equation){restricted_slope, &s, 1e-17}, low, high);
}

/* Of the later risk, p, less `slope` times the earlier, q. */
static double score_variance(sap_two_risks r, double p, double q, double slope)
{
    const double total = r.later.n + r.earlier.n;
    return fmax(0, p * (1 - p) / r.later.n + slope * slope * q * (1 - q) / r.earlier.n) * total / (total - 1);
}

double sap_difference_score(const sap_two_risks *strata, size_t count, double difference)
{
    double total = 0, variance = 0;
    cells c;
    for (size_t i = 0; i < count; i++) {
        if (!read_cells(strata[i], &c))
            continue;
        const double weight = c.m * c.n / c.total, q = restricted_earlier_risk(strata[i], difference);
        total += weight;
        variance += weight * weight * score_variance(strata[i], q + difference, q, 1);
    }
    return total * (sap_common_risk_difference(strata, count).estimate - difference) / sqrt(variance);
}

typedef struct {
    const sap_two_risks *strata;
    size_t count;
    double critical;
} inversion;

static double beyond_critical(double difference, const void *context)
{
    const inversion *s = context;
    const double z = sap_difference_score(s->strata, s->count, difference);
    return (isnan(z) ? 0 : fabs(z)) - s->critical;
}

sap_limits sap_difference_score_limits(const sap_two_risks *strata, size_t count, double confidence)
{
    const inversion s = {strata, count, sap_t_critical(confidence, INFINITY)};
    const sap_equation equation = {beyond_critical, &s, 1e-15};
    const double seen = sap_common_risk_difference(strata, count).estimate;
    if (isnan(seen))
        return (sap_limits){NAN, NAN};
    return (sap_limits){seen > -1 ? sap_root(equation, -1, seen) : -1,
                        seen < 1 ? sap_root(equation, seen, 1) : 1};
}

/* The restricted risk is the smaller root of a quadratic, written so that nothing cancels. */
double sap_ratio_score(sap_two_risks r, double ratio)
{
    cells c;
    if (!read_cells(r, &c))
        return NAN;
    const double later = c.x + c.n, earlier = ratio * (c.y + c.m);
    const double root = hypot(later - earlier, 2 * sqrt(ratio * (c.m - c.x) * (c.n - c.y)));
    const double q = 2 * (c.x + c.y) / (later + earlier + root);
    return (c.x / c.m - ratio * c.y / c.n) / sqrt(score_variance(r, ratio * q, q, ratio));
}

static double short_of_z(double log_ratio, const void *context)
{
    const supposition *s = context;
    const double z = sap_ratio_score(s->risks, exp(log_ratio));
    return s->value - (isnan(z) ? 0 : z);
}

static double ratio_at(sap_two_risks r, double z)
{
    const double guess = log((r.later.events + 0.5) / r.later.n / (r.earlier.events + 0.5) * r.earlier.n);
    return exp(sap_root_rising((sap_equation){short_of_z, &(supposition){r, z}, 1e-14}, guess, 0.5));
}

sap_limits sap_ratio_score_limits(sap_two_risks r, double confidence)
{
    cells c;
    if (!read_cells(r, &c) || c.x + c.y == 0)
        return (sap_limits){NAN, NAN};
    const double z = sap_t_critical(confidence, INFINITY);
    return (sap_limits){c.x > 0 ? ratio_at(r, z) : 0, c.y > 0 ? ratio_at(r, -z) : INFINITY};
}
