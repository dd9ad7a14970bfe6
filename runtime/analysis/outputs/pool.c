/* Inverse-variance pooling, Cochran's (1954) Q, and the I² of Higgins and Thompson (2002). */
#include "analysis/outputs/pool.h"

#include "analysis/contrasts.h"
#include "analysis/margin.h"
#include "analysis/outputs/overlap.h"
#include "sap/text.h"
#include "stats/core/distributions.h"

/* One contrast, on the link scale. The mean and Q are updated as in West (1979). */
typedef struct {
    const char *contrast;
    const sap_fit_record *first;
    bool scales_differ;
    sap_dependence overlap;
    size_t used;
    double weight, mean, q;
} pool;

typedef SAP_VECTOR(pool) pools;

static pool *pool_of(sap_arena *arena, pools *all, const char *contrast)
{
    SAP_EACH(p, *all)
        if (sap_same(p->contrast, contrast))
            return p;
    SAP_PUSH(arena, *all, (pool){.contrast = contrast});
    return &all->items[all->count - 1];
}

/* The heading tells a posterior from an estimate, and the measure tells what one heading may cover. */
static bool share_measure(const sap_fit_record *a, const sap_fit_record *b)
{
    return sap_same(a->effect, b->effect) && sap_same(a->model->measure, b->model->measure);
}

static void add_level(pool *p, const sap_results *store, const sap_result *estimate,
                      const sap_fit_record *fit)
{
    const sap_result *se = sap_results_get(store, estimate->key, SAP_STAT_SE);
    const double value = fit->is_ratio ? log(estimate->value) : estimate->value;
    if (!se || !(se->value > 0) || !isfinite(se->value) || !isfinite(value))
        return;
    if (!p->used++)
        p->first = fit;
    p->scales_differ |= !share_measure(fit, p->first);
    const double weight = 1 / (se->value * se->value), step = value - p->mean;
    p->q += weight * step * step * p->weight / (p->weight + weight);
    p->weight += weight;
    p->mean += step * weight / p->weight;
}

static const char *caution(sap_arena *arena, const pool *p, size_t levels)
{
    if (p->overlap.forbids_pooling)
        return p->overlap.words;
    if (!p->used)
        return "no level has an estimate with a standard error";
    if (p->scales_differ)
        return "a fallback gives another kind of effect at some levels";
    if (p->used == levels)
        return p->overlap.words;
    return sap_with_note(arena,
                         sap_format(arena,
                                    "from the %zu of %zu levels that have an estimate with a standard error",
                                    p->used, levels),
                         p->overlap.words);
}

static double pooled_statistic(double value, const void *context)
{
    const pool *p = context;
    return p->used ? (p->mean - (p->first->is_ratio ? log(value) : value)) * sqrt(p->weight) : NAN;
}

static void record_pool(sap_recorder out, const pool *p, const char *note, double confidence)
{
    const bool sound = p->used && !p->scales_differ && !p->overlap.forbids_pooling;
    const sap_wald wald = {sound ? p->mean : NAN, 1 / sqrt(p->weight), INFINITY, sound && p->first->is_ratio,
                           note};
    const char *why = sound ? NULL : note;
    sap_record(out, SAP_STAT_LEVELS_POOLED, sound ? (double)p->used : 0);
    sap_record_inference(out, SAP_STAT_POOLED, wald, confidence, why);

    const double df = (double)p->used - 1, q = sound && df > 0 ? p->q : NAN;
    why = sound && df == 0 ? "only one level has an estimate" : why;
    sap_record_noted(out, SAP_STAT_Q, q, why);
    sap_record_noted(out, SAP_STAT_P_HETEROGENEITY, sap_chi_square_upper(q, df), why);
    sap_record_noted(out, SAP_STAT_I2, q <= df ? 0 : 100 * (q - df) / q, why);
}

void sap_record_pooled(const sap_fit *across, const sap_level_fit *fits, size_t count)
{
    sap_arena *arena = across->arena;
    const sap_recorder out = across->out;
    const sap_dependence overlap = sap_dependence_of(across, fits, count);
    if (overlap.words)
        sap_fit_warn(across, "%s%s; %s", overlap.forbids_pooling ? "nothing is pooled: " : "", overlap.words,
                     overlap.cure);
    pools all = {0};
    for (const sap_level_fit *fit = fits; fit < fits + count; fit++) {
        for (size_t i = fit->rows.begin; i < fit->rows.end; i++) {
            const sap_result *row = sap_results_at(out.store, i);
            if (row->stat == SAP_STAT_ESTIMATE && sap_is_empty(row->key.level) &&
                sap_same(row->key.by, fit->record->key.by))
                add_level(pool_of(arena, &all, row->key.group), out.store, row, fit->record);
        }
    }
    SAP_EACH(p, all) {
        const size_t first = sap_results_count(out.store);
        p->overlap = overlap;
        record_pool(sap_in_group(out, p->contrast), p, caution(arena, p, count), across->confidence);
        sap_judge_contrasts(out.store, first, p->used && p->first->is_ratio, across->benefit);
        sap_fit judged = *across;
        judged.model = p->used ? p->first->model : across->model;
        sap_record_margin_test(&judged, sap_in_group(out, p->contrast),
                               (sap_value_test){pooled_statistic, p, .df = INFINITY});
        sap_judge_margins(&judged, first);
    }
}
