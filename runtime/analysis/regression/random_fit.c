/* The three ways to fit random intercepts, with one form of result. */
#include "analysis/regression/random.h"

#include "analysis/mixed/model.h"
#include "stats/mixed/glmm.h"
#include "stats/mixed/laplace.h"
#include "stats/mixed/pseudo_likelihood.h"

static sap_random_outcome by_quadrature(sap_random_model *m, const sap_random_rows *rows,
                                        const sap_intercepts_data *data)
{
    const size_t n = data->rows.x.rows;
    double *offset = SAP_NEW(m->arena, double, n);
    for (size_t i = 0; i < n; i++)
        offset[i] = log(sap_or_one(data->rows.exposures, i));
    const sap_glmm_data one = {
        .is_logistic = data->family == SAP_GLM_LOGISTIC,
        .x = data->rows.x,
        .y = data->rows.y,
        .offset = offset,
        .weights = data->rows.weights,
        .group_count = data->groupings[0].count,
        .group_of = data->groupings[0].of_row,
        .points = m->options.points > 1 ? (size_t)m->options.points : 1,
        .start = data->start,
        .likelihood_only = m->selecting,
        .closes = rows->closes,
        .dispersion = m->dispersion,
    };
    const sap_glmm_fit fit =
        rows->is_dispersed ? sap_fit_dispersed_glmm(m->arena, &one) : sap_fit_glmm(m->arena, &one);
    if (!fit.converged)
        return (sap_random_outcome){.failure = SAP_NOT_CONVERGED};
    if (rows->is_dispersed)
        m->dispersion = pow(fit.estimates[one.x.columns + 1], 2);

    const sap_matrix scores = sap_matrix_new(m->arena, n, fit.scores.columns);
    bool *is_given = SAP_NEW(m->arena, bool, one.group_count);
    for (size_t i = 0; i < n; i++) {
        sap_add_scaled(sap_row(scores, i), !is_given[one.group_of[i]], sap_row(fit.scores, one.group_of[i]),
                       scores.columns);
        is_given[one.group_of[i]] = true;
    }
    return (sap_random_outcome){
        .caution = fit.is_rough ? "the estimates change with the number of quadrature points" : NULL,
        .maximum = {SAP_NEWTON_CONVERGED, fit.estimates, NULL, -fit.minus2ll / 2, fit.covariance},
        .scores = scores,
        .fitted = fit.fitted,
    };
}

static sap_random_outcome by_laplace(const sap_random_model *m, const sap_intercepts_data *data)
{
    const sap_laplace_fit fit = sap_fit_laplace(m->arena, data);
    const char *const failures[] = {
        [SAP_LAPLACE_NOT_CONVERGED] = SAP_NOT_CONVERGED,
        /* In small groups the approximation can climb to the edge where the likelihood itself does not. */
        [SAP_LAPLACE_AT_EDGE] = sap_glm_is_binary(data->family) ? SAP_NOT_CONVERGED
                                    ": Laplace's approximation has no maximum at which every risk lies "
                                    "between 0 and 1; `estimation: pseudo_likelihood` may serve"
                                                                : sap_edge_failure(data->family),
        [SAP_LAPLACE_TOO_LARGE] = "the random intercepts have too many crossed levels to be fitted",
    };
    return (sap_random_outcome){failures[fit.status], NULL, fit.maximum, fit.scores, fit.fitted};
}

/* The SDs follow the coefficients in `at`, but have no part in the covariance. */
static sap_random_outcome by_pseudo_likelihood(sap_random_model *m, const sap_intercepts_data *data,
                                               sap_matrix basis)
{
    const sap_pseudo_fit fit =
        sap_fit_pseudo_likelihood(m->arena, data, m->options.df == SAP_DF_KENWARD_ROGER);
    if (fit.last.status != SAP_MIXED_CONVERGED)
        return (sap_random_outcome){.failure = fit.is_at_edge ? sap_edge_failure(data->family)
                                                              : sap_mixed_failure(fit.last.status)};
    const sap_matrix x = data->rows.x, scores = sap_matrix_new(m->arena, x.rows, x.columns);
    for (size_t i = 0; i < x.rows; i++)
        sap_add_scaled(sap_row(scores, i), fit.last.pull[i], sap_row(x, i), x.columns);
    double *at = SAP_NEW(m->arena, double, x.columns + data->count);
    for (size_t j = 0; j < x.columns + data->count; j++)
        at[j] = j < x.columns ? fit.last.coefficients[j] : sqrt(fit.last.theta[1 + j - x.columns]);
    for (sap_intercept *own = m->intercepts; own != m->intercepts + m->options.groupings.count; own++)
        own->is_unidentified =
            own->place && fit.last.states[1 + own->place - x.columns] == SAP_PARAMETER_UNIDENTIFIED;

    m->working = fit.last;
    m->working.basis = sap_multiply(m->arena, basis, fit.last.basis);
    const sap_matrix covariance = sap_congruent(m->arena, fit.last.basis, fit.last.adjusted);
    return (sap_random_outcome){
        .maximum = {SAP_NEWTON_CONVERGED, at, NULL, NAN, covariance}, .scores = scores, .fitted = fit.fitted};
}

sap_random_outcome sap_fit_random(sap_random_model *m, const sap_random_rows *rows,
                                  const sap_intercepts_data *data, sap_matrix basis, bool is_pseudo)
{
    if (is_pseudo)
        return by_pseudo_likelihood(m, data, basis);
    return data->count > 1 || sap_glm_has_edge(data->family) ? by_laplace(m, data)
                                                             : by_quadrature(m, rows, data);
}
