/* Negative binomial regression (Lawless 1987), from the Poisson fit. The last parameter is the log of the
 * dispersion k. */
#include "stats/regression/glm.h"

#include "stats/core/rising.h"

#include <math.h>

static const double NO_DISPERSION = 1e-7; /* k times the mean count */

typedef struct {
    const sap_model_data *data;
    sap_likelihood_fit *fit;
    double *level_scores;
    bool is_expected; /* the information is the expected one, with k taken as known */
} model;

/* Leaves each row's score, mean and residual in the fit. */
static double add_row(const model *m, size_t i, const double *at, double *score, sap_matrix information)
{
    const sap_tall x = sap_columns_of_part(&m->fit->part);
    const size_t p = sap_tall_width(x), dense = x.dense.columns;
    const double y = m->data->y[i], w = sap_or_one(m->data->weights, i);
    const double mean = sap_or_one(m->data->exposures, i) * exp(sap_tall_dot(x, i, at));
    const double k = exp(at[p]), size = 1 / k, spread = 1 + k * mean, log_spread = log1p(k * mean);
    const sap_rising rising = sap_rising_factorial(size, y);
    const double cross = k * mean * (y - mean) / (spread * spread);

    double *own = sap_row(m->fit->scores, i);
    for (size_t j = 0; j < dense; j++)
        own[j] = w * sap_row(x.dense, i)[j] * (y - mean) / spread;
    m->level_scores[i] = w * sap_indicated(x.levels, i) * (y - mean) / spread;
    own[dense] = w * (size * (log_spread - rising.reciprocals) + (y - mean) / spread);
    sap_tall_add(score, 1, (sap_tall){m->fit->scores, m->fit->level_scores}, i);
    sap_tall_add_outer(information, w * mean / spread * (m->is_expected ? 1 : (1 + k * y) / spread), x, i);
    if (!m->is_expected)
        sap_tall_add(sap_row(information, p), w * cross, x, i);
    sap_row(information, p)[p] +=
        w * (size * (log_spread - rising.reciprocals + size * rising.squares) - mean / spread + cross);
    m->fit->fitted[i] = mean;
    m->fit->residuals[i] = mean > 0 ? (y - mean) / sqrt(mean * spread) : 0;
    return w * (rising.log + (y > 0 ? y * log(k * mean) : 0) - (y + size) * log_spread);
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const model *m = context;
    double sum = 0;
    for (size_t i = 0; i < m->data->x.rows; i++)
        if (!m->fit->separated[i])
            sum += add_row(m, i, at, score, information);
    return sum;
}

/* By the method of moments; zero unless the likelihood rises from k = 0. */
static double first_dispersion(const sap_model_data *data, const double *means)
{
    double excess = 0, squares = 0, total = 0;
    for (size_t i = 0; i < data->x.rows; i++) {
        const double w = sap_or_one(data->weights, i), residual = data->y[i] - means[i];
        excess += w * (residual * residual - data->y[i]);
        squares += w * means[i] * means[i];
        total += w * means[i];
    }
    return excess > NO_DISPERSION * total ? excess / squares : 0;
}

static sap_likelihood_fit fit_from(sap_arena *arena, const sap_model_data *data, sap_likelihood_fit fit,
                                   double dispersion, bool is_observed)
{
    const size_t n = data->x.rows, p = sap_tall_width(sap_columns_of_part(&fit.part));
    double *start = SAP_NEW(arena, double, p + 1), constant = 0;
    sap_add_scaled(start, 1, fit.parameters, p);
    start[p] = log(dispersion);
    for (size_t i = 0; i < n; i++)
        constant -= sap_or_one(data->weights, i) * sap_rising_factorial(1, data->y[i]).log;
    fit.scores = sap_matrix_new(arena, n, fit.part.x.columns + 1);
    fit.fitted = SAP_NEW(arena, double, n);
    fit.residuals = SAP_NEW(arena, double, n);
    fit.leverages = NULL;

    model m = {data, &fit, SAP_NEW(arena, double, n), false};
    fit.level_scores.values = m.level_scores;
    const sap_maximum maximum = sap_newton(arena, &(sap_likelihood){p + 1, &m, evaluate}, start);
    sap_adopt_maximum(arena, &fit, &maximum, constant);
    if (fit.converged && !is_observed) {
        const sap_matrix information = sap_matrix_new(arena, p + 1, p + 1);
        m.is_expected = true;
        evaluate(&m, fit.parameters, start, information);
        sap_cholesky(information);
        fit.covariance = sap_cholesky_inverse(arena, information);
    }
    return fit;
}

sap_likelihood_fit sap_negative_binomial_fit(sap_arena *arena, const sap_model_data *data, bool is_observed,
                                             double *dispersion)
{
    sap_likelihood_fit poisson = sap_glm_fit(arena, SAP_GLM_POISSON, data);
    *dispersion = NAN;
    const size_t last = sap_tall_width(sap_columns_of_part(&poisson.part));
    if (!poisson.converged || !last)
        return poisson;

    /* A likelihood that falls from k = 0 may rise again, if the Poisson fit has bent to one large count. */
    const double guess = first_dispersion(data, poisson.fitted);
    const sap_likelihood_fit fit = fit_from(arena, data, poisson, guess > 0 ? guess : 1, is_observed);
    if (guess > 0 || (fit.converged && fit.minus2ll < poisson.minus2ll - 1e-6)) {
        *dispersion = exp(fit.parameters[last]);
        return fit;
    }
    *dispersion = 0;
    poisson.at_edge = true;
    return poisson;
}
