#include "stats/regression/glm.h"

#include "stats/core/rising.h"
#include "stats/regression/firth.h"

#include <math.h>

typedef struct {
    sap_glm_family family;
    const sap_model_data *data;
    sap_matrix x;
    const bool *separated;
    double wall; /* the stiffness with which a mean is held within its range, or 0 */
} glm;

/* A profile may run along an edge of the range. A quadratic penalty beyond it errs by about the inverse of
 * this. */
static const double WALL = 1e9;

static double beyond_range(sap_glm_family family, double eta)
{
    const double least = family == SAP_GLM_BINOMIAL_LOG ? -INFINITY : 0;
    const double most = family == SAP_GLM_BINOMIAL_LOG        ? 0
                        : family == SAP_GLM_BINOMIAL_IDENTITY ? 1
                                                              : INFINITY;
    return eta - fmax(least, fmin(most, eta));
}

static sap_glm_row of_row(const glm *m, size_t row, double eta)
{
    return sap_glm_row_at(m->family, m->data->y[row], eta, sap_or_one(m->data->exposures, row));
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const glm *m = context;
    double sum = 0;
    for (size_t i = 0; i < m->x.rows; i++) {
        if (m->separated[i])
            continue;
        const double eta = sap_dot(sap_row(m->x, i), at, m->x.columns);
        const double excess = m->wall > 0 ? beyond_range(m->family, eta) : 0;
        sap_glm_row c = of_row(m, i, eta);
        if (excess != 0) {
            c.log_likelihood -= m->wall * excess * excess / 2;
            c.score -= m->wall * excess;
            c.observed += m->wall;
        }
        const double weight = sap_or_one(m->data->weights, i);
        sum += weight * c.log_likelihood;
        sap_add_scaled(score, weight * c.score, sap_row(m->x, i), m->x.columns);
        sap_add_outer(information, weight * c.observed, sap_row(m->x, i), m->x.columns);
    }
    return sum;
}

void sap_find_vanishing_means(sap_arena *arena, sap_matrix x, const double *y, bool *separated)
{
    /* Only directions that no positive count determines are open, and most data leave none. */
    bool *is_zero = SAP_NEW(arena, bool, x.rows);
    for (size_t i = 0; i < x.rows; i++)
        is_zero[i] = y[i] == 0;
    const sap_matrix open = sap_finite_part_of(arena, x, is_zero).undetermined;
    const sap_matrix constraints = sap_matrix_new(arena, x.rows, open.rows);
    for (size_t i = 0; i < x.rows; i++)
        for (size_t k = 0; is_zero[i] && k < open.rows; k++)
            sap_row(constraints, i)[k] = sap_overlap(sap_row(x, i), sap_row(open, k), x.columns);
    sap_find_separation(arena, constraints, separated);
}

static bool *find_separated(sap_arena *arena, sap_glm_family family, const sap_model_data *data)
{
    bool *separated = SAP_NEW(arena, bool, data->x.rows);
    const sap_mark mark = sap_arena_mark(arena);
    if (family == SAP_GLM_POISSON || family == SAP_GLM_BINOMIAL_LOG) {
        sap_find_vanishing_means(arena, data->x, data->y, separated);
    } else if (family == SAP_GLM_LOGISTIC) {
        const sap_matrix signed_x = sap_matrix_new(arena, data->x.rows, data->x.columns);
        for (size_t i = 0; i < signed_x.rows; i++)
            sap_add_scaled(sap_row(signed_x, i), data->y[i] > 0 ? 1 : -1, sap_row(data->x, i),
                           signed_x.columns);
        sap_find_separation(arena, signed_x, separated);
    }
    sap_arena_release(arena, mark);
    return separated;
}

static double *starting_point(sap_arena *arena, const glm *m, double rate)
{
    const double eta = sap_glm_link(m->family, rate);
    double *values = SAP_NEW(arena, double, m->x.rows);
    for (size_t i = 0; i < m->x.rows; i++)
        values[i] = eta;
    return sap_parameters_for(arena, m->x, values, 0);
}

double sap_glm_constant(sap_glm_family family, const sap_model_data *data)
{
    double sum = 0;
    for (size_t i = 0; !sap_glm_is_binary(family) && i < data->x.rows; i++)
        if (data->y[i] > 0)
            sum += sap_or_one(data->weights, i) * (data->y[i] * log(sap_or_one(data->exposures, i)) -
                                                   sap_rising_factorial(1, data->y[i]).log);
    return sum;
}

static void describe_rows(sap_arena *arena, const glm *m, double rate, sap_likelihood_fit *fit)
{
    const sap_matrix x = m->x, information = sap_matrix_new(arena, x.columns, x.columns);
    fit->scores = sap_matrix_new(arena, x.rows, x.columns);
    fit->fitted = SAP_COPY(arena, double, m->data->y, x.rows);
    fit->residuals = SAP_NEW(arena, double, x.rows);
    fit->leverages = SAP_NEW(arena, double, x.rows);
    for (size_t i = 0; i < x.rows; i++) {
        if (m->separated[i])
            continue;
        const double eta = sap_dot(sap_row(x, i), fit->parameters, x.columns);
        const sap_glm_row c = of_row(m, i, eta);
        const double weight = sap_or_one(m->data->weights, i);
        fit->converged &= !sap_glm_is_at_edge(m->family, eta, rate);
        fit->fitted[i] = c.mean;
        fit->residuals[i] = sap_glm_residual(c, m->data->y[i]);
        fit->leverages[i] = weight * c.expected;
        sap_add_scaled(sap_row(fit->scores, i), weight * c.score, sap_row(x, i), x.columns);
        sap_add_outer(information, weight * c.expected, sap_row(x, i), x.columns);
    }
    fit->converged &= sap_cholesky(information) == x.columns;
    fit->covariance = sap_cholesky_inverse(arena, information);
    for (size_t i = 0; i < x.rows; i++)
        fit->leverages[i] *= sap_quadratic_form(fit->covariance, sap_row(x, i));
}

sap_likelihood_fit sap_glm_fit(sap_arena *arena, sap_glm_family family, const sap_model_data *data)
{
    sap_likelihood_fit fit = {.separated = find_separated(arena, family, data)};
    fit.part = sap_finite_part_of(arena, data->x, fit.separated);
    glm m = {family, data, fit.part.x, fit.separated, .wall = 0};
    const double rate = sap_overall_rate(data, fit.separated);
    const sap_maximum maximum =
        sap_newton(arena, &(sap_likelihood){m.x.columns, &m, evaluate}, starting_point(arena, &m, rate));
    sap_adopt_maximum(arena, &fit, &maximum, sap_glm_constant(family, data));
    if (fit.converged)
        describe_rows(arena, &m, rate, &fit);
    const double unit = sap_glm_unit(family, rate);
    m.data = SAP_COPY(arena, sap_model_data, data, 1);
    m.wall = sap_glm_has_edge(family) ? WALL / (unit * unit) : 0;
    fit.profile = (sap_profile){
        {m.x.columns, SAP_COPY(arena, glm, &m, 1), evaluate}, maximum.at, maximum.log_likelihood};
    return fit;
}

sap_likelihood_fit sap_firth_fit(sap_arena *arena, const sap_model_data *data)
{
    sap_likelihood_fit fit = {.separated = SAP_NEW(arena, bool, data->x.rows)};
    fit.part = sap_finite_part_of(arena, data->x, NULL);
    const size_t count = fit.part.x.columns;
    const sap_likelihood penalised = sap_firth_likelihood(arena, sap_finite_rows(arena, data, &fit));
    sap_maximum maximum = sap_newton(arena, &penalised, NULL);
    fit.profile = (sap_profile){penalised, maximum.at, maximum.log_likelihood};
    glm m = {SAP_GLM_LOGISTIC, data, fit.part.x, fit.separated, .wall = 0};
    maximum.log_likelihood =
        evaluate(&m, maximum.at, SAP_NEW(arena, double, count), sap_matrix_new(arena, count, count));
    sap_adopt_maximum(arena, &fit, &maximum, 0);
    if (fit.converged)
        describe_rows(arena, &m, sap_overall_rate(data, NULL), &fit);
    return fit;
}
