#include "sap/survival.h"

#include "analysis/survival/rank_tests.h"
#include "stats/core/distributions.h"
#include "stats/survival/incidence.h"

static void record_time(sap_recorder out, sap_survival_curve curve, const sap_incidence *steps, double time,
                        double z)
{
    const sap_incidence at = sap_incidence_at(curve, steps, time);
    const sap_survival_estimate limits = sap_incidence_limits(at, SAP_SURVIVAL_LOG_LOG, z);
    const char *why_not = !curve.count          ? "no subjects"
                          : isnan(at.incidence) ? SAP_PAST_FOLLOW_UP
                          : at.incidence == 0   ? "no event by this time"
                                                : "everybody has had the event";
    sap_record(out, SAP_STAT_AT_RISK, (double)sap_survival_at(curve, time).at_risk);
    sap_record_or(out, SAP_STAT_INCIDENCE, at.incidence, why_not);
    sap_record_or(out, SAP_STAT_INCIDENCE_SE, sqrt(at.variance), why_not);
    sap_record_limits(out, SAP_STAT_INCIDENCE, (sap_limits){limits.lower, limits.upper}, why_not);
}

void sap_cumulative_incidence(sap_fit *fit, const sap_cumulative_incidence_options *options)
{
    const sap_arms arms = sap_arms_of(&fit->sample, fit->treatments.count ? fit->treatments.items[0] : NULL);
    const sap_sample *samples = sap_arm_samples(&fit->sample, arms);
    for (size_t arm = 0; arm < arms.names.count; arm++) {
        const sap_recorder out = sap_in_group(fit->out, arms.names.items[arm]);
        const sap_survival_curve curve = sap_curve_of(&samples[arm], fit->endpoint);
        const sap_survival_step total = sap_record_events(out, &samples[arm], curve);
        sap_record(out, SAP_STAT_COMPETING, (double)total.competing);
        sap_record(out, SAP_STAT_CENSORED, (double)(total.censored - total.competing));
        const sap_incidence *steps = sap_incidences(fit->arena, curve);
        SAP_EACH(time, options->times)
            record_time(sap_at_number(out, *time), curve, steps, *time,
                        sap_t_critical(fit->confidence, INFINITY));
    }
    if (fit->treatments.count && arms.names.count > 1)
        sap_record_rank_tests(fit, arms, options->strata, NULL);
}
