/* A fit's time-to-event endpoint, as the numerics take it. */
#ifndef SAP_ANALYSIS_SURVIVAL_FOLLOW_UP_H
#define SAP_ANALYSIS_SURVIVAL_FOLLOW_UP_H

#include "analysis/fit.h"
#include "stats/survival/risk_sets.h"

static inline sap_follow_up sap_fit_follow_up(const sap_fit *fit, sap_groups strata)
{
    return (sap_follow_up){
        .count = fit->sample.count,
        .times = sap_sample_numbers(&fit->sample, fit->endpoint),
        .events = sap_sample_codes(&fit->sample, fit->endpoint),
        .strata = strata.of_row,
        .stratum_count = strata.count,
    };
}

#endif
