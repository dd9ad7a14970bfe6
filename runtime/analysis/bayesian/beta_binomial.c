/* beta_binomial(): a beta posterior for each arm's risk, and the difference between two. */
#include "sap/bayesian.h"

#include "analysis/bayesian/effect.h"
#include "analysis/tests/comparisons.h"
#include "stats/bayesian/beta.h"
#include "stats/core/descriptive.h"

static sap_beta record_arm(const sap_compared *c, const sap_beta_binomial_options *options, size_t arm,
                           sap_arm_values answers)
{
    sap_fit *fit = c->fit;
    const double events = sap_sum_of(answers.items, answers.count);
    const sap_beta posterior = {options->prior->a + events,
                                options->prior->b + ((double)answers.count - events)};
    const sap_law risk = sap_beta_law(fit->arena, posterior), *law = answers.count ? &risk : NULL;
    const sap_limits limits = sap_credible_limits(fit, law);
    const sap_recorder out = sap_arm_rows(c, arm);
    const char *why_not = "nobody is analysed";
    sap_record(out, SAP_STAT_EVENTS, events);
    sap_record_or(out, SAP_STAT_RISK, law ? law->mean : NAN, why_not);
    sap_record_limits(out, SAP_STAT_RISK, limits, why_not);
    if (!fit->treatments.count)
        sap_record_thresholds(fit, out, law, options->thresholds, why_not);
    return posterior;
}

void sap_beta_binomial(sap_fit *fit, const sap_beta_binomial_options *options)
{
    const sap_compared c = sap_compare_arms(fit);
    sap_mark_posterior(fit,
                       "Estimates are posterior means, and intervals are equal-tailed credible intervals.");
    fit->record.effect = "Posterior risk difference";
    const sap_arm_values *answers =
        sap_values_by_arm(&fit->sample, c.arms, sap_sample_numbers(&fit->sample, fit->endpoint));
    sap_beta *posteriors = SAP_NEW(fit->arena, sap_beta, c.arms.names.count);
    for (size_t arm = 0; arm < c.arms.names.count; arm++)
        posteriors[arm] = record_arm(&c, options, arm, answers[arm]);

    const char *failure =
        !fit->treatments.count ? (fit->sample.count ? NULL : "nobody is analysed") : "there is only one arm";
    bool has_estimate = false;
    SAP_EACH(contrast, c.contrasts) {
        const char *empty = sap_empty_arm(&c, *contrast);
        const sap_law difference =
            sap_beta_difference(fit->arena, posteriors[contrast->later], posteriors[contrast->earlier]);
        const sap_law *law = empty ? NULL : &difference;
        const sap_limits limits = sap_credible_limits(fit, law);
        const sap_recorder out = sap_contrast_rows(&c, *contrast);
        failure = empty ? empty : "the quadrature did not converge";
        has_estimate |= !isnan(limits.lower + limits.upper);
        sap_record_interval(fit, out, law ? law->mean : NAN, limits, failure);
        sap_record_thresholds(fit, out, law, options->thresholds, failure);
        sap_record_probability_better(fit, out, law, failure);
    }
    if (failure && !has_estimate)
        sap_fit_fail(fit, failure);
}
