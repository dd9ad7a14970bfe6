/* The sums of products of all the rivals' columns are made once. At the fitted parameters they give each
 * rival's likelihood exactly, and its gradient, which says how much a search could gain. */
#include "stats/mixed/rivals.h"

#include "stats/mixed/search_state.h"
#include "stats/mixed/standardise.h"

#include <math.h>
#include <string.h>

/* Along a flat ridge, as between the variances of subjects and of a few centres. */
static const double SHALLOW_PEAK = 1;

/* Of a rival's loss. What it leaves unexplained in a small group hardly shows in the gradient, but a larger
 * variance may take it up. */
static const double UNSEEN_SHARE = 0.5;

/* A quadratic likelihood would gain half the decrement, and this allows four times that. But a variance among
 * m units that shrinks by a factor r gains m log r, while its decrement stays below m. So a decrement of two
 * or more is allowed the largest factor that the arithmetic can hold. */
static double most_gain(double decrement)
{
    const double largest_log_factor = 30;
    return SHALLOW_PEAK + decrement * (2 + largest_log_factor * fmin(decrement / 2, 1));
}

/* A likelihood may have a second, much higher peak, of which the first says nothing. That is seen where the
 * rows are few, or a few outliers outweigh them, or they keep little of their variance given one another. */
static bool is_regular(const sap_mixed_fit *fit)
{
    const sap_mixed_data *data = fit->search->blocks->data;
    const double rows = (double)data->x.rows;
    double kurtosis = 0;
    for (size_t i = 0; i < data->x.rows; i++) {
        const double square = data->weights[i] * data->y[i] * data->y[i];
        kurtosis += square * square / rows;
    }
    const double share_kept = exp(fit->search->best.point.minus2ll / rows - 1) / (2 * M_PI);
    return rows * fmin(1, 25 / kurtosis) >= 100 + 5 * (double)fit->parameters.count && share_kept > 0.05;
}

/* The model of the shared columns, at the fitted parameters. */
typedef struct {
    search fitted;
    sap_mixed_point point;
    sap_mixed_slopes slopes;
    sap_matrix residuals; /* a row for each column of A: the e that leaves its residuals */
    sap_matrix products;  /* of those residuals */
} common_model;

/* x is the shared columns, then what they leave of the others; y is on the fit's scale. */
static bool gather_columns(sap_arena *arena, sap_mixed_data *data, const sap_rivals *rivals, double y_scale)
{
    const sap_qr qr = sap_qr_factor(arena, rivals->shared, NULL, NULL);
    data->x = sap_submatrix(arena, rivals->shared, NULL, qr.kept);
    sap_standardised s;
    if (!sap_standardise(arena, data, (sap_mixed_settings){.qr = &qr}, &s))
        return false;
    const sap_matrix others = sap_transpose(arena, rivals->others);
    double *ignored = SAP_NEW(arena, double, rivals->shared.columns),
           *y = SAP_NEW(arena, double, data->x.rows);
    for (size_t j = 0; j < others.rows; j++)
        sap_qr_solve(&qr, sap_row(others, j), ignored);
    sap_add_scaled(y, s.y_scale / y_scale, s.data.y, data->x.rows);
    *data = s.data;
    data->x = sap_side_by_side(arena, s.data.x, sap_transpose(arena, others));
    data->y = y;
    return true;
}

/* Adds u' V_i u, times `sign`, where u = B^-1 A e. */
static void add_squares(sap_arena *arena, const common_model *m, const double *e, double sign,
                        double *gradient)
{
    const double *pull = m->point.blocks->outer ? sap_apply(arena, m->point.products, e) : NULL;
    for (size_t i = 0; i < m->point.count; i++) {
        const sap_mixed_change *change = &m->slopes.changes[i];
        gradient[i] += sign * (pull && change->outer.cells ? sap_quadratic_form(change->outer, pull)
                                                           : sap_quadratic_form(change->inner, e));
    }
}

/* Relative to the fit. NaN if the rival's columns are aliased, or its step is unknown. */
static double floor_of(sap_arena *arena, const common_model *m, const bool *takes)
{
    const sap_blocks *blocks = m->point.blocks;
    const size_t y = blocks->width - 1;
    bool *own = SAP_NEW(arena, bool, blocks->width);
    memcpy(own + y - blocks->idle, takes, blocks->idle * sizeof *own);
    const sap_matrix factor = sap_submatrix(arena, m->products, own, own);
    if (sap_cholesky(factor) < factor.rows)
        return NAN;
    const sap_matrix with_y =
        sap_submatrix(arena, (sap_matrix){1, blocks->width, sap_row(m->products, y)}, NULL, own);
    const sap_matrix slopes = sap_matrix_copy(arena, with_y);
    sap_cholesky_solve(factor, slopes.cells);

    double *e = SAP_COPY(arena, double, m->point.residual.cells, blocks->width);
    sap_add_scaled(e, -1, sap_multiply(arena, slopes, sap_submatrix(arena, m->residuals, own, NULL)).cells,
                   y);
    double *gradient = SAP_COPY(arena, double, m->slopes.gradient, m->point.count);
    add_squares(arena, m, e, -1, gradient);
    const double excess =
        m->point.minus2ll - sap_dot(slopes.cells, with_y.cells, factor.rows) - m->fitted.best.point.minus2ll;
    return excess - UNSEEN_SHARE * fmax(excess, 0) - most_gain(sap_mixed_decrement(m->fitted, gradient));
}

void sap_mixed_floors(sap_arena *arena, sap_mixed_data data, const sap_mixed_fit *fit,
                      const sap_rivals *rivals, double *floors)
{
    for (size_t i = 0; i < rivals->count; i++)
        floors[i] = -INFINITY;
    sap_blocks blocks;
    if (!is_regular(fit) || !gather_columns(arena, &data, rivals, fit->y_scale) ||
        !sap_blocks_of(arena, &data, &blocks))
        return;
    blocks.idle = rivals->others.columns;
    common_model m = {.fitted = *fit->search};
    m.point = sap_mixed_evaluate(arena, &blocks, false, m.fitted.theta, m.fitted.count);
    if (!isfinite(m.point.minus2ll))
        return;
    sap_mixed_invert(arena, &m.point);
    m.slopes = sap_mixed_differentiate(arena, &m.point);
    add_squares(arena, &m, m.point.residual.cells, 1, m.slopes.gradient);
    m.residuals = sap_mixed_remainder(arena, &m.point, m.point.inverse);
    m.products = sap_multiply(arena, m.residuals, m.point.products);
    for (size_t i = 0; i < rivals->count; i++) {
        const sap_mark mark = sap_arena_mark(arena);
        floors[i] = fmax(fit->minus2ll + floor_of(arena, &m, rivals->takes[i]), -INFINITY);
        sap_arena_release(arena, mark);
    }
}
