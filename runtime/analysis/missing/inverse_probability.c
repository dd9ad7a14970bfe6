/* Weights by the inverse probability of being observed (Robins, Rotnitzky and Zhao 1995). */
#include "analysis/missing/frame.h"
#include "analysis/missing/rows.h"
#include "analysis/missing/visits.h"
#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"
#include "stats/regression/glm.h"

#define NO_ROW SIZE_MAX

static const double DOUBT = 0.01; /* the level at which the dropout model is said to lack something */

typedef struct {
    const bool *observed;
    const bool *decided;  /* by a composite strategy, and so in no danger of being missed */
    const size_t *order;  /* the rows, each after the one before it */
    const size_t *before; /* the same subject's previous visit, or NO_ROW */
    const double *stays;  /* 1 or 0 in the rows at risk; NaN in the others */
} history;

static history history_of(sap_fit *fit, const sap_missing *missing, const sap_visits *visits)
{
    const size_t count = fit->sample.count;
    const bool *decided = sap_decided_rows(fit);
    bool *observed = sap_sample_keep_all(&fit->sample);
    sap_sample_drop_missing(&fit->sample, fit->endpoint, observed);

    double *visit = SAP_NEW(fit->arena, double, count), *stays = SAP_NEW(fit->arena, double, count);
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
        const bool at_risk = !decided[row] && visits->of_row[row] != SAP_NO_VISIT &&
                             (before[row] == NO_ROW || observed[before[row]]);
        stays[row] = at_risk ? (double)observed[row] : NAN;
    }
    return (history){observed, decided, order, before, stays};
}

static sap_frame frame_for(const sap_fit *fit, const sap_missing *missing, const history *h, bool with_model)
{
    sap_frame frame = sap_frame_of(fit);
    if (with_model)
        sap_frame_add_model(&frame, (sap_variables){fit->subgroup != NULL, &fit->subgroup});
    sap_frame_add_terms(&frame, missing->predictors);
    sap_frame_add_curves(&frame, h->stays);
    return frame;
}

/* Those at risk that have every variable. */
static const bool *rows_for(const sap_frame *frame, const history *h)
{
    bool *rows = SAP_NEW(frame->fit->arena, bool, frame->model.units);
    for (size_t row = 0; row < frame->model.units; row++)
        rows[row] = !isnan(h->stays[row]);
    sap_frame_drop_missing(frame, rows);
    return rows;
}

typedef struct {
    double *chances; /* of the rows that were fitted, and NaN for the others; NULL if it did not converge */
    double minus2ll;
    size_t rank;
} dropout_model;

static dropout_model fit_dropout(const sap_frame *frame, const history *h, const bool *rows)
{
    sap_arena *arena = frame->fit->arena;
    const size_t count = frame->model.units;
    double *chances = SAP_NEW(arena, double, count), *y = SAP_NEW(arena, double, count);
    for (size_t row = 0, i = 0; row < count; row++) {
        chances[row] = NAN;
        if (rows[row])
            y[i++] = h->stays[row];
    }
    sap_matrix x =
        sap_columns_of_terms(arena, &frame->model, sap_filled_at_first(arena, &frame->model), NULL).x;
    x = sap_submatrix(arena, x, rows, NULL);
    if (!x.rows)
        return (dropout_model){chances, 0, 0};
    x = sap_submatrix(arena, x, NULL, sap_qr_factor(arena, x, NULL, NULL).kept);
    const sap_likelihood_fit model = sap_glm_fit(arena, SAP_GLM_LOGISTIC, &(sap_model_data){.x = x, .y = y});
    for (size_t row = 0, i = 0; model.converged && row < count; i += rows[row++])
        if (rows[row])
            chances[row] = model.separated[i] ? y[i] : model.fitted[i];
    return (dropout_model){model.converged ? chances : NULL, model.minus2ll, x.columns};
}

static void warn_of(const sap_fit *fit, const bool *marked, const char *what)
{
    const char *names = sap_sample_name_rows(&fit->sample, marked);
    if (names && !fit->subgroup)
        sap_fit_warn(fit, "%s: %s", what, names);
}

/* The plan's dropout model stands, but is tested against the one that also holds the analysis's terms. */
static void doubt_predictors(sap_fit *fit, const sap_missing *missing, const sap_frame *stated,
                             const history *h)
{
    const sap_frame richer = frame_for(fit, missing, h, true);
    const bool *rows = rows_for(&richer, h);
    const dropout_model with = fit_dropout(&richer, h, rows), without = fit_dropout(stated, h, rows);
    if (!with.chances || !without.chances || with.rank <= without.rank ||
        !(sap_chi_square_upper(without.minus2ll - with.minus2ll, (double)(with.rank - without.rank)) < DOUBT))
        return;
    sap_fit_remark(fit, "Dropout also depends on terms of the analysis that the weights lack (p < 0.01), so "
                        "that the estimates may be biased.");
    sap_fit_warn(fit,
                 "dropout depends on terms of the analysis%s%s that `predictors:` lacks (p < 0.01); "
                 "`model_terms: yes` adds them",
                 fit->subgroup ? " by " : "", fit->subgroup ? fit->subgroup->heading.name : "");
}

/* No weight stands in for a dropout who lacks a predictor. If all do, this returns why there are no weights.
 */
static const char *tell_of_lost_dropouts(sap_fit *fit, const sap_frame *frame, const history *h)
{
    for (size_t v = 0; v < frame->origins.count; v++) {
        bool *is_lost = SAP_NEW(fit->arena, bool, fit->sample.count);
        size_t lost = 0, dropouts = 0;
        for (size_t row = 0; row < fit->sample.count; row++) {
            dropouts += h->stays[row] == 0;
            lost += is_lost[row] = h->stays[row] == 0 && isnan(frame->model.variables.items[v].values[row]);
        }
        if (!lost)
            continue;
        const char *name = frame->origins.items[v].variable->heading.name;
        if (lost == dropouts)
            return sap_format(fit->arena,
                              "every dropout lacks the predictor `%s`, so nothing can be weighted", name);
        sap_fit_remark(fit, sap_format(fit->arena,
                                       "No weight stands in for the %zu of %zu dropouts who lack `%s`.", lost,
                                       dropouts, name));
        warn_of(fit, is_lost, sap_format(fit->arena, "no weight stands in for dropouts who lack `%s`", name));
    }
    return NULL;
}

/* NaN for a row that is not observed, or that has no probability. */
static const double *weights_of(const sap_fit *fit, const history *h, const double *chances)
{
    const size_t count = fit->sample.count;
    double *weights = SAP_NEW(fit->arena, double, count);
    bool *is_lost = SAP_NEW(fit->arena, bool, count), *is_unmatched = SAP_NEW(fit->arena, bool, count);
    for (size_t i = 0; i < count; i++) {
        const size_t row = h->order[i], before = h->before[row];
        const double so_far = before == NO_ROW ? 1 : weights[before];
        weights[row] = chances && h->observed[row] ? so_far / (h->decided[row] ? 1 : chances[row]) : NAN;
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
    sap_tell_of_chosen_rows(fit, missing, &visits);
    sap_carry_constants(fit, missing);
    const history h = history_of(fit, missing, &visits);
    const sap_frame frame = frame_for(fit, missing, &h, missing->model_terms);
    const char *failure = tell_of_lost_dropouts(fit, &frame, &h);
    const double *chances = failure ? NULL : fit_dropout(&frame, &h, rows_for(&frame, &h)).chances;
    const double *weights = weights_of(fit, &h, chances);
    if (!chances)
        sap_fit_fail(fit, failure ? failure : "the model for being observed did not converge");
    else if (missing->model_terms)
        sap_fit_remark(fit, "The model for being observed also holds the analysis's own terms.");
    else
        doubt_predictors(fit, missing, &frame, &h);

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
