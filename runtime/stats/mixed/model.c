/* Puts the data on a scale where the arithmetic is safe, searches, and puts the answer back on theirs. */
#include "stats/mixed/model.h"

#include "stats/mixed/pattern.h"
#include "stats/mixed/search.h"
#include "stats/mixed/standardise.h"

#include <math.h>

enum { MOST_PARAMETERS = 1000 };

static double *natural_parameters(sap_arena *arena, const sap_standardised *s, sap_parameters parameters,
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

static sap_matrix in_units(const sap_standardised *s, sap_matrix covariance)
{
    scale_values(covariance.cells, covariance.rows * covariance.columns, s->y_scale * s->y_scale);
    return covariance;
}

/* The rows of each change in the covariance, cleared of rounding. */
static sap_matrix undetermined_directions(sap_arena *arena, const sap_standardised *s,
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
            directions.rows += sap_dot(row, row, p) > 0;
        }
    }
    return directions;
}

static void report_coefficients(sap_arena *arena, const sap_standardised *s, const sap_mixed_point *point,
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

static void report_covariances(sap_arena *arena, const sap_standardised *s, const sap_mixed_optimum *best,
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

static void report_rows(sap_arena *arena, const sap_standardised *s, const sap_mixed_point *point,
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
static sap_matrix weighted_design(sap_arena *arena, const sap_standardised *s, sap_mixed_point point)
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
    sap_standardised s;
    if (!sap_standardise(arena, data, settings, &s))
        return fit;
    sap_blocks *blocks = SAP_NEW(arena, sap_blocks, 1);
    if (!sap_blocks_of(arena, SAP_COPY(arena, sap_mixed_data, &s.data, 1), blocks))
        return (sap_mixed_fit){.status = SAP_MIXED_TOO_LARGE};

    const sap_mixed_optimum best = sap_mixed_search(arena, blocks, fit.parameters, settings);
    fit.status = best.status;
    fit.steps = best.steps;
    if (fit.status != SAP_MIXED_CONVERGED)
        return fit;
    const size_t free_rows = data->x.rows - (settings.restricted ? data->x.columns : 0);
    fit.minus2ll = best.point.minus2ll + 2 * (double)free_rows * log(s.y_scale) - s.log_weights;
    fit.search = best.search;
    fit.y_scale = s.y_scale;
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
