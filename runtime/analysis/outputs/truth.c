#include "analysis/outputs/truth.h"

#include "base/log.h"

#include <string.h>

/* A method says what it estimates even when it has no rows. What else it says of them is thrown away. */
static sap_fit_record record_without_rows(const sap_fit *asked)
{
    sap_arena apart = {0};
    sap_log unheard = {.arena = &apart, .quiet = true};
    sap_trial trial = *asked->sample.trial;
    trial.log = &unheard;
    sap_sample none = sap_sample_filter(&asked->sample, SAP_NEW(asked->arena, bool, asked->sample.count));
    none.trial = &trial;
    sap_fit fit = sap_fit_apart(asked, none, &apart);
    fit.model->fit(&fit);
    sap_arena_free(&apart);
    if (fit.model->log_transform && !fit.record.is_ratio)
        return (sap_fit_record){.model = fit.model, .effect = "Ratio", .is_ratio = true};
    fit.record.model = fit.model;
    return fit.record;
}

/* Differences in means and in medians share a scale; ratios of odds and of risks do not. */
static bool share_scale(const sap_fit_record *a, const sap_fit_record *b)
{
    if (a->is_ratio != b->is_ratio)
        return false;
    if (!a->is_ratio)
        return !strchr(a->effect, '%') == !strchr(b->effect, '%');
    return sap_same(a->effect, b->effect) || (a->model->log_transform && b->model->log_transform);
}

const char *sap_why_no_truth(const sap_fit *asked, const sap_fit_record *fitted)
{
    if (fitted->model == asked->model || !fitted->effect)
        return NULL;
    const sap_fit_record meant = record_without_rows(asked);
    if (!meant.effect || share_scale(&meant, fitted))
        return NULL;
    return sap_format(asked->arena, "the truth is on the main model's scale (%s), and not on this one (%s)",
                      meant.effect, fitted->effect);
}
