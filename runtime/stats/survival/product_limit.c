#include "stats/survival/product_limit.h"

#include "stats/core/descriptive.h"

/* A product of many fractions is exactly 1/2 only up to its rounding errors. */
static const double ON_THE_LEVEL = 1e-10;

static size_t yet_to_enter(sap_numbers entries, double time)
{
    size_t low = 0, high = entries.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (sap_is_before(entries.items[middle], time))
            low = middle + 1;
        else
            high = middle;
    }
    return entries.count - low;
}

static sap_numbers sorted_entries(sap_arena *arena, const sap_follow_up *follow_up)
{
    if (!follow_up->entries)
        return (sap_numbers){0};
    const size_t *order = sap_order_of(arena, follow_up->entries, follow_up->count);
    double *entries = SAP_NEW(arena, double, follow_up->count);
    for (size_t i = 0; i < follow_up->count; i++)
        entries[i] = follow_up->entries[order[i]];
    return (sap_numbers){follow_up->count, entries};
}

sap_survival_curve sap_product_limit(sap_arena *arena, const sap_follow_up *follow_up)
{
    const double *times = follow_up->times;
    const size_t count = follow_up->count, *order = sap_order_of(arena, times, count);
    const sap_numbers entries = sorted_entries(arena, follow_up);
    sap_survival_step *steps = SAP_NEW(arena, sap_survival_step, count);
    size_t step_count = 0;
    double survival = 1, greenwood = 0;
    for (size_t i = 0; i < count;) {
        sap_survival_step step = {.time = times[order[i]]};
        step.at_risk = count - i - yet_to_enter(entries, step.time);
        do {
            const sap_code event = follow_up->events[order[i]];
            *(event == SAP_YES ? &step.events : &step.censored) += 1;
            step.competing += event == SAP_COMPETING;
        } while (++i < count && sap_nearly_equal(times[order[i]], step.time));

        const double left = (double)(step.at_risk - step.events);
        step.survival = survival *= left / (double)step.at_risk;
        step.greenwood = greenwood += left > 0 ? (double)step.events / ((double)step.at_risk * left) : NAN;
        steps[step_count++] = step;
    }
    return (sap_survival_curve){step_count, steps, entries};
}

size_t sap_step_from(sap_survival_curve curve, double time)
{
    size_t low = 0, high = curve.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (sap_is_before(curve.items[middle].time, time))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

sap_survival_step sap_survival_at(sap_survival_curve curve, double time)
{
    sap_survival_step at = {.time = time, .survival = 1};
    const size_t next = sap_step_from(curve, time),
                 passed = next + (next < curve.count && sap_nearly_equal(curve.items[next].time, time));
    if (passed) {
        at.survival = curve.items[passed - 1].survival;
        at.greenwood = curve.items[passed - 1].greenwood;
    }
    if (next < curve.count)
        at.at_risk = curve.items[next].at_risk + yet_to_enter(curve.entries, curve.items[next].time) -
                     yet_to_enter(curve.entries, time);
    else if (at.survival > 0)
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

sap_effect sap_restricted_mean_of(sap_survival_curve curve, double tau)
{
    if (isnan(sap_survival_at(curve, tau).survival))
        return (sap_effect){NAN, NAN, INFINITY};
    double area = 0, variance = 0, until = tau;
    for (size_t i = sap_step_from(curve, tau); i-- > 0;) {
        const sap_survival_step *step = &curve.items[i];
        const double n = (double)step->at_risk, events = (double)step->events;
        area += step->survival * (until - step->time);
        variance += events < n ? area * area * events / (n * (n - events)) : 0;
        until = step->time;
    }
    return (sap_effect){area + until, sqrt(variance), INFINITY};
}
