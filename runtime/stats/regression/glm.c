#include "stats/regression/glm.h"

#include "stats/core/rising.h"

#include <math.h>

static const double ZERO_RATE = 1e-8; /* as a fraction of the overall rate */

double sap_expit(double x)
{
    return 1 / (1 + exp(-x));
}

double sap_log_expit(double x)
{
    return fmin(x, 0) - log1p(exp(-fabs(x)));
}

/* One row, as a function of its linear predictor. */
typedef struct {
    double mean, variance;
    double log_likelihood, score;
    double observed, expected; /* information */
} contribution;

static contribution of_logistic(double y, double eta)
{
    const double odds = exp(-fabs(eta)), likelier = 1 / (1 + odds), rarer = odds * likelier;
    const double variance = likelier * rarer;
    const bool is_likelier = (y > 0) == (eta > 0);
    return (contribution){
        .mean = eta > 0 ? likelier : rarer,
        .variance = variance,
        .log_likelihood = (is_likelier ? 0 : -fabs(eta)) - log1p(odds),
        .score = (y > 0 ? 1 : -1) * (is_likelier ? rarer : likelier),
        .observed = variance,
        .expected = variance,
    };
}

static contribution of_poisson(double y, double eta, double exposure)
{
    const double mean = exposure * exp(eta);
    return (contribution){mean, mean, y * eta - mean, y - mean, mean, mean};
}

/* The mean of a zero count may pass through zero on the way: the likelihood stays concave, and the search is
 * not trapped against that wall. */
static contribution of_identity(double y, double rate, double exposure)
{
    const double mean = exposure * rate;
    if (y == 0)
        return (contribution){mean, mean, -mean, -exposure, 0, exposure / rate};
    return (contribution){mean,           mean, y * log(rate) - mean, y / rate - exposure, y / (rate * rate),
                          exposure / rate};
}

typedef struct {
    sap_glm_family family;
    const sap_model_data *data;
    sap_matrix x;
    const bool *separated;
} glm;

static contribution of_row(const glm *m, size_t row, const double *at)
{
    const double y = m->data->y[row], eta = sap_dot(sap_row(m->x, row), at, m->x.columns);
    if (m->family == SAP_GLM_LOGISTIC)
        return of_logistic(y, eta);
    const double exposure = sap_or_one(m->data->exposures, row);
    return m->family == SAP_GLM_POISSON ? of_poisson(y, eta, exposure) : of_identity(y, eta, exposure);
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const glm *m = context;
    double sum = 0;
    for (size_t i = 0; i < m->x.rows; i++) {
        if (m->separated[i])
            continue;
        const contribution c = of_row(m, i, at);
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
    if (family == SAP_GLM_POISSON) {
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

static double overall_rate(const glm *m)
{
    double events = 0, exposure = 0;
    for (size_t i = 0; i < m->x.rows; i++)
        if (!m->separated[i]) {
            events += sap_or_one(m->data->weights, i) * m->data->y[i];
            exposure += sap_or_one(m->data->weights, i) * sap_or_one(m->data->exposures, i);
        }
    return events / exposure;
}

static double *starting_point(sap_arena *arena, const glm *m, double rate)
{
    const double eta = m->family == SAP_GLM_POISSON_IDENTITY ? rate
                       : m->family == SAP_GLM_POISSON        ? log(rate)
                                                             : log(rate / (1 - rate));
    double *values = SAP_NEW(arena, double, m->x.rows);
    for (size_t i = 0; i < m->x.rows; i++)
        values[i] = eta;
    return sap_parameters_for(arena, m->x, values, 0);
}

static double poisson_constant(const sap_model_data *data)
{
    double sum = 0;
    for (size_t i = 0; i < data->x.rows; i++)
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
        const contribution c = of_row(m, i, fit->parameters);
        const double weight = sap_or_one(m->data->weights, i);
        if (m->family == SAP_GLM_POISSON_IDENTITY &&
            !(c.mean > ZERO_RATE * rate * sap_or_one(m->data->exposures, i)))
            fit->converged = false;
        fit->fitted[i] = c.mean;
        fit->residuals[i] = c.variance > 0 ? (m->data->y[i] - c.mean) / sqrt(c.variance) : 0;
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
    glm m = {family, data, fit.part.x, fit.separated};
    const double rate = overall_rate(&m);
    const sap_maximum maximum =
        sap_newton(arena, &(sap_likelihood){m.x.columns, &m, evaluate}, starting_point(arena, &m, rate));
    sap_adopt_maximum(arena, &fit, &maximum, family == SAP_GLM_LOGISTIC ? 0 : poisson_constant(data));
    if (fit.converged)
        describe_rows(arena, &m, rate, &fit);
    return fit;
}
