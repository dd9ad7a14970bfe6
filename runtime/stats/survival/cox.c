#include "stats/survival/cox.h"

#include "stats/regression/separation.h"

/* Newton's method may come to rest on a monotone likelihood, but only at absurd ratios of risk. */
static const double SUSPECT_LOG_RATIO = 12;

static void subtract_rows(double *difference, sap_matrix m, size_t a, size_t b, double scale)
{
    for (size_t j = 0; j < m.columns; j++)
        difference[j] = (sap_row(m, a)[j] - sap_row(m, b)[j]) * scale;
}

/* Rows that span every difference of covariates within a risk set: each row less the longest followed of its
 * stratum, at its last event time; and, where covariates vary, at the stratum's first too. */
static sap_links differences(sap_arena *arena, sap_risk_sets sets, const sap_hazard_model *model)
{
    const size_t moments = model->varying.columns ? 2 : 1, fixed = model->fixed.columns;
    sap_matrix all = sap_matrix_new(arena, moments * model->fixed.rows, fixed + model->varying.columns);
    size_t *plus = SAP_NEW(arena, size_t, all.rows), *minus = SAP_NEW(arena, size_t, all.rows);
    double times[2] = {0};
    size_t next = 0;
    for (size_t k = sets.count; k-- > 0;) {
        const sap_risk_set *set = &sets.items[k];
        times[0] = set->time;
        if (k + 1 == sets.count || set[1].first != set->first)
            times[1] = set->time;
        for (size_t i = set->joined; i < set->end; i++) {
            for (size_t moment = 0; moment < moments; moment++, next++) {
                plus[next] = sap_level_in(model->levels, sets.rows[i]);
                minus[next] = sap_level_in(model->levels, sets.rows[set->first]);
                subtract_rows(sap_row(all, next), model->fixed, sets.rows[i], sets.rows[set->first], 1);
                subtract_rows(sap_row(all, next) + fixed, model->varying, sets.rows[i], sets.rows[set->first],
                              sap_function_of_time(model->function, times[moment]));
            }
        }
    }
    return (sap_links){all, model->levels.count, plus, minus};
}

/* The model in parameters that are all determined, with its fixed covariates centred and made orthogonal. */
static sap_hazard_model reduce(sap_arena *arena, sap_risk_sets sets, sap_hazard_model model, sap_cox_fit *fit)
{
    const size_t fixed = model.fixed.columns;
    const sap_tall_qr factors = sap_links_factor(arena, differences(arena, sets, &model), NULL);
    const sap_qr qr = factors.qr;
    const sap_matrix basis = sap_qr_basis(arena, &qr);
    model.varying = sap_submatrix(arena, model.varying, NULL, qr.kept + fixed);

    const size_t rank = qr.rank - model.varying.columns;
    for (size_t j = 0, column = rank; j < basis.rows; j++) {
        for (size_t k = rank; k < qr.rank; k++)
            sap_row(basis, j)[k] = 0;
        if (j >= fixed && qr.kept[j])
            sap_row(basis, j)[column++] = 1;
    }
    fit->basis = sap_tall_basis(arena, &factors, basis);
    fit->undetermined = sap_tall_null_space(arena, &factors);

    const sap_matrix x = sap_matrix_new(arena, model.fixed.rows, rank);
    double *centred = SAP_NEW(arena, double, fixed);
    SAP_EACH(set, sets) {
        for (size_t i = set->joined; i < set->end; i++) {
            const size_t row = sets.rows[i], origin = sets.rows[set->first];
            subtract_rows(centred, model.fixed, row, origin, 1);
            if (model.levels.count) {
                sap_add_scaled(centred, 1, sap_row(factors.offsets, model.levels.of_row[origin]), fixed);
                sap_add_scaled(centred, -1, sap_row(factors.offsets, model.levels.of_row[row]), fixed);
            }
            for (size_t j = 0; j < fixed; j++)
                sap_add_scaled(sap_row(x, row), centred[j], sap_row(basis, j), rank);
        }
    }
    model.levels = sap_unit_levels(arena, &factors, (sap_tall){model.fixed, model.levels});
    model.fixed = x;
    return model;
}

static bool is_suspect(sap_tall x, const double *at)
{
    for (size_t row = 0; row < x.dense.rows; row++)
        if (!(fabs(sap_tall_dot(x, row, at)) < SUSPECT_LOG_RATIO))
            return true;
    return false;
}

/* A row has a score for every level, so here they are expanded. */
static sap_matrix scores_of(sap_arena *arena, const sap_cox_fit *fit)
{
    sap_hazard_model model = fit->model;
    model.fixed = sap_tall_expanded(arena, (sap_tall){model.fixed, model.levels});
    model.levels = (sap_indicators){0};
    return sap_partial_likelihood_scores(arena, fit->sets, model, fit->at, fit->faded);
}

/* Returns whether the maximum is beyond doubt. */
static bool maximise(sap_arena *arena, sap_risk_sets sets, sap_hazard_model model, bool scores_wanted,
                     sap_cox_fit *fit)
{
    model = reduce(arena, sets, model, fit);
    sap_partial_likelihood *partial = sap_partial_likelihood_new(arena, sets, model);
    const sap_likelihood likelihood = sap_partial_likelihood_function(partial);
    const sap_maximum best = sap_newton(arena, &likelihood, NULL);
    fit->status = best.status == SAP_NEWTON_CONVERGED   ? SAP_COX_FITTED
                  : best.status == SAP_NEWTON_UNBOUNDED ? SAP_COX_UNBOUNDED
                                                        : SAP_COX_NOT_CONVERGED;
    fit->coefficients = sap_apply(arena, fit->basis, best.at);
    fit->covariance = best.covariance;
    fit->log_likelihood = best.log_likelihood;
    fit->profile = (sap_profile){likelihood, best.at, best.log_likelihood};
    fit->sets = sets;
    fit->model = model;
    fit->at = best.at;
    if (scores_wanted && model.fades)
        fit->faded = sap_matrix_new(arena, model.fixed.rows, likelihood.count);
    if (scores_wanted && fit->status == SAP_COX_FITTED)
        fit->scores = scores_of(arena, fit);
    return fit->status == SAP_COX_FITTED && !is_suspect((sap_tall){model.fixed, model.levels}, best.at);
}

/* ---- A monotone likelihood ---- */

/* One row's risk is no less than another's, in any direction along which the likelihood keeps rising. */
typedef struct {
    SAP_VECTOR(size_t) higher, lower;
} chain;

static void add_link(sap_arena *arena, chain *links, size_t higher, size_t lower)
{
    SAP_PUSH(arena, links->higher, higher);
    SAP_PUSH(arena, links->lower, lower);
}

/* One failure of each set, its head, is linked to the rows that joined the set and to the head before, and so
 * through these to all at risk. The rows below a head that is gone are linked anew. */
static chain chain_of(sap_arena *arena, sap_risk_sets sets, size_t row_count)
{
    chain links = {0};
    size_t *above = SAP_NEW(arena, size_t, row_count);
    bool *heads = SAP_NEW(arena, bool, row_count);
    SAP_EACH(set, sets) {
        const size_t head = sets.rows[set->end - 1];
        size_t from = set->joined - (set->joined != set->first);
        SAP_EACH(row, set->leaving)
            from = heads[*row] ? set->first : from;
        heads[head] = true;
        for (size_t i = from; i + 1 < set->end; i++) {
            const size_t row = sets.rows[i];
            if (sap_is_gone(sets, set, row) || (i + 1 < set->joined && !sap_is_gone(sets, set, above[row])))
                continue;
            above[row] = head;
            add_link(arena, &links, head, row);
            if (i >= set->failed)
                add_link(arena, &links, row, head);
        }
    }
    return links;
}

static size_t root_of(size_t *parents, size_t row)
{
    for (; parents[row] != row; row = parents[row])
        parents[row] = parents[parents[row]];
    return row;
}

/* In the limit, rows that a separated link parts are in different strata. NULL if none is separated. */
static const size_t *limiting_strata(sap_arena *arena, sap_risk_sets sets, sap_tall x)
{
    const size_t rows = x.dense.rows;
    const chain links = chain_of(arena, sets, rows);
    const size_t count = links.higher.count, *higher = links.higher.items, *lower = links.lower.items;
    bool *separated = SAP_NEW(arena, bool, count);
    if (!sap_find_separated_links(arena, sap_links_between(arena, x, higher, lower, count), separated))
        return NULL;

    size_t *strata = SAP_NEW(arena, size_t, rows);
    for (size_t row = 0; row < rows; row++)
        strata[row] = row;
    for (size_t i = 0; i < count; i++)
        if (!separated[i])
            strata[root_of(strata, lower[i])] = root_of(strata, higher[i]);
    for (size_t row = 0; row < rows; row++)
        strata[row] = root_of(strata, row);
    return strata;
}

sap_cox_fit sap_fit_cox(sap_arena *arena, const sap_follow_up *follow_up, sap_hazard_model model,
                        bool scores_wanted)
{
    const sap_risk_sets sets = sap_risk_sets_of(arena, follow_up);
    if (!sets.count)
        return (sap_cox_fit){.status = SAP_COX_NO_EVENTS};
    SAP_EACH(set, sets)
        if (model.varying.columns && !isfinite(sap_function_of_time(model.function, set->time)))
            return (sap_cox_fit){.status = SAP_COX_LOG_OF_ZERO};

    /* Among many levels some usually have no events, so the limit is sought first. */
    sap_cox_fit fit = {0};
    if (!model.levels.count && maximise(arena, sets, model, scores_wanted, &fit))
        return fit;
    sap_follow_up limit = *follow_up;
    limit.strata = limiting_strata(arena, sets, (sap_tall){model.fixed, model.levels});
    limit.stratum_count = limit.count;
    fit.is_monotone = limit.strata != NULL;
    if (fit.is_monotone)
        (void)maximise(arena, sap_risk_sets_of(arena, &limit), model, scores_wanted, &fit);
    else if (model.levels.count)
        (void)maximise(arena, sets, model, scores_wanted, &fit);
    return fit;
}
