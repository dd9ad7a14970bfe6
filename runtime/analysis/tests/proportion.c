/* proportion: each arm by itself, and all together. */
#include "sap/between.h"

#include "analysis/contrasts.h"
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

static void record_test(sap_recorder out, sap_binomial b, double against)
{
    sap_record_or(out, SAP_STAT_P, sap_binomial_p(b, against),
                  b.n > 0 ? "`against:` is not a proportion between 0 and 1" : "nobody is analysed");
    sap_record_direction(out, b.events - b.n * against);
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
            const sap_recorder out = sap_in_group(fit->out, arms->names.items[arm]);
            record_proportion(out, b, limits_by(options->interval, b, fit->confidence));
            if (options->against)
                record_test(out, b, fit->sample.trial->values[options->against->index].number);
        }
    }
}
