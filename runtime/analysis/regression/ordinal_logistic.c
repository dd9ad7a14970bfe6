/* ordinal_logistic(): the odds of a higher level, in the same ratio wherever the scale is cut. */
#include "analysis/regression/kept_tests.h"
#include "analysis/regression/random.h"
#include "sap/text.h"
#include "stats/regression/brant.h"
#include "stats/regression/proportional_odds.h"

typedef struct {
    sap_arena *arena;
    sap_model_data data;
    sap_random_model random;
    sap_strings thresholds;
    bool odds_test;
} ordinal_model;

/* Each finite bound of a row's level, as a logistic row. */
static sap_random_rows bounds_of(const ordinal_model *m, const sap_likelihood_fit *fit)
{
    const sap_matrix all = fit->part.x;
    sap_matrix x = sap_matrix_new(m->arena, all.rows, all.columns);
    double *y = SAP_NEW(m->arena, double, all.rows), *weights = SAP_NEW(m->arena, double, all.rows);
    size_t *row_of = SAP_NEW(m->arena, size_t, all.rows);
    bool *closes = SAP_NEW(m->arena, bool, all.rows);
    x.rows = 0;
    for (size_t bound = 0; bound < all.rows; bound++) {
        if (fit->separated[bound])
            continue;
        const size_t at = x.rows++;
        const bool is_lower = bound % 2;
        sap_add_scaled(sap_row(x, at), is_lower ? 1 : -1, sap_row(all, bound), x.columns);
        y[at] = is_lower;
        row_of[at] = bound / 2;
        weights[at] = sap_or_one(m->data.weights, bound / 2);
        closes[at] = is_lower && !fit->separated[bound - 1];
    }
    return (sap_random_rows){
        SAP_GLM_LOGISTIC, {x, y, .weights = weights}, row_of, m->data.y, .closes = closes};
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    ordinal_model *m = context;
    if (!m->thresholds.count) {
        found->failure = SAP_ONE_LEVEL;
        return;
    }
    m->data.x = design->compact.dense;
    m->data.levels = design->compact.levels;
    found->added = m->thresholds;
    const sap_likelihood_fit fit = sap_proportional_odds_fit(m->arena, &m->data, m->thresholds.count);
    if (fit.converged && m->random.options.groupings.count) {
        const sap_random_rows rows = bounds_of(m, &fit);
        sap_adopt_random(&m->random, design, &rows, fit, selecting, found);
    } else {
        sap_adopt_fit(m->arena, design, &fit, selecting ? NULL : &m->random.errors, found);
    }
}

static void record_odds_test(const sap_regression *r, sap_recorder out)
{
    const ordinal_model *m = r->method->context;
    const char *why_not = r->found.failure          ? r->found.failure
                          : m->thresholds.count < 2 ? "with two levels the odds are always proportional"
                          : !r->design.x.columns    ? "the model has no terms"
                                                    : NULL;
    if (why_not) {
        sap_record_noted(out, SAP_STAT_P_PROPORTIONAL, NAN, why_not);
        return;
    }
    const sap_slope_differences found =
        sap_brant_differences(m->arena, r->design.x, m->data.y, m->thresholds.count);
    sap_record_or(out, SAP_STAT_P_PROPORTIONAL,
                  sap_wald_test(m->arena, found.differences, found.covariance, INFINITY).p,
                  found.differences ? "the cuts' fits give their slopes no proper covariance"
                                    : "at some cut of the scale there is separation");
    sap_keep_test(r->fit->kept_tests, out, found.differences, found.covariance, INFINITY);
}

static void record_model(const sap_regression *r, sap_recorder out)
{
    const ordinal_model *m = r->method->context;
    sap_record_random(r, out, &m->random, 0);
    if (m->odds_test)
        record_odds_test(r, out);
}

void sap_ordinal_logistic(sap_fit *fit, const sap_ordinal_logistic_options *options)
{
    ordinal_model m = {.arena = fit->arena, .data.weights = fit->weights, .odds_test = options->odds_test};
    if (!sap_random_resolve(fit, SAP_GLM_LOGISTIC, &options->random, &options->errors, &m.random))
        return;
    m.data.y = sap_number_levels(fit, &m.thresholds);
    const sap_estimator method = {
        .context = &m,
        .effect = "Odds ratio",
        .is_ratio = true,
        .has_likelihood = true,
        .absorbed = &(sap_groups){.count = 1},
        .outcomes = sap_rank_outcomes(fit, m.data.y, (double)m.thresholds.count),
        .takes_compact = !m.random.options.groupings.count && !m.odds_test,
        .estimate = estimate,
        .add_to_model = record_model,
    };
    sap_regress(fit, &options->regression, &method);
}
