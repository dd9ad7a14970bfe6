/* Student (1908); Welch (1947) with Satterthwaite's degrees of freedom; Fisher's and Welch's (1951) one-way
 * analyses of variance. */
#include "stats/tests/means.h"

#include "stats/core/binary_error.h"
#include "stats/core/distributions.h"

static const double ROUNDING_GAP = 1e-14;

sap_moments sap_settled_moments(const double *x, size_t n)
{
    sap_moments m = sap_moments_of(x, n);
    double farthest = 0, size = 0;
    for (size_t i = 0; i < n; i++) {
        farthest = fmax(farthest, fabs(x[i] - m.mean));
        size += fabs(x[i]) / (double)n;
    }
    if (n > 1 && sap_is_rounding(farthest, size, x, n))
        m.squares = m.variance = 0;
    if (fabs(m.mean) <= ROUNDING_GAP * size)
        m.mean = 0;
    return m;
}

static double gap(double a, double b)
{
    return fabs(a - b) <= ROUNDING_GAP * fabs(a) ? 0 : a - b;
}

sap_effect sap_one_mean(sap_moments m)
{
    const double n = (double)m.count;
    return (sap_effect){m.mean, sqrt(m.variance / n), n - 1};
}

sap_effect sap_pooled_difference(sap_moments later, sap_moments earlier)
{
    const double m = (double)later.count, n = (double)earlier.count, df = m + n - 2;
    const double variance = (later.squares + earlier.squares) / df;
    return (sap_effect){gap(later.mean, earlier.mean), sqrt(variance * (1 / m + 1 / n)), df};
}

sap_effect sap_welch_difference(sap_moments later, sap_moments earlier)
{
    const double m = (double)later.count, n = (double)earlier.count;
    const double both = later.variance / m + earlier.variance / n;
    const double a = later.variance / m / both, b = earlier.variance / n / both;
    return (sap_effect){gap(later.mean, earlier.mean), sqrt(both), 1 / (a * a / (m - 1) + b * b / (n - 1))};
}

/* The weighted squares of the groups' means about their weighted mean. */
typedef struct {
    double groups, weight, squares;
} between;

static double weight_of(sap_moments group, bool by_precision)
{
    return (double)group.count / (by_precision ? group.variance : 1);
}

static between between_groups(const sap_moments *groups, size_t count, bool by_precision)
{
    between b = {0};
    double origin = 0, mean = 0;
    for (const sap_moments *group = groups; group < groups + count; group++) {
        if (!group->count)
            continue;
        origin = b.groups++ ? origin : group->mean;
        const double weight = weight_of(*group, by_precision), step = gap(group->mean, origin) - mean;
        b.squares += weight * step * step * b.weight / (b.weight + weight);
        b.weight += weight;
        mean += step * weight / b.weight;
    }
    return b;
}

static sap_test_result f_test(double f, double df, double df_denominator)
{
    if (!isfinite(f) || df < 1)
        return SAP_NO_TEST;
    return (sap_test_result){f, df, df_denominator, sap_f_upper(f, df, df_denominator)};
}

sap_test_result sap_one_way_anova(const sap_moments *groups, size_t count)
{
    const between b = between_groups(groups, count, false);
    double within = 0;
    for (size_t i = 0; i < count; i++)
        within += groups[i].squares;
    const double df = b.groups - 1, residual_df = b.weight - b.groups;
    return f_test(b.squares / df / (within / residual_df), df, residual_df);
}

sap_test_result sap_welch_anova(const sap_moments *groups, size_t count)
{
    size_t present = 0, first = 0, last = 0;
    for (size_t i = 0; i < count; i++) {
        if (groups[i].count) {
            first = present++ ? first : i;
            last = i;
        }
    }
    /* Of two groups it is the square of the t test, which can do with one variance. */
    if (present == 2) {
        const sap_effect d = sap_welch_difference(groups[last], groups[first]);
        return f_test(d.estimate / d.se * d.estimate / d.se, 1, d.df);
    }
    const between b = between_groups(groups, count, true);
    double lambda = 0;
    for (size_t i = 0; i < count; i++) {
        const double rest = 1 - weight_of(groups[i], true) / b.weight;
        if (groups[i].count)
            lambda += rest * rest / (double)(groups[i].count - 1) / (b.groups * b.groups - 1);
    }
    return f_test(b.squares / (b.groups - 1) / (1 + 2 * (b.groups - 2) * lambda), b.groups - 1,
                  1 / (3 * lambda));
}
