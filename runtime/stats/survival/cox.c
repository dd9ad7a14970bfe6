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
static sap_matrix differences(sap_arena *arena, sap_risk_sets sets, const sap_hazard_model *model)
{
    const size_t moments = model->varying.columns ? 2 : 1, fixed = model->fixed.columns;
    sap_matrix all = sap_matrix_new(arena, moments * model->fixed.rows, fixed + model->varying.columns);
    double times[2] = {0};
    size_t next = 0;
    for (size_t k = sets.count; k-- > 0;) {
        const sap_risk_set *set = &sets.items[k];
        times[0] = set->time;
        if (k + 1 == sets.count || set[1].first != set->first)
            times[1] = set->time;
        for (size_t i = set->joined; i < set->end; i++) {
            for (size_t moment = 0; moment < moments; moment++, next++) {
                subtract_rows(sap_row(all, next), model->fixed, sets.rows[i], sets.rows[set->first], 1);
                subtract_rows(sap_row(all, next) + fixed, model->varying, sets.rows[i], sets.rows[set->first],
                              sap_function_of_time(model->function, times[moment]));
            }
        }
    }
    return all;
}

/* The model in parameters that are all determined, with its fixed covariates centred and made orthogonal. */
static sap_hazard_model reduce(sap_arena *arena, sap_risk_sets sets, sap_hazard_model model, sap_cox_fit *fit)
{
    const size_t fixed = model.fixed.columns;
    const sap_qr qr = sap_qr_factor(arena, differences(arena, sets, &model), NULL, NULL);
    fit->undetermined = sap_qr_null_space(arena, &qr);
    fit->basis = sap_qr_basis(arena, &qr);
    model.varying = sap_submatrix(arena, model.varying, NULL, qr.kept + fixed);

    const size_t rank = qr.rank - model.varying.columns;
    for (size_t j = 0, column = rank; j < fit->basis.rows; j++) {
        for (size_t k = rank; k < qr.rank; k++)
            sap_row(fit->basis, j)[k] = 0;
        if (j >= fixed && qr.kept[j])
            sap_row(fit->basis, j)[column++] = 1;
    }

    const sap_matrix x = sap_matrix_new(arena, model.fixed.rows, rank);
    double *centred = SAP_NEW(arena, double, fixed);
    SAP_EACH(set, sets) {
        for (size_t i = set->joined; i < set->end; i++) {
            subtract_rows(centred, model.fixed, sets.rows[i], sets.rows[set->first], 1);
            for (size_t j = 0; j < fixed; j++)
                sap_add_scaled(sap_row(x, sets.rows[i]), centred[j], sap_row(fit->basis, j), rank);
        }
    }
    model.fixed = x;
    return model;
}

static bool is_suspect(sap_matrix x, const double *at)
{
    for (size_t row = 0; row < x.rows; row++)
        if (!(fabs(sap_dot(sap_row(x, row), at, x.columns)) < SUSPECT_LOG_RATIO))
            return true;
    return false;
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
        fit->scores = sap_partial_likelihood_scores(arena, partial, best.at, fit->faded);
    return fit->status == SAP_COX_FITTED && !is_suspect(model.fixed, best.at);
}

/* ---- A monotone likelihood ---- */

/* One row's risk is no less than another's, in any direction along which the likelihood keeps rising. */
typedef struct {
    size_t higher, lower;
} link;

typedef SAP_VECTOR(link) chain;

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
            SAP_PUSH(arena, links, (link){head, row});
            if (i >= set->failed)
                SAP_PUSH(arena, links, (link){row, head});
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
static const size_t *limiting_strata(sap_arena *arena, sap_risk_sets sets, sap_matrix x)
{
    const chain links = chain_of(arena, sets, x.rows);
    const sap_matrix constraints = sap_matrix_new(arena, links.count, x.columns);
    for (size_t i = 0; i < links.count; i++)
        subtract_rows(sap_row(constraints, i), x, links.items[i].higher, links.items[i].lower, 1);
    bool *separated = SAP_NEW(arena, bool, links.count);
    if (!sap_find_separation(arena, constraints, separated))
        return NULL;

    size_t *strata = SAP_NEW(arena, size_t, x.rows);
    for (size_t row = 0; row < x.rows; row++)
        strata[row] = row;
    for (size_t i = 0; i < links.count; i++)
        if (!separated[i])
            strata[root_of(strata, links.items[i].lower)] = root_of(strata, links.items[i].higher);
    for (size_t row = 0; row < x.rows; row++)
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

    sap_cox_fit fit = {0};
    if (maximise(arena, sets, model, scores_wanted, &fit))
        return fit;
    sap_follow_up limit = *follow_up;
    limit.strata = limiting_strata(arena, sets, model.fixed);
    limit.stratum_count = limit.count;
    fit.is_monotone = limit.strata != NULL;
    if (fit.is_monotone)
        (void)maximise(arena, sap_risk_sets_of(arena, &limit), model, scores_wanted, &fit);
    return fit;
}
