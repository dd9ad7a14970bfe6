/* A row's probability is F(upper) - F(lower), and each bound is linear in the coefficients. Rows 2i and 2i +
 * 1 of `bounds` give the upper bound of row i and minus its lower. One that is infinite, at an end of the
 * scale or by separation, is `open`. */
#include "stats/regression/proportional_odds.h"

#include "stats/regression/glm.h"

#include <math.h>

typedef struct {
    const sap_model_data *data;
    sap_matrix bounds;
    const bool *open;
    sap_matrix scores;
    double *sum; /* of a row's two rows of `bounds` */
} model;

/* The probability factors as F(a) F(b) (1 - exp(-a - b)), with a the upper bound and b minus the lower. */
static double add_row(const model *m, size_t row, const double *at, sap_matrix information)
{
    const size_t p = m->bounds.columns;
    const double weight = sap_or_one(m->data->weights, row);
    double *score = sap_row(m->scores, row), log_likelihood = 0, width = 0;
    for (size_t j = 0; j < p; j++)
        score[j] = m->sum[j] = 0;
    for (size_t side = 2 * row; side < 2 * row + 2; side++) {
        if (m->open[side])
            continue;
        const double *bound = sap_row(m->bounds, side), value = sap_dot(bound, at, p),
                     beyond = sap_expit(-value);
        log_likelihood += sap_log_expit(value);
        sap_add_scaled(score, weight * beyond, bound, p);
        sap_add_outer(information, weight * beyond * sap_expit(value), bound, p);
        sap_add_scaled(m->sum, 1, bound, p);
        width += value;
    }
    if (!m->open[2 * row] && !m->open[2 * row + 1]) {
        const double slope = 1 / expm1(width);
        log_likelihood += log(-expm1(-width));
        sap_add_scaled(score, weight * slope, m->sum, p);
        sap_add_outer(information, weight * slope * (1 + slope), m->sum, p);
    }
    return weight * log_likelihood;
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const model *m = context;
    double sum = 0;
    for (size_t row = 0; row < m->scores.rows; row++) {
        sum += add_row(m, row, at, information);
        sap_add_scaled(score, 1, sap_row(m->scores, row), m->scores.columns);
    }
    return sum;
}

/* The rows for an end of the scale are zero. */
static sap_matrix bounds_of(sap_arena *arena, const sap_model_data *data, size_t thresholds)
{
    const size_t p = data->x.columns;
    const sap_matrix bounds = sap_matrix_new(arena, 2 * data->x.rows, p + thresholds);
    for (size_t row = 0; row < data->x.rows; row++) {
        const size_t level = (size_t)data->y[row];
        if (level < thresholds) {
            sap_add_scaled(sap_row(bounds, 2 * row), -1, sap_row(data->x, row), p);
            sap_row(bounds, 2 * row)[p + level] = 1;
        }
        if (level > 0) {
            sap_add_scaled(sap_row(bounds, 2 * row + 1), 1, sap_row(data->x, row), p);
            sap_row(bounds, 2 * row + 1)[p + level - 1] = -1;
        }
    }
    return bounds;
}

/* No effects, and the thresholds of all rows together. */
static double *null_coefficients(sap_arena *arena, const sap_model_data *data, size_t thresholds)
{
    double *coefficients = SAP_NEW(arena, double, data->x.columns + thresholds + 1);
    double *own = coefficients + data->x.columns, below = 0;
    for (size_t row = 0; row < data->x.rows; row++)
        own[(size_t)data->y[row]]++;
    for (size_t k = 0; k < thresholds; k++) {
        below += own[k];
        own[k] = log(below / ((double)data->x.rows - below));
    }
    return coefficients;
}

sap_likelihood_fit sap_proportional_odds_fit(sap_arena *arena, const sap_model_data *data, size_t thresholds)
{
    const sap_matrix bounds = bounds_of(arena, data, thresholds);
    bool *open = SAP_NEW(arena, bool, bounds.rows);
    sap_find_separation(arena, bounds, open);
    for (size_t row = 0; row < data->x.rows; row++) {
        open[2 * row] |= data->y[row] == (double)thresholds;
        open[2 * row + 1] |= data->y[row] == 0;
    }

    sap_likelihood_fit fit = {.part = sap_finite_part_of(arena, bounds, open), .separated = open};
    const size_t count = fit.part.x.columns;
    fit.scores = sap_matrix_new(arena, data->x.rows, count);
    model m = {data, fit.part.x, open, fit.scores, SAP_NEW(arena, double, count)};
    const double *start = sap_apply(arena, bounds, null_coefficients(arena, data, thresholds));
    const sap_maximum maximum = sap_newton(arena, &(sap_likelihood){count, &m, evaluate},
                                           sap_parameters_for(arena, m.bounds, start, 0));
    sap_adopt_maximum(arena, &fit, &maximum, 0);
    return fit;
}
