#include "stats/regression/likelihood_fit.h"

#include "sap/value.h"

void sap_adopt_maximum(sap_arena *arena, sap_likelihood_fit *fit, const sap_maximum *maximum, double constant)
{
    sap_matrix basis = fit->part.basis;
    if (basis.columns != maximum->covariance.rows) {
        basis = sap_matrix_new(arena, basis.rows, maximum->covariance.rows);
        for (size_t j = 0; j < basis.rows; j++)
            sap_add_scaled(sap_row(basis, j), 1, sap_row(fit->part.basis, j),
                           sap_tall_width(sap_columns_of_part(&fit->part)));
    }
    fit->part.basis = basis;
    fit->converged = maximum->status == SAP_NEWTON_CONVERGED;
    fit->is_unbounded = maximum->status == SAP_NEWTON_UNBOUNDED;
    fit->minus2ll = 0 - 2 * (maximum->log_likelihood + constant);
    fit->parameters = maximum->at;
    fit->covariance = maximum->covariance;
    fit->coefficients = sap_apply(arena, basis, maximum->at);
}

double *sap_parameters_for(sap_arena *arena, sap_tall x, const double *values, size_t padding)
{
    double *parameters = SAP_NEW(arena, double, sap_tall_width(x) + padding);
    for (size_t i = 0; i < x.dense.rows; i++)
        sap_tall_add(parameters, values[i], x, i);
    return parameters;
}

double sap_overall_rate(const sap_model_data *data, const bool *left_out)
{
    double events = 0, exposure = 0;
    for (size_t i = 0; i < data->x.rows; i++)
        if (!left_out || !left_out[i]) {
            events += sap_or_one(data->weights, i) * data->y[i];
            exposure += sap_or_one(data->weights, i) * sap_or_one(data->exposures, i);
        }
    return events / exposure;
}

double *sap_kept_numbers(sap_arena *arena, const double *values, const bool *left_out, size_t rows)
{
    double *kept = values ? SAP_NEW(arena, double, rows) : NULL;
    for (size_t i = 0, at = 0; values && i < rows; i++)
        if (!left_out[i])
            kept[at++] = values[i];
    return kept;
}

size_t *sap_kept_groups(sap_arena *arena, const size_t *group_of, const bool *left_out, size_t rows)
{
    size_t *kept = group_of ? SAP_NEW(arena, size_t, rows) : NULL;
    for (size_t i = 0, at = 0; group_of && i < rows; i++)
        if (!left_out[i])
            kept[at++] = group_of[i];
    return kept;
}

sap_model_data sap_finite_rows(sap_arena *arena, const sap_model_data *data, const sap_likelihood_fit *fit)
{
    const size_t n = fit->part.x.rows;
    bool *keep = SAP_NEW(arena, bool, n);
    for (size_t i = 0; i < n; i++)
        keep[i] = !fit->separated[i];
    return (sap_model_data){
        .x = sap_submatrix(arena, fit->part.x, keep, NULL),
        .y = sap_kept_numbers(arena, data->y, fit->separated, n),
        .weights = sap_kept_numbers(arena, data->weights, fit->separated, n),
        .exposures = sap_kept_numbers(arena, data->exposures, fit->separated, n),
        .group_of = sap_kept_groups(arena, data->group_of, fit->separated, n),
        .group_count = data->group_count,
    };
}

sap_group_rows sap_rows_by_group(sap_arena *arena, const sap_model_data *data, const bool *left_out)
{
    size_t *first = SAP_NEW(arena, size_t, data->group_count + 2),
           *rows = SAP_NEW(arena, size_t, data->x.rows);
    for (size_t i = 0; i < data->x.rows; i++)
        first[data->group_of[i] + 2] += !left_out || !left_out[i];
    for (size_t g = 2; g < data->group_count + 2; g++)
        first[g] += first[g - 1];
    for (size_t i = 0; i < data->x.rows; i++)
        if (!left_out || !left_out[i])
            rows[first[data->group_of[i] + 1]++] = i;
    return (sap_group_rows){data->group_count, first, rows};
}

sap_matrix sap_within_groups(sap_arena *arena, sap_matrix x, sap_group_rows groups)
{
    const sap_matrix within = sap_matrix_new(arena, x.rows, x.columns);
    for (size_t g = 0; g < groups.count; g++)
        for (size_t at = groups.first[g] + 1; at < groups.first[g + 1]; at++) {
            const double *row = sap_row(x, groups.rows[at]),
                         *origin = sap_row(x, groups.rows[groups.first[g]]);
            for (size_t j = 0; j < x.columns; j++)
                sap_row(within, groups.rows[at])[j] =
                    sap_nearly_equal(row[j], origin[j]) ? 0 : row[j] - origin[j];
        }
    return within;
}
