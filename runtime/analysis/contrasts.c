#include "analysis/contrasts.h"

static unsigned direction_of(double toward)
{
    return toward < 0 ? SAP_GOES_LOWER : toward > 0 ? SAP_GOES_HIGHER : 0;
}

void sap_record_direction(sap_recorder out, double toward)
{
    sap_result p = *sap_results_get(out.store, out.key, SAP_STAT_P);
    p.direction = direction_of(toward);
    sap_results_copy(out.store, &p);
}

/* NaN if the estimate's scale is not known here. */
static double no_effect(sap_stat estimate, bool is_ratio)
{
    if (estimate == SAP_STAT_ESTIMATE || estimate == SAP_STAT_POOLED)
        return is_ratio;
    return estimate == SAP_STAT_DIFFERENCE ? 0 : estimate == SAP_STAT_RATIO ? 1 : NAN;
}

/* An estimate that is not finite may still have a limit that excludes no effect. */
static unsigned direction_beside(const sap_results *store, const sap_result *p, bool is_ratio)
{
    const sap_stat owner = sap_stats[p->stat].owner;
    const double none = no_effect(owner, is_ratio);
    const sap_result *estimate = sap_results_get(store, p->key, owner);
    if (estimate && !isnan(estimate->value))
        return direction_of(estimate->value - none);
    const sap_result *lower = sap_results_get(store, p->key, sap_companion(owner, SAP_IS_LOWER)),
                     *upper = sap_results_get(store, p->key, sap_companion(owner, SAP_IS_UPPER));
    return lower && upper ? direction_of((lower->value > none) - (upper->value < none)) : 0;
}

void sap_judge_contrasts(sap_results *store, size_t first, bool is_ratio, sap_good_way benefit)
{
    const unsigned good = benefit == SAP_GOOD_LOWER ? SAP_GOES_LOWER : SAP_GOES_HIGHER;
    for (size_t i = first; i < sap_results_count(store); i++) {
        sap_result p = *sap_results_at(store, i);
        if (sap_stats[p.stat].role != SAP_IS_P || !sap_stats[p.stat].owner)
            continue;
        p.direction = p.direction ? p.direction : direction_beside(store, &p, is_ratio);
        if (benefit)
            p.direction |= p.direction == good ? SAP_TO_BENEFIT : SAP_NOT_TO_BENEFIT;
        sap_results_copy(store, &p);
    }
}
