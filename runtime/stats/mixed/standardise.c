#include "stats/mixed/standardise.h"

#include "stats/core/binary_error.h"

#include <math.h>

static size_t count_nonzero(const double *values, size_t count)
{
    size_t nonzero = 0;
    for (size_t i = 0; i < count; i++)
        nonzero += values[i] != 0;
    return nonzero;
}

static bool fills_few_zeros(const double *earlier, const double *column, size_t rows, size_t allowed)
{
    size_t filled = 0;
    for (size_t i = 0; i < rows && filled <= allowed; i++)
        filled += earlier[i] != 0 && column[i] == 0;
    return filled <= allowed;
}

/* Makes each column orthogonal to the earlier ones that are nonzero in about the same rows. That centres a
 * date, and an arm's date within that arm, without losing the zeros or changing |X' V^-1 X|. */
static void condition_columns(sap_arena *arena, sap_standardised *s)
{
    const size_t n = s->data.x.rows, p = s->data.x.columns;
    const sap_matrix columns = sap_transpose(arena, s->data.x);
    const sap_matrix recipes = sap_matrix_new(arena, p, p);
    size_t *nonzero = SAP_NEW(arena, size_t, p);
    for (size_t j = 0; j < p; j++) {
        double *column = sap_row(columns, j);
        sap_row(recipes, j)[j] = 1;
        nonzero[j] = count_nonzero(column, n);
        for (size_t i = 0; i < j; i++) {
            const double *earlier = sap_row(columns, i);
            if (4 * nonzero[i] < 3 * nonzero[j] || !fills_few_zeros(earlier, column, n, nonzero[j] / 4))
                continue;
            const double along = sap_dot(earlier, column, n) / sap_dot(earlier, earlier, n);
            sap_add_scaled(column, -along, earlier, n);
            sap_add_scaled(sap_row(recipes, j), -along, sap_row(recipes, i), p);
        }
    }
    s->data.x = sap_transpose(arena, columns);
    s->basis = sap_transpose(arena, recipes);
}

static void standardise_weights(sap_arena *arena, sap_standardised *s)
{
    const size_t n = s->data.x.rows;
    const double *given = s->data.weights;
    double *weights = SAP_NEW(arena, double, n);
    s->mean_weight = given ? 0 : 1;
    for (size_t i = 0; given && i < n; i++)
        s->mean_weight += given[i] / (double)n;
    for (size_t i = 0; i < n; i++) {
        weights[i] = given ? given[i] / s->mean_weight : 1;
        s->log_weights += given ? log(weights[i]) : 0;
    }
    s->data.weights = weights;
}

/* Replaces y by its least-squares residuals, scaled. False if they are only rounding. */
static bool standardise_y(sap_arena *arena, sap_standardised *s, sap_mixed_settings settings)
{
    const sap_qr *given = settings.qr;
    const size_t n = s->data.x.rows, p = s->data.x.columns;
    const sap_qr qr = given ? *given : sap_qr_factor(arena, s->data.x, NULL, NULL);
    double *y = SAP_COPY(arena, double, s->data.y, n);
    s->least_squares = SAP_NEW(arena, double, qr.packed.rows);
    sap_qr_solve(&qr, y, s->least_squares);
    for (size_t j = 0, kept = 0; given && j < qr.packed.rows; j++)
        if (qr.kept[j])
            s->least_squares[kept++] = s->least_squares[j];
    const double residual = sqrt(sap_dot(y, y, n)), size = sqrt(sap_dot(s->data.y, s->data.y, n));
    if (n <= p || !(residual > 1e-13 * size) || sap_is_rounding(residual, size, s->data.y, n))
        return false;
    double squares = 0;
    for (size_t i = 0; i < n; i++)
        squares += s->data.weights[i] * y[i] * y[i];
    s->y_scale = sqrt(settings.unit_variance ? 1 / s->mean_weight : squares / (double)(n - p));
    for (size_t i = 0; i < n; i++)
        y[i] /= s->y_scale;
    s->data.y = y;
    return true;
}

static void standardise_slope(sap_arena *arena, sap_standardised *s)
{
    const size_t n = s->data.x.rows;
    double *slope = SAP_COPY(arena, double, s->data.slope, n);
    double shift = 0;
    for (size_t i = 0; i < n; i++)
        shift += (slope[i] - slope[0]) / (double)n;
    s->slope_centre = slope[0] + shift;
    for (size_t i = 0; i < n; i++)
        slope[i] -= s->slope_centre;
    const double spread = sqrt(sap_dot(slope, slope, n) / (double)n);
    s->slope_scale = spread > 0 ? spread : 1;
    for (size_t i = 0; i < n; i++)
        slope[i] /= s->slope_scale;
    s->data.slope = slope;
}

bool sap_standardise(sap_arena *arena, const sap_mixed_data *data, sap_mixed_settings settings,
                     sap_standardised *s)
{
    *s = (sap_standardised){.data = *data};
    standardise_weights(arena, s);
    if (!standardise_y(arena, s, settings))
        return false;
    condition_columns(arena, s);
    if (data->structure.slope)
        standardise_slope(arena, s);
    return true;
}
