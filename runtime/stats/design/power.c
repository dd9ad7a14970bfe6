#include "stats/design/power.h"

#include "stats/core/distributions.h"
#include "stats/core/roots.h"

#include <math.h>

/* The mean of Phi(shift - t s) over the distribution of the sample SD s. In log s the integrand is smooth and
 * dies away at both ends, so the trapezoid rule is exact to rounding once its step resolves both factors. */
double sap_noncentral_t_upper(double t, double df, double shift)
{
    if (!(df > 0) || isnan(t + shift))
        return NAN;
    const double spread = 1 / sqrt(2 * df);
    const double step = fmax(fmin(spread, 1 / (1 + fabs(shift))) / 5, spread / 2000);
    double sum = 0, total = 0;
    for (int side = -1; side <= 1; side += 2) {
        double weight = 1;
        for (int i = side > 0; weight > 1e-18; i++) {
            const double u = side * i * step;
            weight = exp(df * (u - expm1(2 * u) / 2));
            sum += weight * sap_normal_lower(shift - t * exp(u));
            total += weight;
        }
    }
    return sum / total;
}

static double critical_z(double alpha)
{
    return -sap_normal_inverse(alpha / 2);
}

/* The variance of the estimate, in units of SD^2 / n. */
static double variance_factor(sap_means_test test)
{
    return test.ratio > 0 ? 1 + 1 / test.ratio : 1;
}

double sap_means_smallest_n(sap_means_test test)
{
    return test.normal ? 0 : test.ratio > 0 ? 3 / (1 + test.ratio) : 2;
}

double sap_means_power(sap_means_test test, double n, double effect)
{
    const double shift = effect * sqrt(n / variance_factor(test));
    if (test.normal)
        return sap_normal_lower(shift - critical_z(test.alpha));
    if (n < sap_means_smallest_n(test))
        return NAN;
    const double df = test.ratio > 0 ? n * (1 + test.ratio) - 2 : n - 1;
    return sap_noncentral_t_upper(-sap_t_inverse(test.alpha / 2, df), df, shift);
}

typedef struct {
    sap_means_test test;
    double n, effect, power;
} problem;

static double spare_power_at_n(double n, const void *context)
{
    const problem *p = context;
    return sap_means_power(p->test, fmax(n, sap_means_smallest_n(p->test)), p->effect) - p->power;
}

static double spare_power_at_effect(double effect, const void *context)
{
    const problem *p = context;
    return sap_means_power(p->test, p->n, effect) - p->power;
}

double sap_means_n(sap_means_test test, double power, double effect)
{
    const double normal = sap_normal_n(effect, variance_factor(test), test.alpha, power);
    if (test.normal || !isfinite(normal))
        return normal;
    const problem p = {.test = test, .effect = effect, .power = power};
    const double smallest = sap_means_smallest_n(test);
    if (spare_power_at_n(smallest, &p) >= 0)
        return smallest;
    return sap_root_rising((sap_equation){spare_power_at_n, &p, 0}, fmax(normal, smallest),
                           2 + normal * 1e-9);
}

double sap_means_effect(sap_means_test test, double n, double power)
{
    const double normal =
        (critical_z(test.alpha) + sap_normal_inverse(power)) * sqrt(variance_factor(test) / n);
    const problem p = {.test = test, .n = n, .power = power};
    return test.normal ? normal
                       : sap_root_rising((sap_equation){spare_power_at_effect, &p, 0}, normal, normal / 8);
}

static double null_sd(double control, double treated)
{
    const double pooled = (control + treated) / 2;
    return sqrt(2 * pooled * (1 - pooled));
}

static double alternative_sd(double control, double treated)
{
    return sqrt(control * (1 - control) + treated * (1 - treated));
}

double sap_proportions_power(double control, double treated, double alpha, double n)
{
    const double margin = fabs(treated - control) * sqrt(n) - critical_z(alpha) * null_sd(control, treated);
    return sap_normal_lower(margin / alternative_sd(control, treated));
}

double sap_proportions_n(double control, double treated, double alpha, double power)
{
    const double reach = critical_z(alpha) * null_sd(control, treated) +
                         sap_normal_inverse(power) * alternative_sd(control, treated);
    return reach * reach / ((treated - control) * (treated - control));
}

double sap_normal_power(double effect, double variance, double alpha, double n)
{
    return sap_normal_lower(effect * sqrt(n / variance) - critical_z(alpha));
}

double sap_normal_n(double effect, double variance, double alpha, double power)
{
    const double shift = (critical_z(alpha) + sap_normal_inverse(power)) / effect;
    return variance * shift * shift;
}

/* Their sums over the design, in closed form. */
double sap_stepped_wedge_variance(sap_stepped_wedge design)
{
    const double steps = design.steps, between = design.icc * design.period_correlation;
    const double within = design.icc - between + (1 - design.icc) / design.cluster_size;
    return 12 * within * (within + (steps + 1) * between) /
           (design.clusters * (steps * steps - 1) * (2 * within + (steps + 2) * between));
}

double sap_conditional_power_of(double z, double information, double drift, double critical)
{
    const double left = 1 - information, margin = z * sqrt(information) + drift * left - critical;
    return left > 0 ? sap_normal_lower(margin / sqrt(left)) : margin >= 0;
}
