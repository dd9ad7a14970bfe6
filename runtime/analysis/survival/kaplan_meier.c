#include "sap/survival.h"

#include "analysis/survival/follow_up.h"
#include "stats/core/distributions.h"

static const char *const NO_SUBJECTS = "no subjects";

static void record_quantiles(sap_recorder out, sap_survival_curve curve,
                             const sap_kaplan_meier_options *options, double z)
{
    static const struct {
        double p;
        sap_stat stat;
    } quantiles[] = {{0.5, SAP_STAT_MEDIAN}, {0.25, SAP_STAT_Q1}, {0.75, SAP_STAT_Q3}};
    const char *why_not = curve.count ? "not reached" : NO_SUBJECTS;
    for (size_t i = 0; i < SAP_COUNT(quantiles); i++) {
        const sap_survival_estimate q =
            sap_survival_quantile(curve, quantiles[i].p, options->interval, z, options->flat_end);
        sap_record_or(out, quantiles[i].stat, q.estimate, why_not);
        sap_record_limits(out, quantiles[i].stat, (sap_limits){q.lower, q.upper}, why_not);
    }
}

static void record_time(sap_recorder out, sap_survival_curve curve, double time,
                        sap_survival_interval interval, double z)
{
    const sap_survival_step step = sap_survival_at(curve, time);
    const sap_survival_estimate s = sap_survival_limits(step, interval, z);
    const char *why_not = !curve.count        ? NO_SUBJECTS
                          : isnan(s.estimate) ? SAP_PAST_FOLLOW_UP
                          : s.estimate == 0   ? "the curve has reached 0"
                                              : "no event by this time";
    sap_record(out, SAP_STAT_AT_RISK, (double)step.at_risk);
    sap_record_or(out, SAP_STAT_SURVIVAL, s.estimate, why_not);
    sap_record_or(out, SAP_STAT_SURVIVAL_SE, s.estimate * sqrt(step.greenwood), why_not);
    sap_record_limits(out, SAP_STAT_SURVIVAL, (sap_limits){s.lower, s.upper}, why_not);
}

/* With late entry, the few who are at risk early may all fail before the rest have entered. */
static void caution_of_early_end(sap_fit *fit, sap_survival_curve curve)
{
    if (curve.count < 2 || curve.items[curve.count - 2].survival > 0)
        return;
    sap_fit_caution(
        fit, "a curve falls to 0 before all its rows have entered; start it later, with a later `entry:`");
    sap_fit_remark(fit, "A curve falls to 0 before all its rows have entered.");
}

static void record_arm(sap_fit *fit, const sap_kaplan_meier_options *options, const char *name,
                       const sap_sample *arm)
{
    const sap_recorder out = sap_in_group(fit->out, name);
    const sap_survival_curve curve = sap_curve_of(arm, fit->endpoint);
    const sap_survival_step total = sap_record_events(out, arm, curve);
    sap_record(out, SAP_STAT_CENSORED, (double)total.censored);
    caution_of_early_end(fit, curve);

    const double z = sap_t_critical(fit->confidence, INFINITY);
    record_quantiles(out, curve, options, z);
    SAP_EACH(time, options->times)
        record_time(sap_at_number(out, *time), curve, *time, options->interval, z);
}

void sap_kaplan_meier(sap_fit *fit, const sap_kaplan_meier_options *options)
{
    if (!sap_accept_spells(fit))
        return;
    sap_warn_of_competing(fit);
    const sap_arms arms = sap_arms_of(&fit->sample, fit->treatments.count ? fit->treatments.items[0] : NULL);
    const sap_sample *samples = sap_arm_samples(&fit->sample, arms);
    for (size_t arm = 0; arm < arms.names.count; arm++)
        record_arm(fit, options, arms.names.items[arm], &samples[arm]);
}
