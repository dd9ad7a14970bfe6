#include "stats/mixed/pattern.h"

#include <math.h>

/* Below this, a conditional variance is only the rounding of the sums of products. */
static const double SMALLEST_VARIANCE = 1e-12;

sap_pattern_state sap_invert_sites(sap_arena *arena, const sap_structure *structure, const double *theta,
                                   const sap_site *sites, size_t size, bool derivatives)
{
    sap_pattern_state state = {.covariance =
                                   sap_covariance_of(arena, structure, theta, sites, size, derivatives)};
    const sap_matrix factor = {size, size, state.covariance.matrix};
    sap_cholesky(factor);
    for (size_t i = 0; i < size; i++)
        if (!(sap_row(factor, i)[i] * sap_row(factor, i)[i] > SMALLEST_VARIANCE))
            return state;
    state.inverse = sap_cholesky_inverse(arena, factor);
    state.log_determinant = sap_cholesky_log_determinant(factor);
    return state;
}

sap_matrix sap_sparse_congruent(sap_arena *arena, sap_matrix a, sap_matrix m)
{
    return sap_multiply(arena, a, sap_transpose(arena, sap_multiply(arena, a, m)));
}

void sap_pattern_spread(const sap_pattern *pattern, sap_matrix d, sap_matrix total)
{
    const sap_moments *moments = pattern->moments;
    for (size_t a = 0; a < pattern->size; a++)
        for (size_t b = 0; b <= a; b++, moments++) {
            const double factor = sap_row(d, a)[b];
            const size_t count = factor != 0 ? moments->count : 0;
            for (const sap_moment *m = moments->items; m != moments->items + count; m++)
                total.cells[m->at] += factor * m->sum;
        }
}

sap_matrix sap_pattern_gather(sap_arena *arena, const sap_pattern *pattern, sap_matrix halved)
{
    const sap_matrix result = sap_matrix_new(arena, pattern->size, pattern->size);
    const sap_moments *moments = pattern->moments;
    for (size_t a = 0; a < pattern->size; a++)
        for (size_t b = 0; b <= a; b++, moments++) {
            double sum = 0;
            for (const sap_moment *m = moments->items; m != moments->items + moments->count; m++)
                sum += halved.cells[m->at] * m->sum;
            sap_row(result, a)[b] = sap_row(result, b)[a] = a == b ? 2 * sum : sum;
        }
    return result;
}

void sap_pattern_spread_each(const sap_pattern *pattern, sap_matrix d, sap_matrix totals, size_t first)
{
    for (size_t pair = 0; pair < d.rows; pair++) {
        const double *factors = sap_row(d, pair);
        size_t from = 0, to = d.columns;
        while (from < to && factors[from] == 0)
            from++;
        while (from < to && factors[to - 1] == 0)
            to--;
        SAP_EACH(m, pattern->moments[pair])
            sap_add_scaled(sap_row(totals, m->at) + first + from, m->sum, factors + from, to - from);
    }
}

/* ---- Changes ---- */

sap_pattern_changes sap_changes_of_pattern(sap_arena *arena, const sap_pattern_state *state)
{
    const size_t size = state->inverse.rows;
    size_t first = SIZE_MAX, end = 0, layers = 0;
    SAP_EACH(partial, state->covariance.first) {
        first = partial->by < first ? partial->by : first;
        end = partial->by >= end ? partial->by + 1 : end;
    }
    const size_t count = end ? end - first : 0;
    size_t *used = SAP_NEW(arena, size_t, count);
    uint32_t *layer_of = SAP_NEW(arena, uint32_t, (count * size)); /* plus one */
    SAP_EACH(partial, state->covariance.first) {
        uint32_t *layer = &layer_of[(partial->by - first) * size + partial->column];
        *layer = *layer ? *layer : (uint32_t)++used[partial->by - first];
        layers = *layer > layers ? *layer : layers;
    }
    size_t *column_at = SAP_NEW(arena, size_t, (layers * count));
    const sap_matrix turned = sap_matrix_new(arena, layers * count, size);
    SAP_EACH(partial, state->covariance.first) {
        const size_t i = partial->by - first, at = (layer_of[i * size + partial->column] - 1) * count + i;
        column_at[at] = partial->column;
        sap_add_scaled(sap_row(turned, at), partial->value, sap_row(state->inverse, partial->row), size);
    }
    return (sap_pattern_changes){end ? first : 0, count, layers, column_at, sap_transpose(arena, turned)};
}

/* to += a b + c d, element by element, and by twos for the sake of vector instructions. */
static void add_products(double *to, const double *a, const double *b, const double *c, const double *d,
                         size_t count)
{
    size_t i = 0;
    for (; i + 2 <= count; i += 2) {
        const double even = to[i] + (a[i] * b[i] + c[i] * d[i]);
        const double odd = to[i + 1] + (a[i + 1] * b[i + 1] + c[i + 1] * d[i + 1]);
        to[i] = even, to[i + 1] = odd;
    }
    if (i < count)
        to[i] += a[i] * b[i] + c[i] * d[i];
}

sap_matrix sap_changes_times(sap_arena *arena, const sap_pattern_changes *changes, sap_matrix m)
{
    const sap_matrix left = changes->values, right = sap_matrix_new(arena, left.rows, left.columns);
    for (size_t site = 0; site < right.rows; site++)
        for (size_t at = 0; at < right.columns; at++)
            sap_row(right, site)[at] = sap_row(m, changes->column_at[at])[site] / 2;
    const sap_matrix product = sap_matrix_new(arena, m.rows * (m.rows + 1) / 2, changes->count);
    for (size_t a = 0, pair = 0; a < m.rows; a++)
        for (size_t b = 0; b <= a; b++, pair++)
            for (size_t at = 0; at < left.columns; at += changes->count)
                add_products(sap_row(product, pair), sap_row(left, a) + at, sap_row(right, b) + at,
                             sap_row(left, b) + at, sap_row(right, a) + at, changes->count);
    return product;
}

sap_matrix sap_weighted_changes(sap_arena *arena, const sap_pattern_state *state, sap_matrix w)
{
    const size_t size = state->inverse.rows;
    const sap_pattern_changes changes = sap_changes_of_pattern(arena, state);
    const sap_matrix rows = sap_matrix_new(arena, changes.values.columns, size);
    for (size_t i = 0; i < changes.count; i++) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_matrix weighted = sap_matrix_new(arena, size, size);
        SAP_EACH(partial, state->covariance.first)
            sap_row(weighted, partial->row)[partial->column] +=
                sap_row(w, changes.first + i)[partial->by] * partial->value;
        for (size_t at = i; at < rows.rows; at += changes.count)
            sap_add_rows(sap_row(rows, at), sap_row(state->inverse, changes.column_at[at]), weighted);
        sap_arena_release(arena, mark);
    }
    const sap_matrix sum = sap_multiply(arena, changes.values, rows);
    return sap_multiply(arena, sum, state->inverse);
}

/* ---- Back to the rows ---- */

/* Takes from each row its part in the block's sites, and returns those parts. */
static double *split_off_sites(sap_arena *arena, const sap_blocks *blocks, const sap_block_of_rows *block,
                               double *values)
{
    double *parts = SAP_NEW(arena, double, block->size);
    double *part = parts;
    SAP_EACH(cell, block->cells)
        for (size_t site = 0; site < cell->sites; site++, part++) {
            for (const size_t *row = blocks->order + cell->begin; row != blocks->order + cell->end; row++)
                *part += blocks->rotation[2 * *row + site] * values[*row];
            for (const size_t *row = blocks->order + cell->begin; row != blocks->order + cell->end; row++)
                values[*row] -= blocks->rotation[2 * *row + site] * *part;
        }
    return parts;
}

static void add_from_sites(const sap_blocks *blocks, const sap_block_of_rows *block, const double *part,
                           double *values)
{
    SAP_EACH(cell, block->cells)
        for (size_t site = 0; site < cell->sites; site++, part++)
            for (const size_t *row = blocks->order + cell->begin; row != blocks->order + cell->end; row++)
                values[*row] += blocks->rotation[2 * *row + site] * *part;
}

static void solve_block(sap_arena *arena, const sap_blocks *blocks, const sap_block_of_rows *block,
                        const double *theta, double *residuals, double *pull)
{
    sap_structure structure = blocks->data->structure;
    const size_t size = block->size;
    double *parts = split_off_sites(arena, blocks, block, residuals);
    SAP_EACH(cell, block->cells)
        for (size_t i = cell->begin; cell->end - cell->begin > cell->sites && i < cell->end; i++)
            pull[blocks->order[i]] = residuals[blocks->order[i]] / theta[cell->group];

    const sap_matrix v = {size, size,
                          sap_covariance_of(arena, &structure, theta, block->sites, size, false).matrix};
    sap_cholesky(v);
    sap_cholesky_solve(v, parts);
    add_from_sites(blocks, block, parts, pull);

    structure.groupings = 0;
    const sap_matrix r = {size, size,
                          sap_covariance_of(arena, &structure, theta, block->sites, size, false).matrix};
    add_from_sites(blocks, block, sap_apply(arena, r, parts), residuals);
}

void sap_blocks_residuals(sap_arena *arena, const sap_blocks *blocks, const double *theta, const double *e,
                          double *residuals, double *pull)
{
    const size_t rows = blocks->data->x.rows;
    sap_moment *elements = SAP_NEW(arena, sap_moment, blocks->width);
    for (size_t row = 0; row < rows; row++) {
        residuals[row] = pull[row] = 0;
        for (size_t i = sap_blocks_row(blocks, row, elements); i-- > 0;)
            residuals[row] += elements[i].sum * e[elements[i].at];
    }
    SAP_EACH(block, blocks->blocks) {
        const sap_mark mark = sap_arena_mark(arena);
        solve_block(arena, blocks, block, theta, residuals, pull);
        sap_arena_release(arena, mark);
    }
    for (size_t row = 0; row < rows; row++) {
        const double root = sqrt(blocks->data->weights[row]);
        residuals[row] /= root;
        pull[row] *= root;
    }
}
