/* A row's probability is F(upper) - F(lower), and each bound is linear in the coefficients. Rows 2i and 2i +
 * 1 of `bounds` give the upper bound of row i and minus its lower. One that is infinite, at an end of the
 * scale or by separation, is `open`. */
#include "stats/regression/proportional_odds.h"

#include "stats/regression/glm.h"

#include <math.h>

typedef struct {
    const sap_model_data *data;
    sap_tall bounds;
    const bool *open;
    sap_tall scores;
    double *level_scores;
    double *sum; /* of a row's two rows of `bounds`, in which its level cancels */
} model;

/* The probability factors as F(a) F(b) (1 - exp(-a - b)), with a the upper bound and b minus the lower. */
static double add_row(const model *m, size_t row, const double *at, sap_matrix information)
{
    const size_t p = m->bounds.dense.columns;
    const double weight = sap_or_one(m->data->weights, row);
    double *score = sap_row(m->scores.dense, row), log_likelihood = 0, width = 0;
    for (size_t j = 0; j < p; j++)
        score[j] = m->sum[j] = 0;
    m->level_scores[row] = 0;
    for (size_t side = 2 * row; side < 2 * row + 2; side++) {
        if (m->open[side])
            continue;
        const double *bound = sap_row(m->bounds.dense, side), value = sap_tall_dot(m->bounds, side, at),
                     beyond = sap_expit(-value);
        log_likelihood += sap_log_expit(value);
        sap_add_scaled(score, weight * beyond, bound, p);
        m->level_scores[row] += weight * beyond * sap_indicated(m->bounds.levels, side);
        sap_tall_add_outer(information, weight * beyond * sap_expit(value), m->bounds, side);
        sap_add_scaled(m->sum, 1, bound, p);
        width += value;
    }
    if (!m->open[2 * row] && !m->open[2 * row + 1]) {
        const double slope = 1 / expm1(width);
        log_likelihood += log(-expm1(-width));
        sap_add_scaled(score, weight * slope, m->sum, p);
        sap_add_outer(sap_corner(information, m->bounds.levels.count), weight * slope * (1 + slope), m->sum,
                      p);
    }
    return weight * log_likelihood;
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const model *m = context;
    double sum = 0;
    for (size_t row = 0; row < m->scores.dense.rows; row++) {
        sum += add_row(m, row, at, information);
        sap_tall_add(score, 1, m->scores, row);
    }
    return sum;
}

/* The rows for an end of the scale are zero. */
static sap_tall bounds_of(sap_arena *arena, const sap_model_data *data, size_t thresholds)
{
    const size_t p = data->x.columns;
    const sap_matrix bounds = sap_matrix_new(arena, 2 * data->x.rows, p + thresholds);
    size_t *level_of = SAP_NEW(arena, size_t, bounds.rows);
    double *signs = SAP_NEW(arena, double, bounds.rows);
    for (size_t row = 0; row < data->x.rows; row++) {
        const size_t level = (size_t)data->y[row];
        level_of[2 * row] = level_of[2 * row + 1] = sap_level_in(data->levels, row);
        if (level < thresholds) {
            signs[2 * row] = -1;
            sap_add_scaled(sap_row(bounds, 2 * row), -1, sap_row(data->x, row), p);
            sap_row(bounds, 2 * row)[p + level] = 1;
        }
        if (level > 0) {
            signs[2 * row + 1] = 1;
            sap_add_scaled(sap_row(bounds, 2 * row + 1), 1, sap_row(data->x, row), p);
            sap_row(bounds, 2 * row + 1)[p + level - 1] = -1;
        }
    }
    return (sap_tall){bounds, {data->levels.count, level_of, signs}};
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
    const size_t n = data->x.rows;
    const sap_tall bounds = bounds_of(arena, data, thresholds);
    bool *open = SAP_NEW(arena, bool, 2 * n);
    sap_find_separated_links(arena, sap_links_of_rows(arena, bounds), open);
    for (size_t row = 0; row < data->x.rows; row++) {
        open[2 * row] |= data->y[row] == (double)thresholds;
        open[2 * row + 1] |= data->y[row] == 0;
    }

    sap_likelihood_fit fit = {.part = sap_finite_part_of_tall(arena, bounds, open), .separated = open};
    const sap_tall unit = sap_columns_of_part(&fit.part);
    const size_t count = sap_tall_width(unit);
    size_t *level_of = SAP_NEW(arena, size_t, n);
    double *level_scores = SAP_NEW(arena, double, n);
    for (size_t row = 0; row < n; row++)
        level_of[row] = sap_level_in(unit.levels, 2 * row);
    fit.scores = sap_matrix_new(arena, n, unit.dense.columns);
    fit.level_scores = (sap_indicators){unit.levels.count, level_of, level_scores};
    model m = {data, unit, open, {fit.scores, fit.level_scores}, level_scores, SAP_NEW(arena, double, count)};
    const double *start = sap_apply(arena, bounds.dense, null_coefficients(arena, data, thresholds));
    const sap_maximum maximum = sap_newton(arena, &(sap_likelihood){count, &m, evaluate},
                                           sap_parameters_for(arena, m.bounds, start, 0));
    sap_adopt_maximum(arena, &fit, &maximum, 0);
    return fit;
}
