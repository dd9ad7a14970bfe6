#include "stats/core/tall.h"

#include <math.h>
#include <string.h>

static const double ROUNDING = 1e-9;

double sap_tall_dot(sap_tall x, size_t row, const double *v)
{
    const double own = sap_indicated(x.levels, row);
    const double sum = sap_dot(sap_row(x.dense, row), v + x.levels.count, x.dense.columns);
    return own != 0 ? sum + own * v[x.levels.of_row[row]] : sum;
}

void sap_tall_add(double *to, double scale, sap_tall x, size_t row)
{
    const double own = sap_indicated(x.levels, row);
    if (own != 0)
        to[x.levels.of_row[row]] += scale * own;
    sap_add_scaled(to + x.levels.count, scale, sap_row(x.dense, row), x.dense.columns);
}

void sap_tall_add_outer(sap_matrix m, double weight, sap_tall x, size_t row)
{
    const double own = sap_indicated(x.levels, row), *dense = sap_row(x.dense, row);
    sap_add_outer(sap_corner(m, x.levels.count), weight, dense, x.dense.columns);
    if (own == 0)
        return;
    const size_t level = x.levels.of_row[row];
    sap_row(m, level)[level] += weight * own * own;
    for (size_t j = 0; j < x.dense.columns; j++)
        sap_row(m, x.levels.count + j)[level] += weight * own * dense[j];
}

double sap_tall_form(sap_matrix m, sap_tall x, size_t row)
{
    const double own = sap_indicated(x.levels, row), *dense = sap_row(x.dense, row);
    const double sum = sap_quadratic_form(sap_corner(m, x.levels.count), dense);
    if (own == 0)
        return sum;
    const double *across = sap_row(m, x.levels.of_row[row]);
    return sum + own * (own * across[x.levels.of_row[row]] +
                        2 * sap_dot(across + x.levels.count, dense, x.dense.columns));
}

sap_tall sap_tall_scaled(sap_arena *arena, sap_tall x, const size_t *rows, const double *scales, size_t count)
{
    const size_t indicated = x.levels.count ? count : 0;
    size_t *of_row = SAP_NEW(arena, size_t, indicated);
    double *values = SAP_NEW(arena, double, indicated);
    const sap_matrix dense = sap_matrix_new(arena, count, x.dense.columns);
    for (size_t i = 0; i < count; i++) {
        const size_t row = rows ? rows[i] : i;
        sap_add_scaled(sap_row(dense, i), scales[i], sap_row(x.dense, row), dense.columns);
        if (indicated) {
            of_row[i] = x.levels.of_row[row];
            values[i] = scales[i] * sap_indicated(x.levels, row);
        }
    }
    return (sap_tall){dense, {x.levels.count, of_row, values}};
}

sap_matrix sap_tall_expanded(sap_arena *arena, sap_tall x)
{
    if (!x.levels.count)
        return x.dense;
    const sap_matrix all = sap_matrix_new(arena, x.dense.rows, sap_tall_width(x));
    for (size_t row = 0; row < all.rows; row++)
        sap_tall_add(sap_row(all, row), 1, x, row);
    return all;
}

/* ---- Factors ---- */

static double scale_of(const double *scales, size_t row)
{
    return scales ? scales[row] : 1;
}

double *sap_column_lengths(sap_arena *arena, sap_matrix x, const double *scales)
{
    double *lengths = SAP_NEW(arena, double, x.columns);
    for (size_t row = 0; row < x.rows; row++)
        for (size_t j = 0; j < x.columns; j++) {
            const double scaled = scale_of(scales, row) * sap_row(x, row)[j];
            lengths[j] += scaled * scaled;
        }
    for (size_t j = 0; j < x.columns; j++)
        lengths[j] = sqrt(lengths[j]);
    return lengths;
}

/* Takes each level's row of `amounts` from its rows, and adds it to its offsets. */
static void take_off(sap_tall_qr *factors, sap_indicators levels, sap_matrix amounts)
{
    for (size_t row = 0; row < factors->within.rows; row++)
        sap_add_scaled(sap_row(factors->within, row), -sap_indicated(levels, row),
                       sap_row(amounts, levels.of_row[row]), amounts.columns);
    sap_add_scaled(factors->offsets.cells, 1, amounts.cells, amounts.rows * amounts.columns);
}

/* One row of each level is taken off before its mean is, since that leaves exact zeros. */
sap_tall_qr sap_tall_factor(sap_arena *arena, sap_tall x, const double *scales)
{
    const size_t levels = x.levels.count, width = x.dense.columns;
    if (!levels)
        return (sap_tall_qr){sap_qr_factor(arena, x.dense, scales, NULL), .within = x.dense};
    double *lengths = SAP_NEW(arena, double, levels + 1);
    sap_tall_qr factors = {.within = sap_matrix_copy(arena, x.dense),
                           .levels = levels,
                           .lengths = lengths,
                           .offsets = sap_matrix_new(arena, levels + 1, width)};
    const sap_matrix firsts = sap_matrix_new(arena, levels + 1, width);
    for (size_t row = 0; row < x.dense.rows; row++) {
        const double own = sap_indicated(x.levels, row), scaled = own * scale_of(scales, row);
        const size_t level = x.levels.of_row[row];
        if (scaled != 0 && lengths[level] == 0)
            sap_add_scaled(sap_row(firsts, level), 1 / own, sap_row(x.dense, row), width);
        lengths[level] += scaled * scaled;
    }
    take_off(&factors, x.levels, firsts);

    const sap_matrix means = sap_matrix_new(arena, levels + 1, width);
    for (size_t row = 0; row < x.dense.rows; row++) {
        const double share = sap_indicated(x.levels, row) * scale_of(scales, row) * scale_of(scales, row);
        const size_t level = x.levels.of_row[row];
        if (share != 0)
            sap_add_scaled(sap_row(means, level), share / lengths[level], sap_row(factors.within, row),
                           width);
    }
    take_off(&factors, x.levels, means);
    for (size_t level = 0; level < levels; level++)
        lengths[level] = sqrt(lengths[level]);
    factors.qr = sap_qr_factor(arena, factors.within, scales, sap_column_lengths(arena, x.dense, scales));
    return factors;
}

void sap_tall_solve(const sap_tall_qr *factors, sap_tall x, const double *scales, double *y,
                    double *coefficients)
{
    const size_t levels = factors->levels;
    memset(coefficients, 0, levels * sizeof *coefficients);
    for (size_t row = 0; row < x.dense.rows; row++) {
        const double own = sap_indicated(x.levels, row) * scale_of(scales, row);
        if (own != 0)
            coefficients[x.levels.of_row[row]] +=
                own * y[row] / pow(factors->lengths[x.levels.of_row[row]], 2);
    }
    for (size_t row = 0; row < x.dense.rows; row++) {
        const double own = sap_indicated(x.levels, row) * scale_of(scales, row);
        if (own != 0)
            y[row] -= own * coefficients[x.levels.of_row[row]];
    }
    sap_qr_solve(&factors->qr, y, coefficients + levels);
    for (size_t level = 0; level < levels; level++)
        coefficients[level] -=
            sap_dot(sap_row(factors->offsets, level), coefficients + levels, x.dense.columns);
}

static size_t live_levels(const sap_tall_qr *factors)
{
    size_t live = 0;
    for (size_t level = 0; level < factors->levels; level++)
        live += factors->lengths[level] > 0;
    return live;
}

sap_indicators sap_unit_levels(sap_arena *arena, const sap_tall_qr *factors, sap_tall x)
{
    const size_t live = live_levels(factors), rows = live ? x.dense.rows : 0;
    size_t *place = SAP_NEW(arena, size_t, factors->levels + 1), *of_row = SAP_NEW(arena, size_t, rows);
    double *values = SAP_NEW(arena, double, rows);
    for (size_t level = 0, next = 0; level <= factors->levels; level++)
        place[level] = level < factors->levels && factors->lengths[level] > 0 ? next++ : live;
    for (size_t row = 0; row < rows; row++) {
        of_row[row] = place[x.levels.of_row[row]];
        if (of_row[row] < live)
            values[row] = sap_indicated(x.levels, row) / factors->lengths[x.levels.of_row[row]];
    }
    return (sap_indicators){live, of_row, values};
}

sap_matrix sap_tall_basis(sap_arena *arena, const sap_tall_qr *factors, sap_matrix dense_basis)
{
    const size_t levels = factors->levels, live = live_levels(factors), rank = dense_basis.columns;
    if (!levels)
        return dense_basis;
    const sap_matrix basis = sap_matrix_new(arena, levels + dense_basis.rows, live + rank);
    const sap_matrix moved = sap_multiply(arena, factors->offsets, dense_basis);
    for (size_t level = 0, next = 0; level < levels; level++) {
        if (factors->lengths[level] > 0)
            sap_row(basis, level)[next++] = 1 / factors->lengths[level];
        sap_add_scaled(sap_row(basis, level) + live, -1, sap_row(moved, level), rank);
    }
    for (size_t j = 0; j < dense_basis.rows; j++)
        memcpy(sap_row(basis, levels + j) + live, sap_row(dense_basis, j), rank * sizeof(double));
    return basis;
}

/* Completes a direction in the dense columns with what the levels must do to cancel it. */
static void follow_with_levels(const sap_tall_qr *factors, double *direction)
{
    const double *dense = direction + factors->levels;
    double size = 0;
    for (size_t j = 0; j < factors->offsets.columns; j++)
        size = fmax(size, fabs(dense[j]) * factors->qr.lengths[j]);
    for (size_t level = 0; level < factors->levels; level++) {
        const double move = -sap_dot(sap_row(factors->offsets, level), dense, factors->offsets.columns);
        direction[level] = fabs(move) * factors->lengths[level] > ROUNDING * size ? move : 0;
    }
}

sap_matrix sap_tall_null_space(sap_arena *arena, const sap_tall_qr *factors)
{
    const sap_matrix dense = sap_qr_null_space(arena, &factors->qr);
    const size_t levels = factors->levels;
    if (!levels)
        return dense;
    const sap_matrix space =
        sap_matrix_new(arena, levels - live_levels(factors) + dense.rows, levels + dense.columns);
    size_t next = 0;
    for (size_t root = 0; root < levels; root++) {
        if (factors->lengths[root] > 0)
            continue;
        double *direction = sap_row(space, next++);
        direction[root] = 1;
        for (size_t level = 0; factors->root_of && level < levels; level++)
            if (factors->root_of[level] == root)
                direction[level] = 1;
    }
    for (size_t i = 0; i < dense.rows; i++, next++) {
        memcpy(sap_row(space, next) + levels, sap_row(dense, i), dense.columns * sizeof(double));
        follow_with_levels(factors, sap_row(space, next));
    }
    return space;
}
