#include "analysis/cautions.h"

#include "sap/regression.h"

static void caution(sap_fit *fit, const char *words)
{
    const size_t before = fit->record.remarks.count;
    sap_fit_remark(fit, words);
    if (!fit->subgroup && fit->record.remarks.count > before)
        sap_fit_warn(fit, "%s", words);
}

/* ---- Another treatment among the terms ---- */

static bool has_same_arms(const sap_fit *fit, const sap_variable *a, const sap_variable *b)
{
    const sap_strings arms = sap_sample_levels(&fit->sample, a), others = sap_sample_levels(&fit->sample, b);
    size_t shared = 0;
    SAP_EACH(arm, arms)
        SAP_EACH(other, others)
            shared += sap_same(*arm, *other);
    return shared && shared == (arms.count < others.count ? arms.count : others.count);
}

static bool is_treatment(const sap_fit *fit, const sap_variable *variable)
{
    SAP_EACH(treatment, fit->treatments)
        if (sap_origin_of(*treatment) == sap_origin_of(variable))
            return true;
    return false;
}

const sap_variable *sap_variable_meant(const sap_fit *fit, const sap_variable *variable)
{
    if (is_treatment(fit, variable))
        return variable;
    SAP_EACH(population, fit->output->populations)
        for (size_t i = 0; i < population->treatments.count && i < fit->treatments.count; i++)
            if (sap_origin_of(population->treatments.items[i]) == sap_origin_of(variable) &&
                has_same_arms(fit, variable, fit->treatments.items[i]))
                return fit->treatments.items[i];
    return variable;
}

static void caution_of_term(sap_fit *fit, const sap_variable *variable)
{
    const sap_variable *meant = sap_variable_meant(fit, variable);
    if (meant != variable)
        sap_fit_remark(fit, sap_format(fit->arena, "The treatment `%s` takes the place of `%s` in the terms.",
                                       meant->heading.name, variable->heading.name));
    else if (sap_origin_of(variable) == fit->sample.trial->plan->treatment && fit->treatments.count == 1 &&
             !is_treatment(fit, variable) && has_same_arms(fit, variable, fit->treatments.items[0]))
        caution(fit, sap_format(fit->arena,
                                "the treatment is `%s`, and `%s` only a covariate, so the contrast rests on "
                                "the rows in which they differ",
                                fit->treatments.items[0]->heading.name, variable->heading.name));
}

/* ---- Rows made from one row of a file that has no ids ---- */

static size_t row_of_origin(const sap_trial *t, const sap_dataset **dataset, size_t row)
{
    for (;; *dataset = (*dataset)->parent) {
        const sap_dataset_kind kind = (*dataset)->kind;
        if (kind == SAP_DATASET_STACK || kind == SAP_DATASET_EXPAND)
            row = t->tables[(*dataset)->index].parent_row[row];
        else if (kind != SAP_DATASET_WHERE)
            return row;
    }
}

static void caution_of_copies(sap_fit *fit)
{
    const sap_sample *sample = &fit->sample;
    size_t last = SIZE_MAX;
    for (size_t i = 0; i < sample->count; i++) {
        const sap_dataset *source = sample->dataset;
        const size_t row = row_of_origin(sample->trial, &source, sample->rows[i]);
        if (row == last) {
            caution(fit,
                    sap_format(fit->arena,
                               "several rows come from one row of `%s`, and are taken as independent; if "
                               "that row is one subject, give `%s` an `id`",
                               source->heading.name, source->heading.name));
            return;
        }
        last = row;
    }
}

void sap_caution_fit(sap_fit *fit)
{
    const sap_model *model = fit->model;
    if (model->lacks)
        sap_fit_remark(
            fit, sap_format(fit->arena, "Unlike the planned model, the fallback has no %s.", model->lacks));
    if (model->regression)
        SAP_EACH(term, model->regression->adjust)
            SAP_EACH(factor, *term)
                caution_of_term(fit, factor->variable);
    if (!fit->sample.dataset->has_subjects && !fit->allows_for_subjects)
        caution_of_copies(fit);
}
