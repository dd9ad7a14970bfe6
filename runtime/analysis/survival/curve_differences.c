/* Wald differences between the arms in one number read from each Kaplan-Meier curve. */
#include "sap/survival.h"

#include "analysis/regression/rows.h"
#include "analysis/survival/follow_up.h"
#include "stats/core/distributions.h"

/* Records the arm's own rows. */
typedef sap_effect reading(const sap_fit *fit, sap_recorder out, const sap_sample *arm, double time);

static const char *why_unknown(const sap_sample *arm, sap_effect read)
{
    return !arm->count            ? "an arm has no subjects"
           : isnan(read.estimate) ? SAP_PAST_FOLLOW_UP
           : isnan(read.se)       ? "the curve has reached 0"
                                  : NULL;
}

static void compare_curves(sap_fit *fit, const char *effect, reading *read, double time)
{
    sap_warn_of_competing(fit);
    fit->record.effect = effect;
    const sap_arms arms = sap_arms_of(&fit->sample, fit->treatments.items[0]);
    const sap_sample *samples = sap_arm_samples(&fit->sample, arms);
    sap_effect *of_arm = SAP_NEW(fit->arena, sap_effect, arms.names.count);
    for (size_t arm = 0; arm < arms.names.count; arm++)
        of_arm[arm] = read(fit, sap_in_group(fit->out, arms.names.items[arm]), &samples[arm], time);

    sap_verdict verdict = {0};
    const sap_contrasts contrasts = sap_fit_contrasts(fit, arms.names.count);
    SAP_EACH(pair, contrasts) {
        const sap_effect a = of_arm[pair->later], b = of_arm[pair->earlier];
        const size_t worse = isnan(b.estimate) || !isnan(a.se) ? pair->earlier : pair->later;
        const sap_wald wald = {a.estimate - b.estimate, hypot(a.se, b.se), INFINITY,
                               .note = why_unknown(&samples[worse], of_arm[worse])};
        sap_record_wald(
            fit, sap_in_contrast(fit->out, arms.names.items[pair->later], arms.names.items[pair->earlier]),
            wald);
        sap_note_verdict(&verdict, isnan(wald.estimate) ? wald.note : NULL);
    }
    sap_deliver_verdict(fit, &verdict);
}

static sap_effect read_mean(const sap_fit *fit, sap_recorder out, const sap_sample *arm, double tau)
{
    const sap_survival_curve curve = sap_curve_of(arm, fit->endpoint);
    const sap_effect mean = sap_restricted_mean_of(curve, tau);
    const double reach = mean.se * sap_t_critical(fit->confidence, INFINITY);
    const char *why_not = why_unknown(arm, mean);
    sap_record_events(out, arm, curve);
    sap_record_or(out, SAP_STAT_RMEAN, mean.estimate, why_not);
    sap_record_or(out, SAP_STAT_RMEAN_SE, mean.se, why_not);
    sap_record_limits(out, SAP_STAT_RMEAN, (sap_limits){mean.estimate - reach, mean.estimate + reach},
                      why_not);
    return mean;
}

void sap_restricted_mean(sap_fit *fit, const sap_restricted_mean_options *options)
{
    compare_curves(fit, "Difference in restricted means", read_mean, options->tau);
}

static sap_effect read_survival(const sap_fit *fit, sap_recorder out, const sap_sample *arm, double time)
{
    const sap_survival_step step = sap_survival_at(sap_curve_of(arm, fit->endpoint), time);
    const sap_effect survival = {step.survival, step.survival * sqrt(step.greenwood), INFINITY};
    sap_record(out, SAP_STAT_N, (double)arm->count);
    sap_record_or(out, SAP_STAT_SURVIVAL, survival.estimate, why_unknown(arm, survival));
    sap_record_or(out, SAP_STAT_SURVIVAL_SE, survival.se, why_unknown(arm, survival));
    return survival;
}

void sap_survival_difference(sap_fit *fit, const sap_survival_difference_options *options)
{
    compare_curves(fit, "Difference in survival", read_survival, options->time);
}
