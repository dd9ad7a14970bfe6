#include "stats/mixed/likelihood.h"

#include <math.h>
#include <string.h>

sap_pattern_state sap_mixed_pattern_at(sap_arena *arena, const sap_mixed_point *point,
                                       const sap_pattern *pattern, bool derivatives)
{
    return sap_invert_sites(arena, &point->blocks->data->structure, point->theta, pattern->sites,
                            pattern->size, derivatives);
}

sap_covariance sap_mixed_outer_at(sap_arena *arena, const sap_mixed_point *point, bool derivatives)
{
    const sap_blocks *blocks = point->blocks;
    return sap_covariance_of(arena, &blocks->data->structure, point->theta, blocks->outer_sites,
                             blocks->outer, derivatives);
}

/* Returns log|B|. */
static double sum_patterns(sap_arena *arena, const sap_mixed_point *point)
{
    double log_determinant = 0;
    SAP_EACH(pattern, point->blocks->patterns) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_pattern_state state = sap_mixed_pattern_at(arena, point, pattern, false);
        if (!state.inverse.cells)
            return INFINITY;
        log_determinant += pattern->copies * state.log_determinant;
        sap_pattern_spread(pattern, state.inverse, point->products);
        sap_arena_release(arena, mark);
    }
    sap_mirror(point->products);
    return log_determinant;
}

/* L with L L' = G on Z's columns, the identity on X's and zero on y. Unlike G^-1, it exists at the boundary.
 */
static sap_matrix root_of_outer(sap_arena *arena, const sap_mixed_point *point)
{
    const size_t outer = point->blocks->outer, width = point->blocks->width;
    const sap_matrix g = {outer, outer, sap_mixed_outer_at(arena, point, false).matrix};
    sap_cholesky(g);
    const sap_matrix root = sap_matrix_new(arena, width, width);
    for (size_t i = 0; i < outer; i++)
        memcpy(sap_row(root, i), sap_row(g, i), (i + 1) * sizeof(double));
    for (size_t i = outer; i + 1 + point->blocks->idle < width; i++)
        sap_row(root, i)[i] = 1;
    return root;
}

static double log_determinant_of_leading(sap_matrix factor, size_t size)
{
    factor.rows = size;
    return sap_cholesky_log_determinant(factor);
}

static sap_matrix inverse_of_leading(sap_arena *arena, sap_matrix factor, size_t size, sap_matrix root)
{
    const sap_matrix padded = sap_matrix_new(arena, factor.rows, factor.rows);
    factor.rows = size;
    const sap_matrix inverse = sap_cholesky_inverse(arena, factor);
    for (size_t i = 0; i < size; i++)
        memcpy(sap_row(padded, i), sap_row(inverse, i), size * sizeof(double));
    return sap_sparse_congruent(arena, root, padded);
}

sap_mixed_point sap_mixed_evaluate(sap_arena *arena, const sap_blocks *blocks, bool restricted,
                                   const double *theta, size_t count)
{
    const size_t y = blocks->width - 1;
    sap_mixed_point point = {.blocks = blocks, .restricted = restricted, .count = count, .theta = theta};
    point.minus2ll = INFINITY;
    point.products = sap_matrix_new(arena, blocks->width, blocks->width);
    const double log_determinant = sum_patterns(arena, &point);
    if (!isfinite(log_determinant))
        return point;

    point.root = root_of_outer(arena, &point);
    const sap_matrix turned = sap_transpose(arena, point.root);
    point.factor = sap_sparse_congruent(arena, turned, point.products);
    for (size_t i = 0; i < blocks->outer; i++)
        sap_row(point.factor, i)[i] += 1;
    if (sap_cholesky(point.factor) + blocks->idle < y)
        return point;
    double *solution = sap_apply(arena, turned, sap_row(point.products, y));
    sap_cholesky_solve(point.factor, solution);
    point.residual = sap_matrix_new(arena, blocks->width, 1);
    sap_add_scaled(point.residual.cells, -1, sap_apply(arena, point.root, solution), y);
    point.residual.cells[y] = 1;

    const sap_matrix x = blocks->data->x;
    point.minus2ll = log_determinant +
                     log_determinant_of_leading(point.factor, restricted ? y : blocks->outer) +
                     sap_dot(sap_row(point.products, y), point.residual.cells, blocks->width) +
                     (double)(x.rows - (restricted ? x.columns : 0)) * log(2 * M_PI);
    return point;
}

/* In the row of an effect that the data determine well the difference would cancel to rounding, but there it
 * equals m's row over the effect's variance. */
sap_matrix sap_mixed_remainder(sap_arena *arena, const sap_mixed_point *point, sap_matrix m)
{
    const sap_matrix remainder = sap_multiply(arena, point->products, m);
    for (size_t i = 0; i < m.rows; i++) {
        const bool is_own_effect = i < point->blocks->outer && !point->blocks->data->structure.slope;
        const double variance = is_own_effect ? pow(sap_row(point->root, i)[i], 2) : 0;
        const bool cancels = variance * sap_row(point->products, i)[i] > 1;
        double *row = sap_row(remainder, i);
        for (size_t j = 0; j < m.rows; j++)
            row[j] = cancels ? sap_row(m, i)[j] / variance : (i == j) - row[j];
    }
    return remainder;
}

void sap_mixed_invert(sap_arena *arena, sap_mixed_point *point)
{
    const sap_blocks *blocks = point->blocks;
    point->inverse = inverse_of_leading(arena, point->factor, blocks->width - 1, point->root);
    point->absorbed = point->restricted
                          ? point->inverse
                          : inverse_of_leading(arena, point->factor, blocks->outer, point->root);
}
