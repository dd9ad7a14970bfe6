/* ordinal_logistic(): the odds of a higher level, in the same ratio wherever the scale is cut. */
#include "sap/glm.h"

#include "analysis/regression/likelihood.h"
#include "sap/text.h"
#include "stats/regression/proportional_odds.h"

typedef struct {
    sap_arena *arena;
    sap_model_data data;
    sap_errors errors;
    sap_strings thresholds;
} ordinal_model;

/* Numbers the levels that occur from 0, and names the thresholds between them. */
static void number_levels(const sap_fit *fit, ordinal_model *m)
{
    const sap_groups used = sap_sample_groups(&fit->sample, (sap_variables){1, &fit->endpoint});
    const sap_strings levels = sap_sample_levels(&fit->sample, fit->endpoint);
    const sap_code *codes = sap_sample_codes(&fit->sample, fit->endpoint);
    double *y = SAP_NEW(fit->arena, double, fit->sample.count);
    const char **names = SAP_NEW(fit->arena, const char *, used.count);
    for (size_t row = 0; row < fit->sample.count; row++) {
        y[row] = (double)used.of_row[row];
        names[used.of_row[row]] = levels.items[codes[row]];
    }
    m->data.y = y;
    m->thresholds = (sap_strings){used.count ? used.count - 1 : 0, names};
    for (size_t k = 0; k < m->thresholds.count; k++)
        names[k] = sap_format(fit->arena, "(threshold) %s|%s", names[k], names[k + 1]);
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    ordinal_model *m = context;
    if (!m->thresholds.count) {
        found->failure = "the endpoint has the same level in every row";
        return;
    }
    m->data.x = design->x;
    found->added = m->thresholds;
    const sap_likelihood_fit fit = sap_proportional_odds_fit(m->arena, &m->data, m->thresholds.count);
    sap_adopt_fit(m->arena, design, &fit, selecting ? NULL : &m->errors, found);
}

void sap_ordinal_logistic(sap_fit *fit, const sap_ordinal_logistic_options *options)
{
    ordinal_model m = {.arena = fit->arena, .data.weights = fit->weights};
    sap_errors_resolve(fit, &(sap_error_options){0}, &m.errors);
    number_levels(fit, &m);
    const sap_estimator method = {
        .context = &m,
        .effect = "Odds ratio",
        .is_ratio = true,
        .has_likelihood = true,
        .absorbed = &(sap_groups){.count = 1},
        .outcomes = sap_rank_outcomes(fit, m.data.y, (double)m.thresholds.count),
        .estimate = estimate,
    };
    sap_regress(fit, &options->regression, &method);
}
