#include "stats/missing/posterior.h"

#include "stats/core/descriptive.h"
#include "stats/missing/gibbs.h"
#include "stats/regression/glm.h"

static const double *observed_of(sap_arena *arena, const sap_observed_rows *rows, const double *values)
{
    const sap_matrix all = {1, rows->x.rows, SAP_COPY(arena, double, values, rows->x.rows)};
    return sap_submatrix(arena, all, NULL, rows->observed).cells;
}

static double *normal_draws(sap_arena *arena, sap_random *random, size_t count)
{
    double *draws = SAP_NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        draws[i] = sap_random_normal(random);
    return draws;
}

sap_posterior_draw sap_draw_means(sap_arena *arena, sap_random *random, const sap_observed_rows *rows)
{
    const sap_matrix x = rows->x, seen = sap_submatrix(arena, x, rows->observed, NULL);
    const double *y = observed_of(arena, rows, rows->y);
    const sap_qr qr = sap_qr_factor(arena, seen, NULL, NULL);
    if (seen.rows <= qr.rank)
        return (sap_posterior_draw){0};

    /* Taking off the first value leaves a constant exactly constant. */
    double *residuals = SAP_NEW(arena, double, seen.rows), *coefficients = SAP_NEW(arena, double, x.columns);
    for (size_t i = 0; i < seen.rows; i++)
        residuals[i] = y[i] - y[0];
    sap_qr_solve(&qr, residuals, coefficients);
    coefficients[0] += y[0];
    const double squares = sap_dot(residuals, residuals, seen.rows);
    const double sd = sqrt(squares / sap_random_chi_square(random, (double)(seen.rows - qr.rank)));
    const sap_matrix basis = sap_qr_basis(arena, &qr);

    sap_posterior_draw draw = {.fitted = sap_apply(arena, x, coefficients),
                               .sd = SAP_NEW(arena, double, x.rows)};
    sap_add_scaled(coefficients, sd, sap_apply(arena, basis, normal_draws(arena, random, qr.rank)),
                   x.columns);
    draw.drawn = sap_apply(arena, x, coefficients);
    for (size_t row = 0; row < x.rows; row++)
        draw.sd[row] = sd;
    if (sd > 0 && (rows->effects.count || rows->variances.count > 1))
        sap_gibbs_continue(arena, random, rows, basis, &draw);
    return draw;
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

/* From the normal approximation, whose SDs are multiplied by `scale`. */
static sap_posterior_draw about_maximum(sap_arena *arena, sap_random *random, sap_matrix x,
                                        const sap_likelihood_fit *fit, double scale)
{
    if (!fit->converged || sap_cholesky(fit->covariance) < fit->covariance.rows)
        return (sap_posterior_draw){0};
    const double *draws = normal_draws(arena, random, fit->covariance.rows);
    for (size_t i = 0; i < fit->covariance.rows; i++)
        fit->parameters[i] += scale * sap_dot(sap_row(fit->covariance, i), draws, i + 1);
    return (sap_posterior_draw){sap_apply(arena, x, sap_apply(arena, fit->part.basis, fit->parameters)),
                                sap_apply(arena, x, fit->coefficients), NULL};
}

sap_posterior_draw sap_draw_log_odds(sap_arena *arena, sap_random *random, const sap_observed_rows *rows)
{
    const sap_qr qr = sap_qr_factor(arena, sap_submatrix(arena, rows->x, rows->observed, NULL), NULL, NULL);
    const sap_matrix x = sap_submatrix(arena, rows->x, NULL, qr.kept);
    sap_model_data data = {sap_submatrix(arena, x, rows->observed, NULL),
                           .y = observed_of(arena, rows, rows->y)};
    sap_likelihood_fit fit = sap_glm_fit(arena, SAP_GLM_LOGISTIC, &data);
    if (!is_finite(&fit, data.x.rows)) {
        data = augmented(arena, data);
        fit = sap_glm_fit(arena, SAP_GLM_LOGISTIC, &data);
    }
    sap_posterior_draw draw = about_maximum(arena, random, x, &fit, 1);
    if (draw.drawn && rows->effects.count)
        sap_gibbs_continue(arena, random, rows, sap_qr_basis(arena, &qr), &draw);
    return draw;
}

sap_posterior_draw sap_draw_log_means(sap_arena *arena, sap_random *random, const sap_observed_rows *rows,
                                      const double *exposures)
{
    const sap_qr qr = sap_qr_factor(arena, sap_submatrix(arena, rows->x, rows->observed, NULL), NULL, NULL);
    const sap_matrix x = sap_submatrix(arena, rows->x, NULL, qr.kept);
    const sap_model_data data = {sap_submatrix(arena, x, rows->observed, NULL),
                                 .y = observed_of(arena, rows, rows->y),
                                 .exposures = exposures ? observed_of(arena, rows, exposures) : NULL};
    const size_t n = data.x.rows;
    const sap_likelihood_fit fit = sap_glm_fit(arena, SAP_GLM_POISSON, &data);
    if (n <= qr.rank || !is_finite(&fit, n))
        return (sap_posterior_draw){0};
    const double dispersion = sap_dot(fit.residuals, fit.residuals, n) / (double)(n - qr.rank);
    const sap_posterior_draw draw = about_maximum(arena, random, x, &fit, sqrt(dispersion));
    for (size_t row = 0; draw.drawn && exposures && row < x.rows; row++) {
        draw.drawn[row] += log(exposures[row]);
        draw.fitted[row] += log(exposures[row]);
    }
    return draw;
}
