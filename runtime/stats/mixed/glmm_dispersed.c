/* Negative binomial regression with a random intercept. At a given dispersion the quadrature's derivatives
 * are exact; those in the root of the dispersion, the last parameter, are central differences. */
#include "stats/core/rising.h"
#include "stats/mixed/glmm_likelihood.h"
#include "stats/mixed/spreads.h"

#include <math.h>

static const double FIRST_SD = 0.5, STEP = 1e-3;

typedef struct {
    sap_glmm_data data;
    sap_glmm_likelihood quadrature;
    double unit; /* the root at which the dispersion doubles a mean count's variance */
    sap_matrix scores;
} model;

static model *model_of(sap_arena *arena, const sap_glmm_data *data, size_t points)
{
    model *m = SAP_NEW(arena, model, 1);
    m->data = *data;
    m->quadrature = sap_glmm_likelihood_of(arena, &m->data, points);
    m->scores = sap_matrix_new(arena, data->group_count, data->x.columns + 2);
    double total = 0;
    for (size_t i = 0; i < data->x.rows; i++)
        total += data->y[i];
    m->unit = sqrt((double)data->x.rows / total);
    return m;
}

typedef struct {
    double value;
    double *values; /* of each group */
    double *score;
    sap_matrix information;
} slice;

static slice slice_at(model *m, const double *at, double root)
{
    sap_arena *arena = m->quadrature.arena;
    const sap_glmm_data *data = &m->data;
    const size_t count = data->x.columns + 1;
    const double k = m->data.dispersion = fabs(root) > 1e-10 * m->unit ? root * root : 0;
    slice s = {.score = SAP_NEW(arena, double, count), .information = sap_matrix_new(arena, count, count)};
    s.value = sap_glmm_evaluate(&m->quadrature, at, s.score, s.information);
    s.values = SAP_COPY(arena, double, m->quadrature.values, data->group_count);
    for (size_t i = 0; i < data->x.rows; i++) {
        const double y = data->y[i],
                     product = k > 0 && y > 1 ? sap_rising_factorial(1 / k, y).log + y * log(k) : 0;
        const double rest =
            (data->weights ? data->weights[i] : 1) * (product - sap_rising_factorial(1, y).log);
        s.value += rest;
        s.values[data->group_of[i]] += rest;
    }
    return s;
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    model *m = context;
    const size_t last = information.rows - 1;
    const sap_mark mark = sap_arena_mark(m->quadrature.arena);
    const double step = STEP * hypot(at[last], m->unit);
    const slice up = slice_at(m, at, at[last] + step), down = slice_at(m, at, at[last] - step);
    const slice here = slice_at(m, at, at[last]);
    for (size_t j = 0; j < last; j++) {
        score[j] = here.score[j];
        sap_add_scaled(sap_row(information, j), 1, sap_row(here.information, j), j + 1);
        sap_row(information, last)[j] = (down.score[j] - up.score[j]) / (2 * step);
    }
    for (size_t g = 0; g < m->scores.rows; g++) {
        double *own = sap_row(m->scores, g);
        for (size_t j = 0; j < last; j++)
            own[j] = sap_row(m->quadrature.scores, g)[j];
        score[last] += own[last] = (up.values[g] - down.values[g]) / (2 * step);
        sap_row(information, last)[last] +=
            (2 * here.values[g] - up.values[g] - down.values[g]) / (step * step);
    }
    sap_arena_release(m->quadrature.arena, mark);
    return isfinite(up.value + down.value) ? here.value : NAN;
}

static sap_maximum search_from(sap_arena *arena, const sap_likelihood *likelihood, const double *coefficients,
                               double sd, double root)
{
    const size_t p = likelihood->count - 2;
    double *start = SAP_NEW(arena, double, p + 2);
    sap_add_scaled(start, 1, coefficients, p);
    start[p] = sd;
    start[p + 1] = root;
    return sap_newton(arena, likelihood, start);
}

sap_glmm_fit sap_fit_dispersed_glmm(sap_arena *arena, const sap_glmm_data *data)
{
    const size_t p = data->x.columns;
    model *m = model_of(arena, data, data->points);
    const sap_likelihood likelihood = {p + 2, m, evaluate};
    const double root = sqrt(data->dispersion);
    sap_maximum best = search_from(arena, &likelihood, data->start, FIRST_SD, fmax(root, m->unit) / 2);
    best = sap_higher_peak(best, search_from(arena, &likelihood, data->start, 0, root));
    if (best.status != SAP_NEWTON_CONVERGED) {
        m->data.dispersion = 0;
        const sap_glmm_fit poisson = sap_fit_glmm(arena, &m->data);
        if (poisson.converged)
            best = sap_higher_peak(
                best, search_from(arena, &likelihood, poisson.estimates, poisson.estimates[p], 0));
    }
    if (best.status != SAP_NEWTON_CONVERGED)
        return (sap_glmm_fit){0};

    sap_hold_if_zero(&best, p, 1);
    sap_hold_if_zero(&best, p + 1, 10 * m->unit);
    (void)evaluate(m, best.at, SAP_NEW(arena, double, p + 2), sap_matrix_new(arena, p + 2, p + 2));
    const sap_likelihood finer = {p + 2, model_of(arena, data, 2 * data->points), evaluate};
    return (sap_glmm_fit){.converged = true,
                          .is_rough = data->points > 1 && sap_glmm_is_rough(arena, &finer, best),
                          .estimates = best.at,
                          .covariance = best.covariance,
                          .scores = m->scores,
                          .minus2ll = -2 * best.log_likelihood,
                          .fitted = m->quadrature.fitted};
}
