#include "analysis/tests/cmh.h"

#include "analysis/contrasts.h"
#include "stats/tests/tables.h"

static const char *const NO_VARIATION = "no stratum varies in both its arms and the endpoint";
static const char *const TOO_MANY_LEVELS = "the endpoint has too many different values for this statistic; "
                                           "use `statistic: mean_score`, or join levels";

static sap_cmh_side side_of(const sap_sample *sample, const sap_variable *variable, bool scored,
                            const sap_cmh_options *options)
{
    if (scored)
        return (sap_cmh_side){.score = sap_sample_numbers(sample, variable),
                              .ridits = options->scores == SAP_SCORES_MODIFIED_RIDIT};
    const sap_groups levels = sap_sample_groups(sample, (sap_variables){1, &variable});
    return (sap_cmh_side){levels.count, .level = levels.of_row};
}

/* Returns why it may not be estimable. */
static const char *test(sap_fit *fit, const sap_sample *sample, const sap_cmh_options *options,
                        sap_test_result *result)
{
    const sap_cmh_side arms =
        side_of(sample, fit->treatments.items[0], options->statistic == SAP_CMH_CORRELATION, options);
    const sap_cmh_side values =
        side_of(sample, fit->endpoint, options->statistic != SAP_CMH_GENERAL, options);
    if (arms.levels * (values.score ? 1 : values.levels) > SAP_CMH_MOST_CELLS) {
        sap_fit_fail(fit, TOO_MANY_LEVELS);
        return TOO_MANY_LEVELS;
    }
    const sap_groups strata = sap_sample_groups(sample, options->strata);
    *result = sap_cmh_test(fit->arena, sample->count, strata.of_row, strata.count, arms, values);
    return NO_VARIATION;
}

void sap_record_cmh_overall(const sap_compared *c, const sap_cmh_options *options)
{
    sap_test_result result = SAP_NO_TEST;
    const char *why = sap_too_few_arms(c);
    if (!why)
        why = test(c->fit, &c->fit->sample, options, &result);
    sap_record_overall_test(c->fit->out, result, why);
}

static sap_sample two_arms(const sap_compared *c, sap_contrast contrast)
{
    bool *keep = SAP_NEW(c->fit->arena, bool, c->fit->sample.count);
    for (size_t i = 0; i < c->fit->sample.count; i++)
        keep[i] =
            (size_t)c->arms.of_row[i] == contrast.later || (size_t)c->arms.of_row[i] == contrast.earlier;
    return sap_sample_filter(&c->fit->sample, keep);
}

/* General association has a direction only for yes/no. */
static double trend_of(const sap_fit *fit, const sap_sample *pair, const sap_cmh_options *options)
{
    const bool is_general = options->statistic == SAP_CMH_GENERAL;
    if (fit->endpoint->type != SAP_YESNO && (is_general || fit->endpoint->type == SAP_CATEGORY))
        return 0;
    const sap_groups strata = sap_sample_groups(pair, options->strata);
    sap_cmh_side arms = side_of(pair, fit->treatments.items[0], true, options),
                 values = side_of(pair, fit->endpoint, true, options);
    arms.ridits &= options->statistic == SAP_CMH_CORRELATION;
    values.ridits &= !is_general;
    return sap_cmh_trend(fit->arena, pair->count, strata.of_row, strata.count, arms, values);
}

void sap_cmh(sap_fit *fit, const sap_cmh_options *options)
{
    const sap_compared c = sap_compare_arms(fit);
    SAP_EACH(contrast, c.contrasts) {
        const sap_mark mark = sap_arena_mark(fit->arena);
        sap_test_result result = SAP_NO_TEST;
        const char *why = sap_empty_arm(&c, *contrast);
        const sap_sample pair = two_arms(&c, *contrast);
        why = why ? why : test(fit, &pair, options, &result);
        sap_record_chi_square(sap_contrast_rows(&c, *contrast), result, why);
        sap_record_direction(sap_contrast_rows(&c, *contrast), trend_of(fit, &pair, options));
        sap_arena_release(fit->arena, mark);
    }
    sap_record_cmh_overall(&c, options);
}
