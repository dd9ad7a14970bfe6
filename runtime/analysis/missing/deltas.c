#include "analysis/missing/deltas.h"

#include "analysis/missing/frame.h"

/* Yes where the delta applies. */
static double applies(const sap_missing *missing, const sap_code *codes, size_t row)
{
    if (codes[row] == SAP_MISSING)
        return NAN;
    return missing->delta_where ? codes[row] == SAP_YES : codes[row] > 0;
}

static const sap_code *deciding_codes(const sap_fit *fit, const sap_missing *missing,
                                      const sap_sample *sample)
{
    return sap_sample_codes(sample, missing->delta_where ? missing->delta_where : fit->treatments.items[0]);
}

sap_sample sap_shifted(const sap_fit *fit, const sap_missing *missing, const sap_completion *completion,
                       double delta)
{
    const sap_sample *sample = &completion->sample;
    if (delta == 0)
        return *sample;
    const sap_code *codes = deciding_codes(fit, missing, sample);
    double *values = SAP_COPY(sample->arena, double, sap_values_in(sample, fit->endpoint), sample->count);
    for (size_t row = 0; row < sample->count; row++)
        if (completion->is_imputed[row] && applies(missing, codes, row) > 0)
            values[row] = fit->endpoint->type == SAP_YESNO ? completion->margins[row] + delta >= 0
                                                           : values[row] + delta;
    return sap_sample_with_values(sample, fit->endpoint, values);
}

void sap_tell_of_deltas(sap_fit *fit, const sap_missing *missing, const sap_completion *completion)
{
    if (!missing->delta.count)
        return;
    const sap_sample *sample = &completion->sample;
    const char *scale = fit->endpoint->type == SAP_YESNO ? "the log odds of "
                        : fit->model->log_transform      ? "the log of "
                                                         : "";
    const char *where = missing->delta_where
                            ? sap_format(fit->arena, "where %s", sap_title(&missing->delta_where->heading))
                            : "in every arm but the control";
    sap_fit_remark(fit,
                   sap_format(fit->arena, "Delta is added to %seach imputed endpoint %s.", scale, where));

    const sap_code *codes = deciding_codes(fit, missing, sample);
    bool *is_unknown = SAP_NEW(fit->arena, bool, sample->count), is_stuck = false;
    for (size_t row = 0; row < sample->count; row++) {
        is_unknown[row] = completion->is_imputed[row] && isnan(applies(missing, codes, row));
        is_stuck |= completion->is_imputed[row] && fit->endpoint->type == SAP_YESNO &&
                    applies(missing, codes, row) > 0 && isinf(completion->margins[row]);
    }
    if (is_stuck)
        sap_fit_remark(fit, "Where every observed answer is the same, no delta changes an imputed one.");
    const char *names = sap_sample_name_rows(sample, is_unknown);
    if (!names || fit->subgroup)
        return;
    sap_fit_remark(fit, "An imputed endpoint is not shifted if that condition is missing.");
    sap_fit_warn(fit, "`delta_where:` is missing, so that imputed values are not shifted, for %s", names);
}

static sap_recorder recorder_at(const sap_fit *fit, sap_key key)
{
    sap_recorder out = fit->out;
    out.key = key;
    return out;
}

static sap_good_way way_of(const sap_fit *fit, const sap_results *store, sap_key key)
{
    const double estimate = sap_results_get(store, key, SAP_STAT_ESTIMATE)->value;
    return estimate < fit->record.is_ratio ? SAP_GOOD_LOWER : SAP_GOOD_HIGHER;
}

/* The note of a contrast that is significant at every delta. It may still have crossed no effect between two.
 */
static const char *why_not_tipped(const sap_fit *fit, sap_numbers deltas, const sap_results *const *stores,
                                  sap_key key)
{
    if (fit->margin.count)
        return "the margin is met at every delta";
    const char *note =
        sap_format(fit->arena, "the p-value is below %.6g at every delta", 1 - fit->confidence);
    for (size_t i = 1; i < deltas.count; i++) {
        if (way_of(fit, stores[i], key) == way_of(fit, stores[0], key))
            continue;
        const char *turn = sap_format(fit->arena, "the effect is reversed at delta %.6g", deltas.items[i]);
        if (!fit->subgroup)
            sap_fit_warn(fit, "%s has no tipping point, though %s; add `benefit:`, or deltas in between",
                         key.group, turn);
        return sap_format(fit->arena, "%s, but %s", note, turn);
    }
    return note;
}

static void record_tipping_point(const sap_fit *fit, sap_numbers deltas, const sap_results *const *stores,
                                 sap_key key)
{
    const bool has_margin = fit->margin.count; /* whose test is one-sided */
    const double alpha = (1 - fit->confidence) / (has_margin ? 2 : 1);
    const sap_recorder out = sap_within(recorder_at(fit, key), "delta", NULL);
    for (size_t i = 0; i < deltas.count; i++) {
        const sap_result *p = sap_results_get(stores[i], key, has_margin ? SAP_STAT_P_MARGIN : SAP_STAT_P);
        if (!p || isnan(p->value)) {
            sap_record_noted(out, SAP_STAT_TIPPING_POINT, NAN, p ? p->note : NULL);
            return;
        }
        const bool is_harm = !has_margin && fit->benefit && way_of(fit, stores[i], key) != fit->benefit;
        if (p->value >= alpha || is_harm) {
            sap_record_noted(out, SAP_STAT_TIPPING_POINT, deltas.items[i],
                             p->value < alpha ? "the effect is significant there, but is not a benefit"
                                              : NULL);
            return;
        }
    }
    sap_record_noted(out, SAP_STAT_TIPPING_POINT, NAN, why_not_tipped(fit, deltas, stores, key));
}

void sap_record_deltas(sap_fit *fit, const sap_missing *missing, const sap_results *const *stores)
{
    for (size_t i = 0; i < missing->delta.count; i++) {
        for (size_t at = 0; at < sap_results_count(stores[i]); at++) {
            sap_result row = *sap_results_at(stores[i], at);
            /* The path knows a subgroup's rows about its whole fit by their `by`. */
            if (!fit->subgroup || !sap_same(row.key.by, fit->out.key.by))
                row.key = sap_at_delta(recorder_at(fit, row.key), missing->delta.items[i]).key;
            sap_results_copy(fit->out.store, &row);
        }
    }
    for (size_t at = 0; missing->delta.count && at < sap_results_count(stores[0]); at++) {
        const sap_result *row = sap_results_at(stores[0], at);
        if (row->stat == SAP_STAT_ESTIMATE && (!fit->subgroup || !sap_same(row->key.by, fit->out.key.by)))
            record_tipping_point(fit, missing->delta, stores, row->key);
    }
}

void sap_withhold_deltas(sap_fit *fit, const sap_missing *missing, const char *reason)
{
    sap_arena rows = {0};
    sap_fit own = *fit;
    if (missing->delta.count)
        own.out.store = sap_results_new(&rows, fit->sample.trial->log);
    sap_fit_withhold(&own, reason);
    fit->record = own.record;
    const sap_results **stores = SAP_NEW(fit->arena, const sap_results *, missing->delta.count);
    for (size_t i = 0; i < missing->delta.count; i++)
        stores[i] = own.out.store;
    sap_record_deltas(fit, missing, stores);
    sap_arena_free(&rows);
}
