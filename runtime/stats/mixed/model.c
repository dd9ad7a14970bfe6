/* Puts the data on a scale where the arithmetic is safe, searches, and puts the answer back on theirs. */
#include "stats/mixed/model.h"

#include "stats/core/binary_error.h"
#include "stats/mixed/pattern.h"
#include "stats/mixed/search.h"

#include <math.h>

enum { MOST_PARAMETERS = 1000 };

typedef struct {
    sap_mixed_data data;
    sap_matrix basis;
    double *least_squares; /* the coefficients that were taken out of y */
    double y_scale, mean_weight, log_weights;
    double slope_centre, slope_scale;
} standardised;

/* ---- Standardising ---- */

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
static void condition_columns(sap_arena *arena, standardised *s)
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

static void standardise_weights(sap_arena *arena, standardised *s)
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
static bool standardise_y(sap_arena *arena, standardised *s, sap_mixed_settings settings)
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

static void standardise_slope(sap_arena *arena, standardised *s)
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

/* ---- Back to the data's own scale ---- */

static double *natural_parameters(sap_arena *arena, const standardised *s, sap_parameters parameters,
                                  const double *found)
{
    double *theta = SAP_COPY(arena, double, found, parameters.count);
    for (size_t i = 0; i < parameters.count; i++) {
        const sap_parameter *parameter = &parameters.items[i];
        if (parameter->role != SAP_ROLE_CORRELATION)
            theta[i] *= s->y_scale * s->y_scale * (parameter->grouping == SAP_NOWHERE ? s->mean_weight : 1);
    }
    if (s->data.structure.slope) {
        double *g = theta + parameters.count - 3;
        const double zero = -s->slope_centre / s->slope_scale;
        g[0] = fmax(g[0] + zero * (2 * g[1] + zero * g[2]), 0);
        g[1] = (g[1] + zero * g[2]) / s->slope_scale;
        g[2] /= s->slope_scale * s->slope_scale;
    }
    return theta;
}

static void scale_values(double *values, size_t count, double scale)
{
    for (size_t i = 0; i < count; i++)
        values[i] *= scale;
}

static sap_matrix in_units(const standardised *s, sap_matrix covariance)
{
    scale_values(covariance.cells, covariance.rows * covariance.columns, s->y_scale * s->y_scale);
    return covariance;
}

/* The rows of each change in the covariance, cleared of rounding. */
static sap_matrix undetermined_directions(sap_arena *arena, const standardised *s,
                                          const sap_mixed_optimum *best)
{
    const size_t p = s->data.x.columns;
    const sap_matrix covariance = sap_congruent(arena, s->basis, sap_mixed_covariance(arena, &best->point));
    sap_matrix directions = sap_matrix_new(arena, best->undetermined.count * p, p);
    directions.rows = 0;
    SAP_EACH(each, best->undetermined) {
        const sap_matrix change = sap_congruent(arena, s->basis, *each);
        for (size_t i = 0; i < p; i++) {
            double *row = sap_row(directions, directions.rows);
            for (size_t j = 0; j < p; j++) {
                const double size = sqrt(sap_row(covariance, i)[i] * sap_row(covariance, j)[j]);
                row[j] = fabs(sap_row(change, i)[j]) > 1e-6 * size ? sap_row(change, i)[j] : 0;
            }
            directions.rows += count_nonzero(row, p) > 0;
        }
    }
    return directions;
}

static void report_coefficients(sap_arena *arena, const standardised *s, const sap_mixed_point *point,
                                sap_mixed_fit *fit)
{
    const size_t p = s->data.x.columns;
    double *step = SAP_NEW(arena, double, p);
    sap_add_scaled(step, -s->y_scale, point->residual.cells + point->blocks->outer, p);
    double *coefficients = sap_apply(arena, s->basis, step);
    sap_add_scaled(coefficients, 1, s->least_squares, p);
    fit->coefficients = coefficients;
    fit->basis = s->basis;
    fit->design = s->data.x;
}

static void report_covariances(sap_arena *arena, const standardised *s, const sap_mixed_optimum *best,
                               bool kenward_roger, sap_mixed_fit *fit)
{
    fit->covariance = fit->adjusted = in_units(s, sap_mixed_covariance(arena, &best->point));
    if (kenward_roger)
        fit->adjusted = in_units(
            s, sap_mixed_adjusted_covariance(arena, &best->point, &best->slopes, best->theta_covariance));
    sap_matrix *sensitivity = sap_mixed_sensitivity(arena, &best->point, &best->slopes);
    for (size_t i = 0; i < fit->parameters.count; i++)
        in_units(s, sensitivity[i]);
    fit->sensitivity = sensitivity;
    fit->theta_covariance = best->theta_covariance;
    fit->undetermined = undetermined_directions(arena, s, best);
}

static void report_rows(sap_arena *arena, const standardised *s, const sap_mixed_point *point,
                        sap_mixed_fit *fit)
{
    const size_t n = s->data.x.rows;
    double *residuals = SAP_NEW(arena, double, n);
    double *pull = SAP_NEW(arena, double, n);
    sap_blocks_residuals(arena, point->blocks, point->theta, point->residual.cells, residuals, pull);
    scale_values(residuals, n, s->y_scale);
    scale_values(pull, n, 1 / s->y_scale);
    fit->residuals = residuals;
    fit->pull = pull;
}

/* Each column is treated as y is: its predicted outer effects are taken out, and B^-1 does the rest. */
static sap_matrix weighted_design(sap_arena *arena, const standardised *s, sap_mixed_point point)
{
    const size_t n = s->data.x.rows, p = s->data.x.columns;
    point.restricted = false;
    sap_mixed_invert(arena, &point);
    const sap_matrix remainder = sap_mixed_remainder(arena, &point, point.absorbed);
    const sap_matrix columns = sap_matrix_new(arena, p, n);
    double *residuals = SAP_NEW(arena, double, n);
    for (size_t j = 0; j < p; j++)
        sap_blocks_residuals(arena, point.blocks, point.theta, sap_row(remainder, point.blocks->outer + j),
                             residuals, sap_row(columns, j));
    scale_values(columns.cells, p * n, 1 / (s->y_scale * s->y_scale));
    return sap_transpose(arena, columns);
}

sap_mixed_fit sap_fit_mixed(sap_arena *arena, const sap_mixed_data *data, sap_mixed_settings settings)
{
    if (sap_structure_residual_count(&data->structure) > MOST_PARAMETERS)
        return (sap_mixed_fit){.status = SAP_MIXED_TOO_LARGE};
    sap_mixed_fit fit = {.status = SAP_MIXED_EXACT_FIT,
                         .parameters = sap_structure_parameters(arena, &data->structure)};
    standardised s = {.data = *data};
    standardise_weights(arena, &s);
    if (!standardise_y(arena, &s, settings))
        return fit;
    condition_columns(arena, &s);
    if (data->structure.slope)
        standardise_slope(arena, &s);
    sap_blocks blocks;
    if (!sap_blocks_of(arena, &s.data, &blocks))
        return (sap_mixed_fit){.status = SAP_MIXED_TOO_LARGE};

    const sap_mixed_optimum best = sap_mixed_search(arena, &blocks, fit.parameters, settings);
    fit.status = best.status;
    fit.steps = best.steps;
    if (fit.status != SAP_MIXED_CONVERGED)
        return fit;
    const size_t free_rows = data->x.rows - (settings.restricted ? data->x.columns : 0);
    fit.minus2ll = best.point.minus2ll + 2 * (double)free_rows * log(s.y_scale) - s.log_weights;
    if (settings.likelihood_only)
        return fit;
    fit.theta = natural_parameters(arena, &s, fit.parameters, best.point.theta);
    fit.states = best.states;
    fit.identified = best.identified;
    fit.slope_is_singular = best.slope_is_singular;
    report_coefficients(arena, &s, &best.point, &fit);
    report_covariances(arena, &s, &best, settings.kenward_roger, &fit);
    report_rows(arena, &s, &best.point, &fit);
    if (settings.weighted_design)
        fit.weighted_design = weighted_design(arena, &s, best.point);
    return fit;
}
