/* The columns through which a curved covariate predicts. They are the design matrix's own, but for fp(),
 * whose powers each completed dataset chooses anew: that has a basis wide enough for whichever they choose.
 */
#include "analysis/missing/frame.h"

#include "analysis/regression/design_matrix.h"

static const double POWERS[] = {1, 0, -2, -1, -0.5, 0.5, 2, 3};
static const double LEAST_F = 6.6; /* the 1% point, since a spurious power would extrapolate wildly */
static const double ALIASED = 1e-14;
enum { FUNCTIONS = 2 * SAP_COUNT(POWERS), ALWAYS = 2, MOST_FUNCTIONS = 4, SPARE_DF = 10 };

/* Over the rows that have it, which are marked in `is_known`. */
static sap_predictor predictor_of(const sap_fit *fit, sap_factor factor, bool *is_known)
{
    sap_sample_drop_missing(&fit->sample, factor.variable, is_known);
    sap_fit alone = *fit;
    alone.sample = sap_sample_filter(&fit->sample, is_known);
    alone.treatments = (sap_variables){0};
    alone.subgroup = NULL;
    const sap_term term = {1, &factor};
    return sap_design_terms(&alone, &(sap_regression_options){.adjust = {1, &term}}, 0).predictors.items[0];
}

bool sap_is_curve(const sap_fit *fit, sap_factor factor)
{
    return factor.is_fp || (!sap_has_levels(factor.variable->type) &&
                            predictor_of(fit, factor, sap_sample_keep_all(&fit->sample)).width > 1);
}

static sap_matrix design_columns(const sap_fit *fit, sap_factor factor)
{
    bool *is_known = sap_sample_keep_all(&fit->sample);
    const sap_predictor predictor = predictor_of(fit, factor, is_known);
    const sap_matrix curve = sap_matrix_new(fit->arena, fit->sample.count, predictor.width);
    for (size_t row = 0, i = 0; row < curve.rows; i += is_known[row++])
        for (size_t k = 0; is_known[row] && k < curve.columns; k++)
            sap_row(curve, row)[k] = predictor.values[k][i];
    return curve;
}

/* Each power, each times the log, and then the response. No columns if some value has no log. */
static sap_matrix functions_of(sap_arena *arena, const double *values, double shift, const double *response,
                               size_t rows)
{
    const sap_matrix all = sap_matrix_new(arena, rows, FUNCTIONS + 1);
    for (size_t row = 0; row < rows; row++) {
        const double x = values[row] + shift, log_x = log(x);
        if (x <= 0)
            return (sap_matrix){0};
        for (size_t k = 0; k < SAP_COUNT(POWERS); k++) {
            sap_row(all, row)[k] = POWERS[k] == 0 ? log_x : pow(x, POWERS[k]);
            sap_row(all, row)[SAP_COUNT(POWERS) + k] = sap_row(all, row)[k] * log_x;
        }
        sap_row(all, row)[FUNCTIONS] = response[row];
    }
    return all;
}

/* Takes the part that is along one row from every other. */
static void project_out(sap_matrix residuals, size_t taken)
{
    const double *along = sap_row(residuals, taken), squares = sap_dot(along, along, residuals.columns);
    for (size_t k = 0; squares > 0 && k < residuals.rows; k++)
        if (k != taken)
            sap_add_scaled(sap_row(residuals, k),
                           -sap_dot(sap_row(residuals, k), along, residuals.columns) / squares, along,
                           residuals.columns);
}

/* The function that explains most of the response, or FUNCTIONS if none does so clearly. */
static size_t best_function(sap_matrix residuals, const double *squares_at_first, const bool *chosen,
                            double df)
{
    const size_t n = residuals.columns;
    const double *y = sap_row(residuals, FUNCTIONS);
    double most = sap_dot(y, y, n) * LEAST_F / (LEAST_F + df);
    size_t best = FUNCTIONS;
    for (size_t k = 0; k < FUNCTIONS; k++) {
        const double *x = sap_row(residuals, k), squares = sap_dot(x, x, n), product = sap_dot(x, y, n);
        if (!chosen[k] && squares > ALIASED * squares_at_first[k] && product * product / squares > most) {
            most = product * product / squares;
            best = k;
        }
    }
    return best;
}

/* The value and its log, and up to two more functions, chosen by least squares on the complete rows. */
static sap_matrix fractional_columns(const sap_frame *frame, size_t place, const double *response,
                                     sap_matrix x, const bool *complete)
{
    sap_arena *arena = frame->fit->arena;
    const sap_imputation_model *model = &frame->model;
    const sap_matrix all = functions_of(arena, model->variables.items[place].values,
                                        frame->origins.items[place].factor.shift, response, model->units);
    if (!all.columns)
        return all;
    bool chosen[FUNCTIONS + 1] = {true, true};
    const sap_qr qr = sap_qr_factor(arena, sap_submatrix(arena, x, complete, NULL), NULL, NULL);
    const sap_matrix residuals = sap_transpose(arena, sap_submatrix(arena, all, complete, NULL));
    double squares[FUNCTIONS + 1] = {0}, *ignored = SAP_NEW(arena, double, x.columns);
    for (size_t k = 0; k < residuals.rows; k++) {
        squares[k] = sap_dot(sap_row(residuals, k), sap_row(residuals, k), residuals.columns);
        sap_qr_solve(&qr, sap_row(residuals, k), ignored);
    }
    for (size_t count = ALWAYS, last = ALWAYS - 1; count < MOST_FUNCTIONS; count++) {
        const double df = (double)residuals.columns - (double)(qr.rank + count);
        project_out(residuals, last);
        last = best_function(residuals, squares, chosen, fmax(df, 0));
        if (df < SPARE_DF || last == FUNCTIONS)
            break;
        chosen[last] = true;
    }
    return sap_submatrix(arena, all, NULL, chosen);
}

/* Adds a column: what the others contribute to a least-squares fit beside x. */
static sap_matrix with_heights(sap_arena *arena, sap_matrix curve, sap_matrix x, const double *response,
                               const bool *complete)
{
    const size_t width = curve.columns;
    sap_matrix both = sap_matrix_new(arena, x.rows, 1 + width + x.columns);
    double *y = SAP_NEW(arena, double, x.rows), *coefficients = SAP_NEW(arena, double, both.columns);
    both.rows = 0;
    for (size_t row = 0; row < x.rows; row++) {
        if (!complete[row])
            continue;
        sap_row(both, both.rows)[0] = 1;
        sap_add_scaled(sap_row(both, both.rows) + 1, 1, sap_row(curve, row), width);
        sap_add_scaled(sap_row(both, both.rows) + 1 + width, 1, sap_row(x, row), x.columns);
        y[both.rows++] = response[row];
    }
    const sap_qr qr = sap_qr_factor(arena, both, NULL, NULL);
    sap_qr_solve(&qr, y, coefficients);
    const sap_matrix all = sap_matrix_new(arena, x.rows, width + 1);
    for (size_t row = 0; row < x.rows; row++) {
        sap_add_scaled(sap_row(all, row), 1, sap_row(curve, row), width);
        sap_row(all, row)[width] = sap_dot(sap_row(curve, row), coefficients + 1, width);
    }
    return all;
}

void sap_frame_add_curves(sap_frame *frame, const double *response)
{
    sap_arena *arena = frame->fit->arena;
    sap_imputation_model *model = &frame->model;
    bool *complete = SAP_NEW(arena, bool, model->units);
    for (size_t row = 0; row < model->units; row++)
        complete[row] = !isnan(response[row]);
    sap_frame_drop_missing(frame, complete);
    for (size_t place = 0; place < frame->origins.count; place++) {
        const sap_factor factor = frame->origins.items[place].factor;
        if (!factor.variable)
            continue;
        const sap_matrix x = sap_columns_of_terms(arena, model, sap_filled_at_first(arena, model), NULL).x;
        const sap_matrix curve = factor.is_fp ? fractional_columns(frame, place, response, x, complete)
                                              : design_columns(frame->fit, factor);
        if (curve.columns)
            model->variables.items[place].curve = with_heights(arena, curve, x, response, complete);
    }
}
