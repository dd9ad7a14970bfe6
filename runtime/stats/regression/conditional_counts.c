/* Given its total, a group's counts are Dirichlet-multinomial with sizes exposure * exp(x.b). As the sizes
 * grow together they become multinomial. */
#include "stats/regression/conditional.h"

#include "stats/core/rising.h"
#include "stats/regression/glm.h"

#include <math.h>
#include <string.h>

static const double SAME_DEVIANCE = 1e-6;

typedef struct {
    const sap_model_data *data;
    sap_group_rows groups;
    bool is_multinomial;
    sap_matrix x;
    double *gradient; /* of a group's total size */
} model;

/* In the multinomial limit every factor is the size itself. */
static sap_rising factors(const model *m, double size, double count)
{
    if (!m->is_multinomial)
        return sap_rising_factorial(size, count);
    return count > 0 ? (sap_rising){count * log(size), count / size, count / (size * size)} : (sap_rising){0};
}

static double size_of(const model *m, size_t row, const double *at)
{
    return sap_or_one(m->data->exposures, row) * exp(sap_dot(sap_row(m->x, row), at, m->x.columns));
}

static double add_group(const model *m, size_t g, const double *at, double *score, sap_matrix information)
{
    const size_t p = m->x.columns, *begin = m->groups.rows + m->groups.first[g];
    const size_t *end = m->groups.rows + m->groups.first[g + 1];
    double total_size = 0, total = 0;
    for (const size_t *row = begin; row < end; row++) {
        total_size += size_of(m, *row, at);
        total += m->data->y[*row];
    }
    const sap_rising whole = factors(m, total_size, total);
    double log_likelihood = -whole.log;
    memset(m->gradient, 0, p * sizeof(double));
    for (const size_t *row = begin; row < end; row++) {
        const double size = size_of(m, *row, at), *x = sap_row(m->x, *row);
        const sap_rising own = factors(m, size, m->data->y[*row]);
        const double slope = size * (own.reciprocals - whole.reciprocals);
        log_likelihood += own.log;
        sap_add_scaled(score, slope, x, p);
        sap_add_outer(information, size * size * own.squares - slope, x, p);
        sap_add_scaled(m->gradient, size, x, p);
    }
    sap_add_outer(information, -whole.squares, m->gradient, p);
    return log_likelihood;
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const model *m = context;
    double sum = 0;
    for (size_t g = 0; g < m->groups.count; g++)
        sum += add_group(m, g, at, score, information);
    return sum;
}

/* The log of the multinomial coefficients. */
static double arrangements(const model *m)
{
    double sum = 0;
    for (size_t g = 0; g < m->groups.count; g++) {
        double total = 0;
        for (size_t at = m->groups.first[g]; at < m->groups.first[g + 1]; at++) {
            total += m->data->y[m->groups.rows[at]];
            sum -= sap_rising_factorial(1, m->data->y[m->groups.rows[at]]).log;
        }
        sum += sap_rising_factorial(1, total).log;
    }
    return sum;
}

/* A group says nothing if it has no events, or only one row. */
static void leave_out_silent(sap_arena *arena, const sap_model_data *data, bool *left_out)
{
    const sap_group_rows groups = sap_rows_by_group(arena, data, left_out);
    for (size_t g = 0; g < groups.count; g++) {
        double total = 0;
        for (size_t at = groups.first[g]; at < groups.first[g + 1]; at++)
            total += data->y[groups.rows[at]];
        for (size_t at = groups.first[g]; at < groups.first[g + 1]; at++)
            left_out[groups.rows[at]] = total == 0 || groups.first[g + 1] - groups.first[g] == 1;
    }
}

static bool *find_left_out(sap_arena *arena, const sap_model_data *data)
{
    const size_t n = data->x.rows;
    bool *left_out = SAP_NEW(arena, bool, n), *vanishing = SAP_NEW(arena, bool, n);
    for (bool is_changed = true; is_changed;) {
        leave_out_silent(arena, data, left_out);
        const sap_matrix x = sap_matrix_new(arena, n, data->x.columns);
        for (size_t i = 0; i < n; i++)
            sap_add_scaled(sap_row(x, i), !left_out[i], sap_row(data->x, i), x.columns);
        sap_find_vanishing_means(arena, x, data->y, vanishing);
        is_changed = false;
        for (size_t i = 0; i < n; i++) {
            is_changed |= vanishing[i];
            left_out[i] |= vanishing[i];
        }
    }
    return left_out;
}

static sap_likelihood_fit maximise(sap_arena *arena, model m, sap_matrix x, const bool *left_out)
{
    sap_likelihood_fit fit = {.part = sap_finite_part_of(arena, x, left_out), .at_edge = m.is_multinomial};
    m.x = fit.part.x;
    m.gradient = SAP_NEW(arena, double, m.x.columns);

    /* Sizes start near 1, whatever the unit of exposure. */
    double *values = SAP_NEW(arena, double, x.rows), typical = 0;
    for (size_t i = 0; i < x.rows; i++)
        typical += log(sap_or_one(m.data->exposures, i)) / (double)x.rows;
    for (size_t i = 0; i < x.rows; i++)
        values[i] = m.is_multinomial ? 0 : -typical;
    const sap_maximum maximum = sap_newton(arena, &(sap_likelihood){m.x.columns, &m, evaluate},
                                           sap_parameters_for(arena, (sap_tall){.dense = m.x}, values, 0));
    sap_adopt_maximum(arena, &fit, &maximum, arrangements(&m));
    return fit;
}

/* Whether each group has all its events in one row, and some has several. The likelihood then rises as the
 * sizes fall to zero together, where it is the multinomial one of a single event a group. */
static bool is_concentrated(const model *m)
{
    bool has_several = false;
    for (size_t g = 0; g < m->groups.count; g++) {
        size_t rows_with_events = 0;
        for (size_t at = m->groups.first[g]; at < m->groups.first[g + 1]; at++) {
            rows_with_events += m->data->y[m->groups.rows[at]] > 0;
            has_several |= m->data->y[m->groups.rows[at]] > 1;
        }
        if (rows_with_events > 1)
            return false;
    }
    return has_several;
}

static sap_likelihood_fit fit_concentrated(sap_arena *arena, const sap_model_data *data)
{
    double *any = SAP_NEW(arena, double, data->x.rows);
    for (size_t i = 0; i < data->x.rows; i++)
        any[i] = data->y[i] > 0;
    sap_model_data single = *data;
    single.y = any;
    const bool *left_out = find_left_out(arena, &single);
    const model m = {&single, sap_rows_by_group(arena, &single, left_out), .is_multinomial = true};
    sap_likelihood_fit fit = maximise(arena, m, sap_within_groups(arena, data->x, m.groups), left_out);
    fit.is_concentrated = true;
    return fit;
}

sap_likelihood_fit sap_conditional_negative_binomial_fit(sap_arena *arena, const sap_model_data *data)
{
    const bool *left_out = find_left_out(arena, data);
    model m = {.data = data, .groups = sap_rows_by_group(arena, data, left_out)};
    if (is_concentrated(&m))
        return fit_concentrated(arena, data);
    sap_likelihood_fit fit = maximise(arena, m, data->x, left_out);
    m.is_multinomial = true;
    const sap_likelihood_fit limit =
        maximise(arena, m, sap_within_groups(arena, data->x, m.groups), left_out);
    fit.is_unbounded |= !fit.converged && limit.is_unbounded;
    const bool is_limit = limit.converged && limit.minus2ll <= fit.minus2ll + SAME_DEVIANCE;
    return is_limit && fit.part.x.columns ? limit : fit;
}
