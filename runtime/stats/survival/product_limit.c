#include "stats/survival/product_limit.h"

#include "stats/core/descriptive.h"

/* A product of many fractions is exactly 1/2 only up to its rounding errors. */
static const double ON_THE_LEVEL = 1e-10;

sap_survival_curve sap_product_limit(sap_arena *arena, const double *times, const sap_code *events,
                                     size_t count)
{
    const size_t *order = sap_order_of(arena, times, count);
    sap_survival_step *steps = SAP_NEW(arena, sap_survival_step, count);
    size_t step_count = 0;
    double survival = 1, greenwood = 0;
    for (size_t i = 0; i < count;) {
        sap_survival_step step = {.time = times[order[i]], .at_risk = count - i};
        do {
            *(events[order[i]] == SAP_YES ? &step.events : &step.censored) += 1;
        } while (++i < count && sap_nearly_equal(times[order[i]], step.time));

        const double left = (double)(step.at_risk - step.events);
        step.survival = survival *= left / (double)step.at_risk;
        step.greenwood = greenwood += left > 0 ? (double)step.events / ((double)step.at_risk * left) : NAN;
        steps[step_count++] = step;
    }
    return (sap_survival_curve){step_count, steps};
}

sap_survival_step sap_survival_at(sap_survival_curve curve, double time)
{
    sap_survival_step at = {.time = time, .survival = 1};
    SAP_EACH(step, curve) {
        const bool same = sap_nearly_equal(step->time, time);
        if (same || step->time < time) {
            at.survival = step->survival;
            at.greenwood = step->greenwood;
        }
        if (same || step->time > time) {
            at.at_risk = step->at_risk;
            return at;
        }
    }
    if (at.survival > 0)
        at.survival = at.greenwood = NAN;
    return at;
}

sap_survival_estimate sap_survival_limits(sap_survival_step step, sap_survival_interval interval, double z)
{
    const double s = step.survival, width = z * sqrt(step.greenwood);
    if (!(s > 0 && s < 1))
        return (sap_survival_estimate){s, NAN, NAN};
    if (interval == SAP_SURVIVAL_LOG_LOG)
        return (sap_survival_estimate){s, pow(s, exp(-width / log(s))), pow(s, exp(width / log(s)))};
    if (interval == SAP_SURVIVAL_LOG)
        return (sap_survival_estimate){s, s * exp(-width), fmin(1, s * exp(width))};
    return (sap_survival_estimate){s, fmax(0, s - s * width), fmin(1, s + s * width)};
}

static double crossing_time(sap_survival_curve curve, double level, sap_flat_end flat_end)
{
    double arrived = NAN; /* when the curve came to sit on the level */
    SAP_EACH(step, curve) {
        if (step->survival < level - ON_THE_LEVEL)
            return isnan(arrived) ? step->time : (arrived + step->time) / 2;
        if (isnan(arrived) && step->survival <= level + ON_THE_LEVEL)
            arrived = step->time;
    }
    if (isnan(arrived) || flat_end == SAP_FLAT_END_NOT_ESTIMABLE)
        return NAN;
    return (arrived + curve.items[curve.count - 1].time) / 2;
}

/* The limits enclose every time at which the pointwise interval holds the level. */
sap_survival_estimate sap_survival_quantile(sap_survival_curve curve, double p,
                                            sap_survival_interval interval, double z, sap_flat_end flat_end)
{
    const double level = 1 - p;
    sap_survival_estimate quantile = {crossing_time(curve, level, flat_end), NAN, NAN};
    SAP_EACH(step, curve) {
        if (!step->events || step->survival == 0)
            continue;
        const sap_survival_estimate band = sap_survival_limits(*step, interval, z);
        if (isnan(quantile.lower) && band.lower <= level)
            quantile.lower = step->time;
        if (band.upper >= level)
            quantile.upper = NAN;
        else if (isnan(quantile.upper))
            quantile.upper = step->time;
    }
    return quantile;
}
