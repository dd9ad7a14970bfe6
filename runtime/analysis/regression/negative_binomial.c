/* negative_binomial(): rates, with counts that vary more than Poisson counts. */
#include "sap/glm.h"

#include "analysis/regression/likelihood.h"
#include "stats/regression/glm.h"

typedef struct {
    sap_arena *arena;
    sap_model_data data;
    sap_errors errors;
    bool is_observed;
    double dispersion;
} count_model;

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    count_model *m = context;
    m->data.x = design->x;
    const sap_likelihood_fit fit =
        sap_negative_binomial_fit(m->arena, &m->data, m->is_observed, &m->dispersion);
    if (fit.at_edge)
        found->note = "the dispersion is zero, so this is the Poisson fit";
    sap_adopt_fit(m->arena, design, &fit, selecting ? NULL : &m->errors, found);
}

static void record_dispersion(const sap_regression *r, sap_recorder out)
{
    const count_model *m = r->method->context;
    sap_record_if_fitted(r, out, SAP_STAT_DISPERSION, m->dispersion);
}

void sap_negative_binomial(sap_fit *fit, const sap_negative_binomial_options *options)
{
    count_model m = {.arena = fit->arena, .is_observed = options->information == SAP_DISPERSION_OBSERVED};
    if (!sap_fit_require_counts(fit, options->exposure))
        return;
    sap_errors_resolve(fit, &(sap_error_options){0}, &m.errors);
    m.data = sap_model_data_of(fit, NULL, options->exposure);
    const sap_estimator method = {
        .context = &m,
        .effect = "Rate ratio",
        .is_ratio = true,
        .has_likelihood = true,
        .outcomes = sap_rank_outcomes(fit, m.data.y, NAN),
        .estimate = estimate,
        .add_to_model = record_dispersion,
    };
    sap_regress(fit, &options->regression, &method);
}
