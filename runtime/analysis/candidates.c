#include "analysis/candidates.h"

#include "base/among.h"
#include "data/notices.h"
#include "sap/regression.h"

static sap_terms terms_of(const sap_model *model)
{
    return model->regression ? model->regression->adjust : (sap_terms){0};
}

static bool enters(const sap_fit *fit, const sap_factor *factor, const sap_case *this)
{
    sap_trial *t = fit->sample.trial;
    const sap_code answer = factor->enters_when->holds(t, this);
    sap_notices_flush(t, &fit->output->heading);
    if (answer == SAP_MISSING && !fit->subgroup)
        sap_fit_warn(fit, "the candidate '%s' does not enter because %s is missing",
                     factor->variable->heading.name, factor->enters_when->text);
    return answer == SAP_YES;
}

static sap_variables without(sap_arena *arena, sap_variables all, const sap_variable *dropped)
{
    SAP_VECTOR(const sap_variable *) kept = {0};
    SAP_EACH(variable, all)
        if (*variable != dropped)
            SAP_PUSH(arena, kept, *variable);
    return (sap_variables){kept.count, kept.items};
}

const sap_model *sap_admit_candidates(const sap_fit *fit, const sap_model *model, sap_case this)
{
    this.endpoint = fit->endpoint;
    const sap_terms all = terms_of(model);
    SAP_VECTOR(sap_term) terms = {0};
    sap_model admitted = *model;
    SAP_EACH(term, all)
        if (!term->items->enters_when || enters(fit, term->items, &this))
            SAP_PUSH(fit->arena, terms, *term);
        else
            admitted.variables = without(fit->arena, admitted.variables, term->items->variable);
    if (terms.count == all.count)
        return model;
    sap_regression_options *options = SAP_COPY(fit->arena, sap_regression_options, model->regression, 1);
    options->adjust = (sap_terms){terms.count, terms.items};
    admitted.regression = options;
    return SAP_COPY(fit->arena, sap_model, &admitted, 1);
}

bool sap_is_admitted(const sap_model *model, sap_term term)
{
    if (!term.items->enters_when)
        return true;
    SAP_EACH(variable, model->variables)
        if (*variable == term.items->variable)
            return true;
    return false;
}

void sap_record_candidates(sap_fit *fit, const sap_model *model)
{
    const sap_terms all = terms_of(model);
    SAP_VECTOR(const char *) entered = {0};
    bool has_any = false;
    SAP_EACH(term, all) {
        if (!term->items->enters_when)
            continue;
        has_any = true;
        const sap_heading *heading = &term->items->variable->heading;
        const bool is_in = sap_is_admitted(fit->model, *term);
        sap_record(sap_at_level(fit->out, heading->name), SAP_STAT_ENTERED, is_in);
        if (is_in)
            SAP_PUSH(fit->arena, entered, sap_title(heading));
    }
    if (!has_any)
        return;
    const char *said = sap_series(fit->arena, (sap_strings){entered.count, entered.items}, " and ");
    sap_fit_remark(fit, sap_format(fit->arena, "Of the candidate covariates, %s entered the model.",
                                   entered.count ? said : "none"));
}
