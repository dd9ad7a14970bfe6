/* proportion and rate: each arm by itself, and all together. */
#include "sap/between.h"

#include "analysis/tests/comparisons.h"
#include "stats/core/descriptive.h"
#include "stats/tests/binomial.h"

static sap_limits limits_by(sap_proportion_interval interval, sap_binomial b, double confidence)
{
    switch (interval) {
    case SAP_PROPORTION_WILSON:
        return sap_wilson_limits(b, confidence);
    case SAP_PROPORTION_CLOPPER_PEARSON:
        return sap_clopper_pearson_limits(b, confidence);
    case SAP_PROPORTION_AGRESTI_COULL:
        return sap_agresti_coull_limits(b, confidence);
    case SAP_PROPORTION_JEFFREYS:
        return sap_jeffreys_limits(b, confidence);
    case SAP_PROPORTION_WALD:
        break;
    }
    return sap_wald_limits(b, confidence);
}

static void record_proportion(sap_recorder out, sap_binomial b, sap_limits limits)
{
    const char *why = b.n > 0 ? NULL : "nobody is analysed";
    sap_record(out, SAP_STAT_N, b.n);
    sap_record(out, SAP_STAT_EVENTS, b.events);
    sap_record_noted(out, SAP_STAT_RISK, b.events / b.n, why);
    why = limits.lower == limits.upper ? "Wald's interval has no width at a risk of 0 or 1" : why;
    sap_record_noted(out, SAP_STAT_RISK_LOWER, limits.lower, why);
    sap_record_noted(out, SAP_STAT_RISK_UPPER, limits.upper, why);
}

void sap_proportion(sap_fit *fit, const sap_proportion_options *options)
{
    const double *answers = sap_sample_numbers(&fit->sample, fit->endpoint);
    const sap_groupings groupings = sap_groupings_of(&fit->sample, fit->treatments, fit->untreated);
    SAP_EACH(arms, groupings) {
        const sap_arm_values *by_arm = sap_values_by_arm(&fit->sample, *arms, answers);
        for (size_t arm = 0; arm < arms->names.count; arm++) {
            const sap_binomial b = {sap_sum_of(by_arm[arm].items, by_arm[arm].count),
                                    (double)by_arm[arm].count};
            record_proportion(sap_in_group(fit->out, arms->names.items[arm]), b,
                              limits_by(options->interval, b, fit->confidence));
        }
    }
}

static bool rate_data_are_sound(sap_fit *fit, const double *counts, const sap_variable *exposure,
                                const double *exposures)
{
    bool *not_count = SAP_NEW(fit->arena, bool, fit->sample.count);
    bool *negative = SAP_NEW(fit->arena, bool, fit->sample.count);
    for (size_t i = 0; i < fit->sample.count; i++) {
        not_count[i] = counts[i] < 0 || !sap_nearly_equal(counts[i], round(counts[i]));
        negative[i] = exposures[i] < 0;
    }
    return sap_fit_require_none(fit, not_count, fit->endpoint, "is not a count of events") &&
           sap_fit_require_none(fit, negative, exposure, "is a negative exposure");
}

static void record_rate(const sap_fit *fit, sap_recorder out, sap_arm_values counts, sap_arm_values exposures,
                        double per)
{
    const double events = round(sap_sum_of(counts.items, counts.count));
    const double exposure = sap_sum_of(exposures.items, exposures.count);
    const double scale = exposure > 0 ? per / exposure : NAN;
    const char *why = exposure > 0 ? NULL : "there is no exposure";
    const sap_limits limits = sap_poisson_limits(events, fit->confidence);
    sap_record(out, SAP_STAT_N, (double)counts.count);
    sap_record(out, SAP_STAT_EVENTS, events);
    sap_record(out, SAP_STAT_EXPOSURE, exposure);
    sap_record_noted(out, SAP_STAT_RATE, events * scale, why);
    sap_record_noted(out, SAP_STAT_RATE_LOWER, limits.lower * scale, why);
    sap_record_noted(out, SAP_STAT_RATE_UPPER, limits.upper * scale, why);
}

void sap_rate(sap_fit *fit, const sap_rate_options *options)
{
    const double *counts = sap_sample_numbers(&fit->sample, fit->endpoint);
    const double *exposures = sap_sample_numbers(&fit->sample, options->exposure);
    if (!rate_data_are_sound(fit, counts, options->exposure, exposures))
        return;
    sap_recorder out = fit->out;
    out.variable = options->exposure;
    const sap_groupings groupings = sap_groupings_of(&fit->sample, fit->treatments, fit->untreated);
    SAP_EACH(arms, groupings) {
        const sap_arm_values *events = sap_values_by_arm(&fit->sample, *arms, counts);
        const sap_arm_values *time = sap_values_by_arm(&fit->sample, *arms, exposures);
        for (size_t arm = 0; arm < arms->names.count; arm++)
            record_rate(fit, sap_in_group(out, arms->names.items[arm]), events[arm], time[arm], options->per);
    }
}
