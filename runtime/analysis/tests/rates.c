/* rate and rate_ratio. */
#include "sap/between.h"

#include "analysis/contrasts.h"
#include "analysis/tests/comparisons.h"
#include "sap/text.h"
#include "stats/core/descriptive.h"
#include "stats/tests/binomial.h"

typedef struct {
    double subjects, events, exposure;
} tally;

static const char *const NO_EXPOSURE = "there is no exposure";

static bool data_are_sound(sap_fit *fit, const sap_variable *exposure)
{
    const double *counts = sap_sample_numbers(&fit->sample, fit->endpoint);
    const double *exposures = sap_sample_numbers(&fit->sample, exposure);
    bool *not_count = SAP_NEW(fit->arena, bool, fit->sample.count);
    bool *negative = SAP_NEW(fit->arena, bool, fit->sample.count);
    for (size_t i = 0; i < fit->sample.count; i++) {
        not_count[i] = counts[i] < 0 || !sap_nearly_equal(counts[i], round(counts[i]));
        negative[i] = exposures[i] < 0;
    }
    return sap_fit_require_none(fit, not_count, fit->endpoint, "is not a count of events") &&
           sap_fit_require_none(fit, negative, exposure, "is a negative exposure");
}

static const tally *tally_arms(const sap_fit *fit, sap_arms arms, const sap_variable *exposure)
{
    const sap_sample *sample = &fit->sample;
    const sap_arm_values *counts = sap_values_by_arm(sample, arms, sap_sample_numbers(sample, fit->endpoint));
    const sap_arm_values *times = sap_values_by_arm(sample, arms, sap_sample_numbers(sample, exposure));
    tally *tallies = SAP_NEW(fit->arena, tally, arms.names.count);
    for (size_t arm = 0; arm < arms.names.count; arm++)
        tallies[arm] =
            (tally){(double)counts[arm].count, round(sap_sum_of(counts[arm].items, counts[arm].count)),
                    sap_sum_of(times[arm].items, times[arm].count)};
    return tallies;
}

static double as_rate(double events, tally t, const sap_rate_options *options)
{
    return t.exposure > 0 ? events * (options->per / t.exposure) : NAN;
}

static void record_rate(sap_recorder out, tally t, const sap_rate_options *options)
{
    out.variable = options->exposure;
    sap_record(out, SAP_STAT_N, t.subjects);
    sap_record(out, SAP_STAT_EVENTS, t.events);
    sap_record(out, SAP_STAT_EXPOSURE, t.exposure);
    sap_record_or(out, SAP_STAT_RATE, as_rate(t.events, t, options), NO_EXPOSURE);
}

void sap_rate(sap_fit *fit, const sap_rate_options *options)
{
    if (!data_are_sound(fit, options->exposure))
        return;
    const sap_groupings groupings = sap_groupings_of(&fit->sample, fit->treatments, fit->untreated);
    SAP_EACH(arms, groupings) {
        const tally *tallies = tally_arms(fit, *arms, options->exposure);
        for (size_t arm = 0; arm < arms->names.count; arm++) {
            const sap_recorder out = sap_in_group(fit->out, arms->names.items[arm]);
            const sap_limits limits = sap_poisson_limits(tallies[arm].events, fit->confidence);
            record_rate(out, tallies[arm], options);
            sap_record_or(out, SAP_STAT_RATE_LOWER, as_rate(limits.lower, tallies[arm], options),
                          NO_EXPOSURE);
            sap_record_or(out, SAP_STAT_RATE_UPPER, as_rate(limits.upper, tallies[arm], options),
                          NO_EXPOSURE);
        }
    }
}

/* Given their total, the later arm's events are binomial, with odds of the rate ratio times that of the
 * exposures. */
static void record_ratio(const sap_compared *c, sap_contrast contrast, tally later, tally earlier)
{
    const sap_recorder out = sap_contrast_rows(c, contrast);
    const double scale = later.exposure > 0 && earlier.exposure > 0 ? earlier.exposure / later.exposure : NAN;
    const sap_binomial split = {later.events, later.events + earlier.events};
    const sap_limits share = sap_clopper_pearson_limits(split, c->fit->confidence);
    const char *why = sap_empty_arm(c, contrast);
    if (!why)
        why = isnan(scale)
                  ? "an arm has no exposure"
                  : sap_format(c->fit->arena, "there is no event in %s",
                               c->arms.names.items[earlier.events > 0 ? contrast.later : contrast.earlier]);
    const double odds = later.events > 0 && earlier.events > 0 ? later.events / earlier.events : NAN;
    sap_record_interval(
        c->fit, out, scale * odds,
        (sap_limits){scale * share.lower / (1 - share.lower), scale * share.upper / (1 - share.upper)}, why);
    sap_record_or(out, SAP_STAT_P, sap_binomial_p(split, 1 / (1 + scale)), why);
    sap_record_direction(out, scale * later.events - earlier.events);
}

void sap_rate_ratio(sap_fit *fit, const sap_rate_options *options)
{
    if (!data_are_sound(fit, options->exposure))
        return;
    const sap_compared c = sap_compare_arms(fit);
    const tally *tallies = tally_arms(fit, c.arms, options->exposure);
    fit->record.effect = "Rate ratio";
    fit->record.is_ratio = true;
    for (size_t arm = 0; arm < c.arms.names.count; arm++)
        record_rate(sap_arm_rows(&c, arm), tallies[arm], options);
    SAP_EACH(contrast, c.contrasts)
        record_ratio(&c, *contrast, tallies[contrast->later], tallies[contrast->earlier]);
}
