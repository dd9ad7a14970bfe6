/* Weights by the inverse probability of being observed (Robins, Rotnitzky and Zhao 1995). */
#include "analysis/missing/visits.h"

#include "analysis/regression/design_matrix.h"
#include "base/log.h"
#include "sap/text.h"
#include "stats/core/descriptive.h"
#include "stats/regression/glm.h"

#define NO_ROW SIZE_MAX

typedef struct {
    const bool *observed;
    const size_t *order;  /* the rows, each after the one before it */
    const size_t *before; /* the same subject's previous visit, or NO_ROW */
    bool *at_risk;
} history;

static history history_of(const sap_fit *fit, const sap_missing *missing, const sap_visits *visits)
{
    const size_t count = fit->sample.count;
    bool *observed = sap_sample_keep_all(&fit->sample), *at_risk = sap_sample_keep_all(&fit->sample);
    sap_sample_drop_missing(&fit->sample, fit->endpoint, observed);
    SAP_EACH(term, missing->predictors)
        SAP_EACH(factor, *term)
            sap_sample_drop_missing(&fit->sample, factor->variable, at_risk);

    double *visit = SAP_NEW(fit->arena, double, count);
    for (size_t row = 0; row < count; row++)
        visit[row] = (double)visits->of_row[row];
    const size_t *order = sap_order_of(fit->arena, visit, count);
    size_t *before = SAP_NEW(fit->arena, size_t, count),
           *latest = SAP_NEW(fit->arena, size_t, visits->subjects.count);
    for (size_t subject = 0; subject < visits->subjects.count; subject++)
        latest[subject] = NO_ROW;
    for (size_t i = 0; i < count; i++) {
        const size_t row = order[i], subject = visits->subjects.of_row[row];
        before[row] = missing->order ? latest[subject] : NO_ROW;
        latest[subject] = row;
        at_risk[row] &=
            visits->of_row[row] != SAP_NO_VISIT && (before[row] == NO_ROW || observed[before[row]]);
    }
    return (history){observed, order, before, at_risk};
}

/* Of each row at risk, and NaN for the others; NULL if the model does not converge. */
static double *chances_of(const sap_fit *fit, const sap_missing *missing, const history *h)
{
    double *chances = SAP_NEW(fit->arena, double, fit->sample.count),
           *y = SAP_NEW(fit->arena, double, fit->sample.count);
    sap_fit dropout = *fit;
    dropout.subgroup = NULL;
    dropout.sample = sap_sample_filter(&fit->sample, h->at_risk);
    for (size_t row = 0, i = 0; row < fit->sample.count; row++) {
        chances[row] = NAN;
        if (h->at_risk[row])
            y[i++] = h->observed[row];
    }
    if (!dropout.sample.count)
        return chances;

    sap_design_matrix design =
        sap_design_terms(&dropout, &(sap_regression_options){.adjust = missing->predictors}, 0);
    sap_design_fill(fit->arena, &design, NULL);
    const sap_likelihood_fit model =
        sap_glm_fit(fit->arena, SAP_GLM_LOGISTIC, &(sap_model_data){.x = design.x, .y = y});
    for (size_t row = 0, i = 0; model.converged && row < fit->sample.count; i += h->at_risk[row++])
        if (h->at_risk[row])
            chances[row] = model.separated[i] ? y[i] : model.fitted[i];
    return model.converged ? chances : NULL;
}

static void warn_of(const sap_fit *fit, const bool *marked, const char *what)
{
    const char *names = sap_sample_name_rows(&fit->sample, marked);
    if (names && !fit->subgroup)
        sap_log_warning(fit->sample.trial->log, SAP_PLACE_OF(fit->output), "in %s, %s: %s",
                        sap_describe_key(fit->arena, &fit->out.key), what, names);
}

/* NaN for a row that is not observed, or that has no probability. */
static const double *weights_of(const sap_fit *fit, const history *h, const double *chances)
{
    const size_t count = fit->sample.count;
    double *weights = SAP_NEW(fit->arena, double, count);
    bool *is_lost = SAP_NEW(fit->arena, bool, count), *is_unmatched = SAP_NEW(fit->arena, bool, count);
    for (size_t i = 0; i < count; i++) {
        const size_t row = h->order[i], before = h->before[row];
        weights[row] =
            chances && h->observed[row] ? (before == NO_ROW ? 1 : weights[before]) / chances[row] : NAN;
        is_lost[row] = chances && h->observed[row] && isnan(weights[row]);
        is_unmatched[row] = chances && chances[row] == 0;
    }
    warn_of(fit, is_lost,
            "observed rows that lack a predictor, or follow a missed visit, have no weight and are left out");
    warn_of(fit, is_unmatched,
            "the chance of being observed is estimated as 0, so no weight can stand in for");
    return weights;
}

static void record_range(sap_fit *fit, const double *weights, size_t count)
{
    double least = NAN, most = NAN;
    for (size_t row = 0; row < count; row++) {
        least = fmin(least, weights[row]);
        most = fmax(most, weights[row]);
    }
    sap_record(fit->out, SAP_STAT_WEIGHT_MIN, least);
    sap_record(fit->out, SAP_STAT_WEIGHT_MAX, most);
    sap_fit_remark(
        fit,
        "Rows are weighted by the inverse of their probability of being observed, which is taken as known.");
}

void sap_inverse_probability(sap_fit *fit, const sap_missing *missing)
{
    sap_visits visits;
    if (!sap_visits_of(fit, missing, &visits))
        return;
    const history h = history_of(fit, missing, &visits);
    const double *chances = chances_of(fit, missing, &h), *weights = weights_of(fit, &h, chances);
    if (!chances)
        sap_fit_fail(fit, "the model for being observed did not converge");

    /* As one more variable of the model, a missing weight is counted among the reasons for exclusion. */
    static const sap_variable weight = {.heading.name = "the weight", .type = SAP_NUMBER};
    const sap_model *model = fit->model;
    SAP_VECTOR(const sap_variable *) variables = {0};
    SAP_EACH(variable, model->variables)
        SAP_PUSH(fit->arena, variables, *variable);
    SAP_PUSH(fit->arena, variables, &weight);
    sap_model weighted = *model;
    weighted.variables = (sap_variables){variables.count, variables.items};

    fit->model = &weighted;
    fit->sample = sap_sample_overlay(&fit->sample, (sap_overlay){&weight, .numbers = weights});
    fit->weights = weights;
    sap_fit_run(fit);
    fit->model = model;
    record_range(fit, fit->weights, fit->sample.count);
}
