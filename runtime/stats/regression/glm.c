#include "stats/regression/glm.h"

#include "stats/core/rising.h"
#include "stats/regression/firth.h"

#include <math.h>

typedef struct {
    sap_glm_family family;
    const sap_model_data *data;
    sap_tall x;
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
    for (size_t i = 0; i < m->x.dense.rows; i++) {
        if (m->separated[i])
            continue;
        const double eta = sap_tall_dot(m->x, i, at);
        const double excess = m->wall > 0 ? beyond_range(m->family, eta) : 0;
        sap_glm_row c = of_row(m, i, eta);
        if (excess != 0) {
            c.log_likelihood -= m->wall * excess * excess / 2;
            c.score -= m->wall * excess;
            c.observed += m->wall;
        }
        const double weight = sap_or_one(m->data->weights, i);
        sum += weight * c.log_likelihood;
        sap_tall_add(score, weight * c.score, m->x, i);
        sap_tall_add_outer(information, weight * c.observed, m->x, i);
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
    const sap_tall x = sap_columns_of_data(data);
    const bool is_log = family == SAP_GLM_POISSON || family == SAP_GLM_BINOMIAL_LOG;
    bool *is_positive = SAP_NEW(arena, bool, data->x.rows);
    double *signs = SAP_NEW(arena, double, data->x.rows);
    for (size_t i = 0; i < data->x.rows; i++) {
        is_positive[i] = data->y[i] > 0;
        signs[i] = is_positive[i] ? 1 : -1;
    }
    if (family == SAP_GLM_LOGISTIC)
        sap_find_separated_links(
            arena, sap_links_of_rows(arena, sap_tall_scaled(arena, x, NULL, signs, data->x.rows)), separated);
    else if (is_log && x.levels.count)
        sap_find_separated_rows(arena, x, is_positive, separated);
    else if (is_log)
        sap_find_vanishing_means(arena, data->x, data->y, separated);
    sap_arena_release(arena, mark);
    return separated;
}

static double *starting_point(sap_arena *arena, const glm *m, double rate)
{
    const double eta = sap_glm_link(m->family, rate);
    double *values = SAP_NEW(arena, double, m->x.dense.rows);
    for (size_t i = 0; i < m->x.dense.rows; i++)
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
    const size_t rows = m->x.dense.rows, width = sap_tall_width(m->x);
    const sap_matrix information = sap_matrix_new(arena, width, width);
    double *slopes = SAP_NEW(arena, double, rows);
    fit->fitted = SAP_COPY(arena, double, m->data->y, rows);
    fit->residuals = SAP_NEW(arena, double, rows);
    fit->leverages = SAP_NEW(arena, double, rows);
    for (size_t i = 0; i < rows; i++) {
        if (m->separated[i])
            continue;
        const double eta = sap_tall_dot(m->x, i, fit->parameters);
        const sap_glm_row c = of_row(m, i, eta);
        const double weight = sap_or_one(m->data->weights, i);
        fit->converged &= !sap_glm_is_at_edge(m->family, eta, rate);
        fit->fitted[i] = c.mean;
        fit->residuals[i] = sap_glm_residual(c, m->data->y[i]);
        fit->leverages[i] = weight * c.expected;
        slopes[i] = weight * c.score;
        sap_tall_add_outer(information, weight * c.expected, m->x, i);
    }
    const sap_tall scores = sap_tall_scaled(arena, m->x, NULL, slopes, rows);
    fit->scores = scores.dense;
    fit->level_scores = scores.levels;
    fit->converged &= sap_cholesky(information) == width;
    fit->covariance = sap_cholesky_inverse(arena, information);
    for (size_t i = 0; i < rows; i++)
        fit->leverages[i] *= sap_tall_form(fit->covariance, m->x, i);
}

sap_likelihood_fit sap_glm_fit(sap_arena *arena, sap_glm_family family, const sap_model_data *data)
{
    sap_likelihood_fit fit = {.separated = find_separated(arena, family, data)};
    fit.part = sap_finite_part_of_tall(arena, sap_columns_of_data(data), fit.separated);
    glm m = {family, data, sap_columns_of_part(&fit.part), fit.separated, .wall = 0};
    const double rate = sap_overall_rate(data, fit.separated);
    const sap_maximum maximum = sap_newton(arena, &(sap_likelihood){sap_tall_width(m.x), &m, evaluate},
                                           starting_point(arena, &m, rate));
    sap_adopt_maximum(arena, &fit, &maximum, sap_glm_constant(family, data));
    if (fit.converged)
        describe_rows(arena, &m, rate, &fit);
    const double unit = sap_glm_unit(family, rate);
    m.data = SAP_COPY(arena, sap_model_data, data, 1);
    m.wall = sap_glm_has_edge(family) ? WALL / (unit * unit) : 0;
    fit.profile = (sap_profile){
        {sap_tall_width(m.x), SAP_COPY(arena, glm, &m, 1), evaluate}, maximum.at, maximum.log_likelihood};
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
    glm m = {SAP_GLM_LOGISTIC, data, sap_columns_of_part(&fit.part), fit.separated, .wall = 0};
    maximum.log_likelihood =
        evaluate(&m, maximum.at, SAP_NEW(arena, double, count), sap_matrix_new(arena, count, count));
    sap_adopt_maximum(arena, &fit, &maximum, 0);
    if (fit.converged)
        describe_rows(arena, &m, sap_overall_rate(data, NULL), &fit);
    return fit;
}
