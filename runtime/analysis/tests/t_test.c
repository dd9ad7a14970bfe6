/* t_test and levene. */
#include "sap/between.h"

#include "analysis/contrasts.h"
#include "analysis/tests/comparisons.h"
#include "stats/core/distributions.h"
#include "stats/tests/means.h"
#include "stats/tests/ranks.h"

static sap_arm_values *values_of(const sap_compared *c)
{
    return sap_values_by_arm(&c->fit->sample, c->arms, sap_sample_numbers(&c->fit->sample, c->fit->endpoint));
}

static const sap_moments *moments_of(const sap_compared *c, const sap_arm_values *values)
{
    sap_moments *moments = SAP_NEW(c->fit->arena, sap_moments, c->arms.names.count);
    for (size_t arm = 0; arm < c->arms.names.count; arm++)
        moments[arm] = sap_settled_moments(values[arm].items, values[arm].count);
    return moments;
}

static void record_f_test(const sap_compared *c, sap_test_result test, const char *otherwise)
{
    const char *why = sap_too_few_arms(c) ? sap_too_few_arms(c) : otherwise;
    sap_record_overall_test(c->fit->out, test, why);
    sap_record_noted(c->fit->out, SAP_STAT_DF_DENOMINATOR, test.df_denominator, isnan(test.p) ? why : NULL);
}

static void record_arm(const sap_fit *fit, sap_recorder out, sap_moments m)
{
    const char *why = m.count == 0 ? "there are no values" : m.count == 1 ? "there is only one value" : NULL;
    if (fit->model->log_transform) {
        sap_record_noted(out, SAP_STAT_MEAN, exp(m.mean), m.count ? "geometric mean" : why);
        sap_record_noted(sap_as(out, SAP_AS_ESTIMATE), SAP_STAT_SD, sqrt(m.variance),
                         why ? why : "of the logs");
    } else {
        sap_record_noted(out, SAP_STAT_MEAN, m.mean, m.count ? NULL : why);
        sap_record_noted(out, SAP_STAT_SD, sqrt(m.variance), why);
    }
}

static void record_one_sample(const sap_fit *fit, sap_recorder out, sap_moments m, const sap_value *against)
{
    const double stated = fit->sample.trial->values[against->index].number;
    const double null = fit->model->log_transform ? log(stated + fit->model->log_shift) : stated;
    const sap_effect mean = sap_one_mean(m);
    const double t = mean.se > 0 && isfinite(null) ? sap_difference_of(mean.estimate, null) / mean.se : NAN;
    const char *why = !isfinite(null) ? "`against:` is missing, or has no log"
                      : m.count < 2   ? "there are fewer than two values"
                                      : "the values do not vary";
    sap_record_or(out, SAP_STAT_STATISTIC, t, why);
    sap_record_or(out, SAP_STAT_DF, isnan(t) ? NAN : mean.df, why);
    sap_record_or(out, SAP_STAT_P, sap_t_two_sided(t, mean.df), why);
    sap_record_direction(out, t);
}

static void record_total(const sap_fit *fit, const sap_value *against)
{
    const sap_recorder out = sap_in_group(fit->out, "Total");
    const sap_moments m =
        sap_settled_moments(sap_sample_numbers(&fit->sample, fit->endpoint), fit->sample.count);
    sap_record(out, SAP_STAT_N, (double)fit->sample.count);
    record_arm(fit, out, m);
    record_one_sample(fit, out, m, against);
}

void sap_t_test(sap_fit *fit, const sap_t_test_options *options)
{
    const sap_compared c = sap_compare_arms(fit);
    sap_name_effect(fit, "Mean difference", "Ratio of geometric means");
    const bool pooled = options->variance == SAP_VARIANCES_EQUAL;
    const size_t arms = c.arms.names.count;
    const sap_moments *moments = moments_of(&c, values_of(&c));
    for (size_t arm = 0; arm < arms; arm++) {
        record_arm(fit, sap_arm_rows(&c, arm), moments[arm]);
        if (options->against)
            record_one_sample(fit, sap_arm_rows(&c, arm), moments[arm], options->against);
    }
    if (!fit->treatments.count)
        return;
    if (options->against)
        record_total(fit, options->against);
    SAP_EACH(contrast, c.contrasts) {
        const sap_moments later = moments[contrast->later], earlier = moments[contrast->earlier];
        const sap_effect d =
            pooled ? sap_pooled_difference(later, earlier) : sap_welch_difference(later, earlier);
        sap_record_wald(fit, sap_contrast_rows(&c, *contrast),
                        (sap_wald){d.estimate, d.se, d.df, .note = sap_empty_arm(&c, *contrast)});
    }
    if (pooled)
        record_f_test(&c, sap_one_way_anova(moments, arms), "the values do not vary within the arms");
    else
        record_f_test(&c, sap_welch_anova(moments, arms), "the values do not vary within an arm");
}

void sap_levene(sap_fit *fit, const sap_levene_options *options)
{
    const sap_compared c = sap_compare_arms(fit);
    sap_arm_values *values = values_of(&c);
    for (sap_arm_values *arm = values; arm < values + c.arms.names.count; arm++) {
        const double centre = options->centre == SAP_CENTRE_MEDIAN ? sap_median_of(arm->items, arm->count)
                                                                   : sap_mean_of(arm->items, arm->count);
        for (size_t i = 0; i < arm->count; i++)
            arm->items[i] = fabs(sap_difference_of(arm->items[i], centre));
        /* Two values are equally far from their centre, whatever rounding says. */
        if (arm->count == 2)
            arm->items[1] = arm->items[0];
    }
    record_f_test(&c, sap_one_way_anova(moments_of(&c, values), c.arms.names.count),
                  "the deviations do not vary within the arms");
}
