#include "analysis/survival/follow_up.h"

#include "stats/core/descriptive.h"

sap_follow_up sap_follow_up_of(const sap_sample *sample, const sap_variable *endpoint, sap_variables strata)
{
    const sap_groups groups = sap_sample_groups(sample, strata);
    return (sap_follow_up){
        .count = sample->count,
        .times = sap_sample_numbers(sample, endpoint),
        .events = sap_sample_codes(sample, endpoint),
        .strata = groups.of_row,
        .stratum_count = groups.count,
        .entries = sap_sample_entries(sample, endpoint),
    };
}

/* For each row, the one of its subject's that ends last before it; SIZE_MAX for the first. */
static const size_t *rows_before(const sap_sample *sample, const double *times)
{
    size_t *before = SAP_NEW(sample->arena, size_t, sample->count);
    for (size_t begin = 0, end = 0; begin < sample->count; begin = end) {
        while (end < sample->count && sample->subjects[end] == sample->subjects[begin])
            end++;
        const sap_mark mark = sap_arena_mark(sample->arena);
        const size_t *order = sap_order_of(sample->arena, times + begin, end - begin);
        for (size_t i = 0; i < end - begin; i++)
            before[begin + order[i]] = i ? begin + order[i - 1] : SIZE_MAX;
        sap_arena_release(sample->arena, mark);
    }
    return before;
}

sap_survival_curve sap_curve_of(const sap_sample *sample, const sap_variable *endpoint)
{
    const sap_follow_up f = sap_follow_up_of(sample, endpoint, (sap_variables){0});
    sap_survival_curve curve = sap_product_limit(sample->arena, &f);
    if (!f.entries)
        return curve;
    sap_survival_step *steps = SAP_COPY(sample->arena, sap_survival_step, curve.items, curve.count);
    const size_t *before = rows_before(sample, f.times);
    for (size_t row = 0; row < f.count; row++)
        if (before[row] != SIZE_MAX && f.events[before[row]] == SAP_NO &&
            sap_nearly_equal(f.times[before[row]], f.entries[row]))
            steps[sap_step_from(curve, f.times[before[row]])].censored--;
    curve.items = steps;
    return curve;
}

sap_sample *sap_arm_samples(const sap_sample *sample, sap_arms arms)
{
    sap_sample *samples = SAP_NEW(sample->arena, sap_sample, arms.names.count);
    bool *in_arm = SAP_NEW(sample->arena, bool, sample->count);
    for (size_t arm = 0; arm < arms.names.count; arm++) {
        for (size_t row = 0; row < sample->count; row++)
            in_arm[row] = arms.of_row[row] == (sap_code)arm;
        samples[arm] = sap_sample_filter(sample, in_arm);
    }
    return samples;
}

const bool *sap_overlapping_rows(const sap_sample *sample, const sap_variable *endpoint)
{
    bool *overlaps = SAP_NEW(sample->arena, bool, sample->count);
    const double *entries = sap_sample_entries(sample, endpoint),
                 *times = sap_sample_numbers(sample, endpoint);
    const size_t *before = entries && !sample->trial->is_for_shells ? rows_before(sample, times) : NULL;
    for (size_t row = 0; before && row < sample->count; row++)
        overlaps[row] = before[row] != SIZE_MAX && sap_is_before(entries[row], times[before[row]]);
    return overlaps;
}

static bool has_recurrences(const sap_sample *sample, const sap_code *events)
{
    size_t last = SIZE_MAX;
    for (size_t row = 0; row < sample->count; row++) {
        if (events[row] == SAP_YES && sample->subjects[row] == last)
            return true;
        last = events[row] == SAP_YES ? sample->subjects[row] : last;
    }
    return false;
}

bool sap_accept_spells(sap_fit *fit)
{
    if (!fit->endpoint->has_entry)
        return true;
    if (!sap_fit_require_none(fit, sap_overlapping_rows(&fit->sample, fit->endpoint), fit->endpoint,
                              SAP_OVERLAP))
        return false;
    sap_fit_remark(fit, "Each row is at risk only after its entry.");
    if (!fit->allows_for_subjects &&
        has_recurrences(&fit->sample, sap_sample_codes(&fit->sample, fit->endpoint))) {
        sap_fit_caution(
            fit, "a subject's several events are taken as independent; `cox(cluster: id)` allows for them");
        sap_fit_remark(fit, "Events are all counted, and a subject may have several.");
    }
    fit->allows_for_subjects = true;
    return true;
}

/* The whole column is read, so that every slice and subgroup has the same heading. */
bool sap_has_competing(const sap_trial *t, const sap_variable *endpoint)
{
    if (!endpoint->has_competing)
        return false;
    const sap_rows all = sap_all_rows(t, endpoint->dataset->index);
    SAP_EACH_ROW(row, all)
        if (t->columns[endpoint->index].codes[row] == SAP_COMPETING)
            return true;
    return false;
}

void sap_say_cause_specific(sap_fit *fit)
{
    if (sap_has_competing(fit->sample.trial, fit->endpoint))
        sap_fit_remark(fit, "The analysis is cause-specific: competing events are taken as censoring.");
}

void sap_warn_of_competing(sap_fit *fit)
{
    if (!sap_has_competing(fit->sample.trial, fit->endpoint))
        return;
    sap_fit_caution(fit, SAP_COMPETING_AS_CENSORED);
    sap_fit_remark(fit, "Competing events are taken as censoring, which overstates the risk of the event.");
}

sap_survival_step sap_record_events(sap_recorder out, const sap_sample *arm, sap_survival_curve curve)
{
    sap_survival_step total = {0};
    SAP_EACH(step, curve) {
        total.events += step->events;
        total.censored += step->censored;
        total.competing += step->competing;
    }
    sap_record(out, SAP_STAT_N, (double)sap_sample_subject_count(arm));
    sap_record(out, SAP_STAT_EVENTS, (double)total.events);
    return total;
}
