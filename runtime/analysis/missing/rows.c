#include "analysis/missing/rows.h"

#include "analysis/missing/frame.h"
#include "sap/estimand.h"
#include "sap/text.h"

bool sap_varies_within_subjects(const sap_sample *sample, const double *values)
{
    double known = NAN;
    for (size_t row = 0; row < sample->count; row++) {
        if (row && sample->subjects[row] != sample->subjects[row - 1])
            known = NAN;
        if (isnan(values[row]))
            continue;
        if (!isnan(known) && values[row] != known)
            return true;
        known = values[row];
    }
    return false;
}

/* NULL unless the variable is seen to be constant: some subject has it twice, and nobody has two values. */
static const double *values_of_subjects(const sap_fit *fit, const sap_variable *variable)
{
    const sap_sample all = sap_sample_rows_in(&fit->population, fit->sample.dataset);
    const double *values = sap_values_in(&all, variable);
    if (sap_varies_within_subjects(&all, values))
        return NULL;
    double *own = SAP_NEW(fit->arena, double, all.trial->subjects.count);
    SAP_EACH_SUBJECT(subject, all.trial)
        own[subject] = NAN;
    bool is_repeated = false;
    for (size_t row = 0; row < all.count; row++) {
        if (isnan(values[row]))
            continue;
        is_repeated |= !isnan(own[all.subjects[row]]);
        own[all.subjects[row]] = values[row];
    }
    return is_repeated ? own : NULL;
}

static void carry(sap_fit *fit, const sap_variable *variable, const bool *observed)
{
    const sap_sample *sample = &fit->sample;
    if (!variable || variable == fit->endpoint || variable->type == SAP_TIME_TO_EVENT ||
        variable->dataset == fit->population.dataset ||
        !sap_sample_drop_missing(sample, variable, sap_sample_keep_all(sample)))
        return;
    const double *own = values_of_subjects(fit, variable);
    double *values = SAP_COPY(fit->arena, double, sap_values_in(sample, variable), sample->count);
    bool is_carried = false;
    for (size_t row = 0; own && row < sample->count; row++) {
        if (!observed[row] && isnan(values[row])) {
            values[row] = own[sample->subjects[row]];
            is_carried |= !isnan(values[row]);
        }
    }
    if (!is_carried)
        return;
    fit->sample = sap_sample_with_values(sample, variable, values);
    sap_fit_remark(fit,
                   sap_format(fit->arena, "Rows without the endpoint take %s from the subject's other rows.",
                              sap_title(&variable->heading)));
}

void sap_carry_constants(sap_fit *fit, const sap_missing *missing)
{
    if (!fit->sample.dataset->has_subjects)
        return;
    bool *observed = sap_sample_keep_all(&fit->sample);
    sap_sample_drop_missing(&fit->sample, fit->endpoint, observed);
    SAP_EACH(variable, fit->model->variables)
        carry(fit, *variable, observed);
    SAP_EACH(subgroup, fit->subgroups)
        carry(fit, *subgroup, observed);
    SAP_EACH(term, missing->predictors)
        SAP_EACH(factor, *term)
            carry(fit, factor->variable, observed);
    carry(fit, missing->delta_where, observed);
}

/* Sets the marks of the rows that such a strategy decides. False if the estimand has none. */
static bool mark_strategy(const sap_fit *fit, sap_strategy kind, bool *marks, bool mark)
{
    if (!fit->output->estimand || fit->endpoint->type == SAP_TIME_TO_EVENT)
        return false;
    const sap_estimand_options *estimand = fit->output->estimand->options;
    bool has_any = false;
    SAP_EACH(event, estimand->intercurrent) {
        if (event->kind != kind)
            continue;
        const sap_code *acts = sap_sample_codes(&fit->sample, event->acts);
        for (size_t row = 0; row < fit->sample.count; row++)
            marks[row] = acts[row] == SAP_YES ? mark : marks[row];
        has_any = true;
    }
    return has_any;
}

const bool *sap_decided_rows(sap_fit *fit)
{
    const sap_sample *sample = &fit->sample;
    bool *decided = SAP_NEW(fit->arena, bool, sample->count), *observed = sap_sample_keep_all(sample);
    if (!sap_sample_drop_missing(sample, fit->endpoint, observed) ||
        !mark_strategy(fit, SAP_STRATEGY_COMPOSITE, decided, true))
        return decided;
    for (size_t row = 0; row < sample->count; row++)
        decided[row] &= observed[row];
    sap_fit_remark(fit, "Values that a composite strategy sets do not stand in for the missing ones.");
    return decided;
}

bool *sap_rows_in_estimand(const sap_fit *fit)
{
    bool *keep = sap_sample_keep_all(&fit->sample);
    mark_strategy(fit, SAP_STRATEGY_WHILE_ON_TREATMENT, keep, false);
    return keep;
}
