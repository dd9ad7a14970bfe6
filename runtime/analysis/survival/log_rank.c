#include "sap/survival.h"

#include "analysis/survival/rank_tests.h"

void sap_log_rank(sap_fit *fit, const sap_log_rank_options *options)
{
    if (!sap_accept_spells(fit))
        return;
    sap_say_cause_specific(fit);
    const sap_arms arms = sap_arms_of(&fit->sample, fit->treatments.items[0]);
    const sap_sample *samples = sap_arm_samples(&fit->sample, arms);
    for (size_t arm = 0; arm < arms.names.count; arm++)
        sap_record_events(sap_in_group(fit->out, arms.names.items[arm]), &samples[arm],
                          sap_curve_of(&samples[arm], fit->endpoint));
    sap_record_rank_tests(fit, arms, options->strata, &(sap_rank_weights){options->rho, options->gamma});
}
