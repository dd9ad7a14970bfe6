#include "stats/mixed/degrees_of_freedom.h"

#include <math.h>

/* Of each row, which is in the fit's basis. */
static const double *dfs_in_basis(sap_arena *arena, const sap_mixed_fit *fit, sap_matrix rows)
{
    const sap_matrix gradients = sap_matrix_new(arena, rows.rows, fit->parameters.count);
    for (size_t i = 0; i < gradients.columns; i++) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_matrix halves = sap_multiply(arena, rows, fit->sensitivity[i]);
        for (size_t k = 0; k < rows.rows; k++)
            sap_row(gradients, k)[i] = sap_dot(sap_row(halves, k), sap_row(rows, k), rows.columns);
        sap_arena_release(arena, mark);
    }
    double *dfs = SAP_NEW(arena, double, rows.rows);
    for (size_t k = 0; k < rows.rows; k++) {
        const double variance = sap_quadratic_form(fit->covariance, sap_row(rows, k));
        double *gradient = sap_row(gradients, k);
        for (size_t i = 0; i < gradients.columns; i++) {
            if (fabs(gradient[i]) < 1e-8 * variance) /* then it may be only rounding */
                gradient[i] = sap_quadratic_form(fit->sensitivity[i], sap_row(rows, k));
            gradient[i] /= variance;
        }
        dfs[k] = 2 / sap_quadratic_form(fit->theta_covariance, gradient);
    }
    return dfs;
}

double sap_satterthwaite_df(sap_arena *arena, const sap_mixed_fit *fit, const double *combination)
{
    const sap_matrix row = {1, fit->basis.rows, SAP_COPY(arena, double, combination, fit->basis.rows)};
    return *dfs_in_basis(arena, fit, sap_multiply(arena, row, fit->basis));
}

double sap_fai_cornelius_df(sap_arena *arena, const sap_mixed_fit *fit, sap_matrix hypothesis)
{
    const sap_matrix rows = sap_multiply(arena, hypothesis, fit->basis);
    const sap_matrix axes = sap_eigen_of(arena, sap_congruent(arena, rows, fit->covariance)).vectors;
    const double *dfs = dfs_in_basis(arena, fit, sap_multiply(arena, axes, rows));
    double mean = 0; /* of the sum of the squared t statistics */
    double fewest = INFINITY;
    for (size_t i = 0; i < rows.rows; i++) {
        const double df = dfs[i];
        mean += df > 2 ? 1 / (1 - 2 / df) : 0;
        fewest = fmin(fewest, df);
    }
    /* No F has so small a mean when some of the t statistics have none. */
    return mean > (double)rows.rows ? 2 * mean / (mean - (double)rows.rows) : fewest;
}

/* Rows for the same hypothesis whose estimates are independent with variance one. */
static sap_matrix whitened(sap_arena *arena, const sap_mixed_fit *fit, sap_matrix hypothesis)
{
    const sap_matrix rows = sap_multiply(arena, hypothesis, fit->basis);
    const sap_matrix factor = sap_congruent(arena, rows, fit->covariance);
    sap_cholesky(factor);
    const sap_matrix columns = sap_transpose(arena, rows);
    for (size_t i = 0; i < columns.rows; i++)
        sap_cholesky_forward(factor, sap_row(columns, i));
    return sap_transpose(arena, columns);
}

static sap_scaled_f match_moments(double q, double a1, double a2)
{
    const double b = (a1 + 6 * a2) / (2 * q);
    const double g = ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2);
    const double unit = b / (3 * q + 2 * (1 - g));
    const double over_mean = 1 - a2 / q;
    const double middle = 1 - (q - g) * unit;
    if (fabs(over_mean) < 1e-6 && fabs(middle) < 1e-6) /* an exact F on 2 df, where both vanish */
        return (sap_scaled_f){1, 2};
    const double rho = pow(over_mean / middle, 2) * (1 + g * unit) / (q * (1 - (q + 2 - g) * unit));
    const double df = 4 + (q + 2) / (q * rho - 1);
    const double scale = df * over_mean / (df - 2);
    return df > 0 && scale > 0 ? (sap_scaled_f){scale, df} : (sap_scaled_f){NAN, NAN};
}

sap_scaled_f sap_kenward_roger_f(sap_arena *arena, const sap_mixed_fit *fit, sap_matrix hypothesis)
{
    const size_t q = hypothesis.rows, count = fit->parameters.count;
    if (q == 1)
        return (sap_scaled_f){1, sap_satterthwaite_df(arena, fit, hypothesis.cells)};
    const sap_matrix rows = whitened(arena, fit, hypothesis);
    /* Lower triangles, scaled so that their inner products are those of the whole matrices. */
    const sap_matrix changes = sap_matrix_new(arena, count, q * (q + 1) / 2);
    double *traces = SAP_NEW(arena, double, count), *next = changes.cells;
    for (size_t i = 0; i < count; i++) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_matrix change = sap_congruent(arena, rows, fit->sensitivity[i]);
        for (size_t k = 0; k < q; k++) {
            traces[i] += sap_row(change, k)[k];
            for (size_t l = 0; l <= k; l++)
                *next++ = (l == k ? 1 : M_SQRT2) * sap_row(change, k)[l];
        }
        sap_arena_release(arena, mark);
    }
    const double a2 = sap_dot(changes.cells, sap_multiply(arena, fit->theta_covariance, changes).cells,
                              count * changes.columns);
    return match_moments((double)q, sap_quadratic_form(fit->theta_covariance, traces), a2);
}
