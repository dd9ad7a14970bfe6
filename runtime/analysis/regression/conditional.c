/* conditional_logistic() and conditional_negative_binomial(): comparisons within strata or subjects. */
#include "sap/conditional.h"

#include "analysis/regression/likelihood.h"
#include "sap/text.h"
#include "stats/regression/conditional.h"

typedef struct {
    sap_arena *arena;
    sap_model_data data;
} conditional_model;

static conditional_model model_of(const sap_fit *fit, sap_groups groups, const sap_variable *exposure)
{
    conditional_model m = {fit->arena, sap_model_data_of(fit, NULL, exposure)};
    m.data.group_of = groups.of_row;
    m.data.group_count = groups.count;
    return m;
}

/* Counts the groups that bear on the fit: their total could be shared among their rows in another way. */
static void remark_on_groups(sap_fit *fit, const sap_model_data *data, double most_in_a_row, const char *what)
{
    double *rows = SAP_NEW(fit->arena, double, data->group_count);
    double *totals = SAP_NEW(fit->arena, double, data->group_count);
    for (size_t row = 0; row < fit->sample.count; row++) {
        rows[data->group_of[row]]++;
        totals[data->group_of[row]] += data->y[row];
    }
    size_t count = 0;
    for (size_t g = 0; g < data->group_count; g++)
        count += rows[g] > 1 && totals[g] > 0 && totals[g] < rows[g] * most_in_a_row;
    if (!fit->subgroup && !fit->record.failed)
        sap_fit_remark(fit, sap_format(fit->arena, "%s, on which the estimates rest: %zu of %zu.", what,
                                       count, data->group_count));
}

static void estimate_odds(void *context, const sap_design_matrix *design, bool selecting,
                          sap_estimates *found)
{
    (void)selecting;
    conditional_model *m = context;
    m->data.x = design->x;
    const sap_likelihood_fit fit = sap_conditional_logistic_fit(m->arena, &m->data);
    found->why_undetermined = "separation, or no stratum with both outcomes bears on it";
    sap_adopt_fit(m->arena, design, &fit, NULL, found);
}

void sap_conditional_logistic(sap_fit *fit, const sap_stratified_options *options)
{
    const sap_groups strata = options->strata.count ? sap_sample_groups(&fit->sample, options->strata)
                                                    : sap_subject_groups(&fit->sample);
    fit->allows_for_subjects = !sap_groups_join_subjects(&fit->sample, strata);
    conditional_model m = model_of(fit, strata, NULL);
    const sap_estimator method = {
        .context = &m,
        .effect = "Odds ratio",
        .is_ratio = true,
        .has_likelihood = true,
        .absorbed = &strata,
        .outcomes = sap_rank_outcomes(fit, m.data.y, 1),
        .estimate = estimate_odds,
    };
    sap_regress(fit, &options->regression, &method);
    remark_on_groups(fit, &m.data, 1,
                     options->strata.count ? "Strata with both outcomes" : "Subjects with both outcomes");
}

static void estimate_rates(void *context, const sap_design_matrix *design, bool selecting,
                           sap_estimates *found)
{
    (void)selecting;
    conditional_model *m = context;
    m->data.x = design->x;
    const sap_likelihood_fit fit = sap_conditional_negative_binomial_fit(m->arena, &m->data);
    found->why_undetermined = "separation, or no subject with events in repeated rows bears on it";
    if (fit.is_concentrated)
        found->note = "no subject has events in two rows, so the dispersion is infinite and each subject's "
                      "events count as one";
    else if (fit.at_edge)
        found->note = "the dispersion within subjects is zero, so this is the conditional Poisson fit";
    sap_adopt_fit(m->arena, design, &fit, NULL, found);
}

void sap_conditional_negative_binomial(sap_fit *fit, const sap_conditional_negative_binomial_options *options)
{
    if (!sap_fit_require_counts(fit, options->exposure))
        return;
    fit->allows_for_subjects = true;
    conditional_model m = model_of(fit, sap_subject_groups(&fit->sample), options->exposure);
    const sap_estimator method = {
        .context = &m,
        .effect = "Rate ratio",
        .is_ratio = true,
        .has_likelihood = true,
        .outcomes = sap_rank_outcomes(fit, m.data.y, NAN),
        .estimate = estimate_rates,
    };
    sap_regress(fit, &options->regression, &method);
    remark_on_groups(fit, &m.data, INFINITY, "Subjects with an event and more than one row");
}
