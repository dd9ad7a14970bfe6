#include "analysis/margin.h"

#include "stats/core/distributions.h"

const char *sap_why_margin_is_not_judged(const sap_fit *fit)
{
    if (fit->sample.trial->mask)
        return "the margin is not judged, since a masked contrast may be the inverse of the plan's";
    return fit->model->why_no_margin;
}

/* Whether the contrast must lie above the i-th margin, and not below it. */
static bool is_floor(const sap_fit *fit, size_t i)
{
    return fit->margin.count == 2 ? i == 0 : fit->benefit == SAP_GOOD_HIGHER;
}

void sap_record_margin_test(const sap_fit *fit, sap_recorder out, sap_value_test test)
{
    if (!fit->margin.count)
        return;
    const char *why_not = sap_why_margin_is_not_judged(fit);
    double weakest = why_not ? NAN : INFINITY;
    for (size_t i = 0; i < fit->margin.count && !isnan(weakest); i++) {
        const double t = test.statistic(fit->margin.items[i], test.context) * (is_floor(fit, i) ? 1 : -1);
        weakest = t >= weakest ? weakest : t;
    }
    const double tail = sap_t_two_sided(weakest, test.df) / 2;
    sap_record_or(out, SAP_STAT_P_MARGIN, weakest > 0 ? tail : 1 - tail, why_not ? why_not : test.why_not);
}

/* A limit that is the margin but for binary error, as a difference of ranks may be, does not clear it. */
static bool clears(const sap_fit *fit, double lower, double upper)
{
    for (size_t i = 0; i < fit->margin.count; i++) {
        const double margin = fit->margin.items[i], limit = is_floor(fit, i) ? lower : upper;
        if (sap_nearly_equal(limit, margin) || (limit > margin) != is_floor(fit, i))
            return false;
    }
    return true;
}

static void judge(const sap_fit *fit, sap_recorder out, const sap_result *lower, const sap_result *upper)
{
    const char *why_not = sap_why_margin_is_not_judged(fit);
    if (!why_not && (!lower || !upper))
        why_not = "the method gives no limits to hold against the margin";
    else if (!why_not && (isnan(lower->value) || isnan(upper->value)))
        why_not = isnan(lower->value) ? lower->note : upper->note;
    sap_record_noted(out, SAP_STAT_MARGIN_MET,
                     why_not ? NAN : (double)clears(fit, lower->value, upper->value), why_not);
    if (why_not && sap_results_get(out.store, out.key, SAP_STAT_P_MARGIN))
        sap_record_noted(sap_revising(out), SAP_STAT_P_MARGIN, NAN, why_not);
}

void sap_judge_margins(const sap_fit *fit, size_t first)
{
    const sap_results *store = fit->out.store;
    for (size_t i = first, end = fit->margin.count ? sap_results_count(store) : 0; i < end; i++) {
        const sap_result *row = sap_results_at(store, i);
        const bool is_bare_test = row->stat == SAP_STAT_P && sap_is_of_contrast(store, row->key) &&
                                  !sap_results_get(store, row->key, SAP_STAT_ESTIMATE);
        if (row->stat != SAP_STAT_ESTIMATE && row->stat != SAP_STAT_POOLED && !is_bare_test)
            continue;
        sap_recorder out = fit->out;
        out.key = row->key;
        judge(fit, out, sap_results_get(store, row->key, sap_companion(row->stat, SAP_IS_LOWER)),
              sap_results_get(store, row->key, sap_companion(row->stat, SAP_IS_UPPER)));
    }
}
