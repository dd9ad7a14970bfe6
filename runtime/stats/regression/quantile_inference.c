/* Whether a quantile regression's solution is unique, and its covariance. */
#include "stats/regression/quantile_fit.h"

#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"
#include "stats/regression/separation.h"

enum { DRAWS_A_RESAMPLE = 10 };
static const double AT_BOUND = 1e-8;
static const double NO_RISE = 1e-9; /* beside the fitted values */

/* By complementary slackness, a residual can leave zero at no cost only to the side at which its dual is at a
 * bound. Another solution is a direction that does no more than that. */
bool sap_quantile_is_unique(sap_arena *arena, const sap_quantile_problem *problem,
                            const sap_quantile_fit *fit)
{
    const sap_matrix x = problem->x;
    size_t zeros = 0;
    for (size_t i = 0; i < x.rows; i++)
        zeros += fit->residuals[i] == 0;
    sap_matrix constraints = sap_matrix_new(arena, 2 * zeros, x.columns);
    constraints.rows = 0;
    for (size_t i = 0; i < x.rows; i++) {
        if (fit->residuals[i] == 0 && fit->duals[i] < problem->tau - AT_BOUND)
            sap_add_scaled(sap_row(constraints, constraints.rows++), 1, sap_row(x, i), x.columns);
        if (fit->residuals[i] == 0 && fit->duals[i] > problem->tau - 1 + AT_BOUND)
            sap_add_scaled(sap_row(constraints, constraints.rows++), -1, sap_row(x, i), x.columns);
    }
    return !sap_find_separation(arena, constraints, SAP_NEW(arena, bool, constraints.rows));
}

static double normal_density(double z)
{
    return exp(-z * z / 2) / sqrt(2 * M_PI);
}

static double bandwidth(const sap_quantile_problem *problem)
{
    const double tau = problem->tau, q = sap_normal_inverse(tau), z = sap_normal_inverse(0.975);
    const double density = normal_density(q);
    double h = cbrt(1.5 * z * z * density * density / ((double)problem->x.rows * (2 * q * q + 1)));
    while (tau - h <= 0 || tau + h >= 1)
        h /= 2;
    return h;
}

/* tau (1 - tau) A^-1 x'x A^-1, where A = x' diag(density) x, in the basis that makes A the identity. A row
 * that only the unmeasured directions can fit has no part in the others, as it would have none at any
 * density. */
static sap_quantile_covariance from_densities(sap_arena *arena, const sap_quantile_problem *problem,
                                              double *densities)
{
    const sap_matrix x = problem->x;
    for (size_t i = 0; i < x.rows; i++)
        densities[i] = sqrt(densities[i]);
    const sap_qr qr = sap_qr_factor(arena, x, densities, NULL);
    sap_quantile_covariance c = {
        .covariance = sap_matrix_new(arena, qr.rank, qr.rank),
        .basis = sap_qr_basis(arena, &qr),
        .unmeasured = sap_qr_null_space(arena, &qr),
    };
    const sap_matrix rows = sap_multiply(arena, x, c.basis);
    for (size_t i = 0; i < x.rows; i++)
        if (sap_is_estimable(c.unmeasured, sap_row(x, i)))
            sap_add_outer(c.covariance, problem->tau * (1 - problem->tau), sap_row(rows, i), qr.rank);
    sap_mirror(c.covariance);
    return c;
}

sap_quantile_covariance sap_quantile_sandwich(sap_arena *arena, const sap_quantile_problem *problem,
                                              const sap_quantile_fit *fit)
{
    const double h = bandwidth(problem);
    sap_quantile_problem above = *problem, below = *problem;
    above.tau += h;
    below.tau -= h;
    const sap_quantile_fit high = sap_quantile_solve(arena, &above, NULL, fit->coefficients);
    const sap_quantile_fit low = sap_quantile_solve(arena, &below, NULL, fit->coefficients);
    if (!high.converged || !low.converged)
        return (sap_quantile_covariance){0};

    double *densities = SAP_NEW(arena, double, problem->x.rows);
    for (size_t i = 0; i < problem->x.rows; i++) {
        const double rise = low.residuals[i] - high.residuals[i];
        densities[i] = rise > NO_RISE * (fabs(problem->y[i]) + fabs(low.residuals[i])) ? 2 * h / rise : 0;
    }
    return from_densities(arena, problem, densities);
}

sap_quantile_covariance sap_quantile_kernel(sap_arena *arena, const sap_quantile_problem *problem,
                                            const sap_quantile_fit *fit)
{
    const size_t n = problem->x.rows;
    double *values = SAP_COPY(arena, double, fit->residuals, n);
    const double h = bandwidth(problem), sd = sap_sd_of(values, n);
    const double range = sap_quantile_of(values, n, 0.75, SAP_QUANTILE_TYPE_7) -
                         sap_quantile_of(values, n, 0.25, SAP_QUANTILE_TYPE_7);
    const double width = (sap_normal_inverse(problem->tau + h) - sap_normal_inverse(problem->tau - h)) *
                         fmin(sd, range / 1.34);
    if (!(width > 0))
        return (sap_quantile_covariance){0};
    for (size_t i = 0; i < n; i++)
        values[i] = normal_density(fit->residuals[i] / width) / width;
    return from_densities(arena, problem, values);
}

/* Writes the resample's coefficients less the fit's. */
static bool resample(sap_arena *arena, const sap_quantile_problem *problem, const sap_quantile_fit *fit,
                     const bool *needed, sap_random *random, double *shift)
{
    const sap_mark mark = sap_arena_mark(arena);
    double *weights = SAP_NEW(arena, double, problem->x.rows);
    for (size_t i = 0; i < problem->x.rows; i++)
        weights[sap_random_below(random, problem->x.rows)]++;
    const sap_quantile_fit again = sap_quantile_solve(arena, problem, weights, fit->coefficients);
    bool is_usable = again.converged;
    for (size_t j = 0; j < problem->x.columns; j++) {
        is_usable &= !(needed[j] && again.is_free[j]);
        shift[j] = sap_overlap((double[]){again.coefficients[j], fit->coefficients[j]}, (double[]){1, -1}, 2);
    }
    sap_arena_release(arena, mark);
    return is_usable;
}

sap_quantile_covariance sap_quantile_bootstrap(sap_arena *arena, const sap_quantile_problem *problem,
                                               const sap_quantile_fit *fit, const bool *needed,
                                               size_t resamples, uint64_t seed)
{
    const size_t p = problem->x.columns;
    const sap_matrix covariance = sap_matrix_new(arena, p, p);
    double *mean = SAP_NEW(arena, double, p), *shift = SAP_NEW(arena, double, p);
    sap_random random = sap_random_stream(seed);
    size_t done = 0;
    for (size_t draws = 0; done < resamples; draws++) {
        if (draws == DRAWS_A_RESAMPLE * resamples)
            return (sap_quantile_covariance){0};
        if (!resample(arena, problem, fit, needed, &random, shift))
            continue;
        const double count = (double)++done;
        sap_add_scaled(shift, -1, mean, p);
        sap_add_scaled(mean, 1 / count, shift, p);
        sap_add_outer(covariance, (count - 1) / count / (double)(resamples - 1), shift, p);
    }
    sap_mirror(covariance);
    return (sap_quantile_covariance){.covariance = covariance};
}
