/* negative_binomial(): rates, with counts that vary more than Poisson counts. */
#include "analysis/regression/random.h"

typedef struct {
    sap_arena *arena;
    sap_model_data data;
    sap_random_model random;
    bool is_observed;
} count_model;

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    count_model *m = context;
    m->data.x = design->compact.dense;
    m->data.levels = design->compact.levels;
    const sap_likelihood_fit fit =
        sap_negative_binomial_fit(m->arena, &m->data, m->is_observed, &m->random.dispersion);
    if (fit.converged && m->random.options.groupings.count) {
        sap_random_rows rows = sap_random_rows_of(m->arena, SAP_GLM_POISSON, &m->data, &fit);
        rows.is_dispersed = true;
        sap_adopt_random(&m->random, design, &rows, fit, selecting, found);
    } else {
        sap_adopt_fit(m->arena, design, &fit, selecting ? NULL : &m->random.errors, found);
    }
    if (m->random.dispersion == 0 && !found->failure)
        found->note =
            sap_with_note(m->arena, found->note, "the dispersion is zero, so this is the Poisson fit");
}

static void record_dispersion(const sap_regression *r, sap_recorder out)
{
    const count_model *m = r->method->context;
    sap_record_if_fitted(r, out, SAP_STAT_DISPERSION, m->random.dispersion);
    sap_record_random(r, out, &m->random, 1);
}

void sap_negative_binomial(sap_fit *fit, const sap_negative_binomial_options *options)
{
    count_model m = {.arena = fit->arena, .is_observed = options->information == SAP_DISPERSION_OBSERVED};
    if (!sap_fit_require_counts(fit, options->exposure) ||
        !sap_random_resolve(fit, SAP_GLM_POISSON, &options->random, &options->errors, &m.random))
        return;
    m.data = sap_model_data_of(fit, NULL, options->exposure);
    const sap_estimator method = {
        .context = &m,
        .effect = "Rate ratio",
        .is_ratio = true,
        .has_likelihood = true,
        .outcomes = sap_rank_outcomes(fit, m.data.y, NAN),
        .takes_compact = !m.random.options.groupings.count,
        .estimate = estimate,
        .add_to_model = record_dispersion,
    };
    sap_regress(fit, &options->regression, &method);
}
