#include "stats/design/predictive.h"

#include "stats/core/descriptive.h"
#include "stats/regression/glm.h"

#include <math.h>

/* The observed rows, and their values. */
static sap_model_data observed_part(sap_arena *arena, sap_prediction prediction)
{
    const sap_matrix values = {1, prediction.x.rows, prediction.values};
    return (sap_model_data){.x = sap_submatrix(arena, prediction.x, prediction.observed, NULL),
                            .y = sap_submatrix(arena, values, NULL, prediction.observed).cells};
}

static double *normal_draws(sap_arena *arena, sap_random *random, size_t count)
{
    double *draws = SAP_NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        draws[i] = sap_random_normal(random);
    return draws;
}

bool sap_draw_numbers(sap_arena *arena, sap_random *random, sap_prediction prediction)
{
    const sap_matrix x = prediction.x;
    const sap_model_data data = observed_part(arena, prediction);
    const sap_qr qr = sap_qr_factor(arena, data.x, NULL, NULL);
    if (data.x.rows <= qr.rank)
        return false;

    /* Taking off the first value leaves a constant exactly constant. */
    double *residuals = SAP_NEW(arena, double, data.x.rows),
           *coefficients = SAP_NEW(arena, double, x.columns);
    for (size_t i = 0; i < data.x.rows; i++)
        residuals[i] = data.y[i] - data.y[0];
    sap_qr_solve(&qr, residuals, coefficients);
    const double squares = sap_dot(residuals, residuals, data.x.rows);
    const double sd = sqrt(squares / sap_random_chi_square(random, (double)(data.x.rows - qr.rank)));
    sap_add_scaled(coefficients, sd,
                   sap_apply(arena, sap_qr_basis(arena, &qr), normal_draws(arena, random, qr.rank)),
                   x.columns);

    for (size_t row = 0; row < x.rows; row++)
        if (prediction.wanted[row])
            prediction.values[row] = data.y[0] + sap_dot(sap_row(x, row), coefficients, x.columns) +
                                     sd * sap_random_normal(random);
    return true;
}

/* White, Daniel and Royston (2010): against perfect prediction, add a yes and a no one SD either side of the
 * mean of each column, weighing as much in all as there are coefficients. */
static sap_model_data augmented(sap_arena *arena, sap_model_data data)
{
    const size_t n = data.x.rows, p = data.x.columns, added = 4 * p;
    const sap_matrix x = sap_matrix_new(arena, n + added, p), columns = sap_transpose(arena, data.x);
    double *y = SAP_NEW(arena, double, x.rows), *weights = SAP_NEW(arena, double, x.rows);
    sap_add_scaled(x.cells, 1, data.x.cells, n * p);
    sap_add_scaled(y, 1, data.y, n);
    for (size_t j = 0; j < p; j++) {
        const sap_moments column = sap_moments_of(sap_row(columns, j), n);
        for (size_t i = 0; i < added; i++)
            sap_row(x, n + i)[j] = column.mean + (i / 4 != j  ? 0
                                                  : i % 4 < 2 ? -1
                                                              : 1) *
                                                     sqrt(column.variance);
    }
    for (size_t row = 0; row < x.rows; row++) {
        weights[row] = row < n ? 1 : 0.25;
        y[row] = row < n ? y[row] : (double)((row - n) % 2);
    }
    return (sap_model_data){.x = x, .y = y, .weights = weights};
}

static bool is_finite(const sap_likelihood_fit *fit, size_t rows)
{
    for (size_t row = 0; row < rows; row++)
        if (fit->separated[row])
            return false;
    return fit->converged;
}

/* Coefficients for every column; NULL if there are none to be had. Both outcomes occur. */
static const double *draw_log_odds(sap_arena *arena, sap_random *random, sap_model_data data)
{
    const size_t columns = data.x.columns;
    const bool *kept = sap_qr_factor(arena, data.x, NULL, NULL).kept;
    data.x = sap_submatrix(arena, data.x, NULL, kept);
    sap_likelihood_fit fit = sap_glm_fit(arena, SAP_GLM_LOGISTIC, &data);
    if (!is_finite(&fit, data.x.rows)) {
        data = augmented(arena, data);
        fit = sap_glm_fit(arena, SAP_GLM_LOGISTIC, &data);
    }
    if (!fit.converged || sap_cholesky(fit.covariance) < fit.covariance.rows)
        return NULL;

    const double *draws = normal_draws(arena, random, fit.covariance.rows);
    for (size_t i = 0; i < fit.covariance.rows; i++)
        fit.parameters[i] += sap_dot(sap_row(fit.covariance, i), draws, i + 1);
    const double *drawn = sap_apply(arena, fit.part.basis, fit.parameters);
    double *coefficients = SAP_NEW(arena, double, columns);
    for (size_t j = 0; j < columns; j++)
        coefficients[j] = kept[j] ? *drawn++ : 0;
    return coefficients;
}

bool sap_draw_levels(sap_arena *arena, sap_random *random, sap_prediction prediction, size_t levels)
{
    const sap_matrix x = prediction.x;
    bool *in_play = SAP_COPY(arena, bool, prediction.observed, x.rows),
         *undecided = SAP_COPY(arena, bool, prediction.wanted, x.rows);
    double *is_here = SAP_NEW(arena, double, x.rows);
    for (size_t level = 0; level < levels; level++) {
        size_t here = 0, above = 0;
        for (size_t row = 0; row < x.rows; row++) {
            in_play[row] = in_play[row] && prediction.values[row] >= (double)level;
            is_here[row] = in_play[row] && prediction.values[row] == (double)level;
            *(is_here[row] > 0 ? &here : &above) += in_play[row];
        }
        if (!here)
            continue;
        const double *coefficients = NULL;
        if (above)
            coefficients = draw_log_odds(arena, random,
                                         observed_part(arena, (sap_prediction){x, in_play, NULL, is_here}));
        if (above && !coefficients)
            return false;
        for (size_t row = 0; row < x.rows; row++) {
            if (undecided[row] &&
                (!above ||
                 sap_random_uniform(random) < sap_expit(sap_dot(sap_row(x, row), coefficients, x.columns)))) {
                prediction.values[row] = (double)level;
                undecided[row] = false;
            }
        }
    }
    return true;
}
