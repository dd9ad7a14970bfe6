#include "stats/core/panels.h"

#include <string.h>

enum { ROWS_AT_ONCE = 64, DEPTH = 128 };

/* Adds weights[k] times the panel's row k. */
static inline __attribute__((always_inline)) void add_weighted(double *total, const double *weights,
                                                               const double *panel, size_t from, size_t to)
{
    double sums[SAP_PANEL];
    memcpy(sums, total, sizeof sums);
    for (size_t k = from; k < to; k++) {
        const double weight = weights[k], *row = panel + k * SAP_PANEL;
#pragma GCC unroll 16
        for (size_t j = 0; j < SAP_PANEL; j++)
            sums[j] += weight * row[j];
    }
    memcpy(total, sums, sizeof sums);
}

#ifdef __x86_64__
/* The same operations in wider registers, and none fused. */
__attribute__((target("avx"))) static void add_weighted_widely(double *total, const double *weights,
                                                               const double *panel, size_t from, size_t to)
{
    add_weighted(total, weights, panel, from, to);
}
#endif

static void combine(double *total, const double *weights, const double *panel, size_t from, size_t to)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx")) {
        add_weighted_widely(total, weights, panel, from, to);
        return;
    }
#endif
    add_weighted(total, weights, panel, from, to);
}

static bool is_dense(const double *row, size_t count)
{
    size_t nonzero = 0;
    for (size_t k = 0; k < count; k++)
        nonzero += row[k] != 0;
    return 3 * nonzero > count;
}

/* Each piece of b is copied to where it lies together in the cache. The last panel overlaps the one before.
 */
static void multiply_rows(sap_matrix a, sap_matrix b, sap_matrix product, const size_t *rows, size_t count)
{
    double panel[DEPTH * SAP_PANEL], sums[ROWS_AT_ONCE][SAP_PANEL];
    for (size_t next = 0; count && next < b.columns; next += SAP_PANEL) {
        const size_t column = next + SAP_PANEL < b.columns ? next : b.columns - SAP_PANEL;
        memset(sums, 0, count * sizeof *sums);
        for (size_t first = 0; first < b.rows; first += DEPTH) {
            const size_t depth = b.rows - first < DEPTH ? b.rows - first : DEPTH;
            for (size_t k = 0; k < depth; k++)
                memcpy(panel + k * SAP_PANEL, sap_row(b, first + k) + column, sizeof *sums);
            for (size_t i = 0; i < count; i++)
                combine(sums[i], sap_row(a, rows[i]) + first, panel, 0, depth);
        }
        for (size_t i = 0; i < count; i++)
            memcpy(sap_row(product, rows[i]) + column, sums[i], sizeof *sums);
    }
}

void sap_multiply_by_panels(sap_matrix a, sap_matrix b, sap_matrix product)
{
    size_t waiting[ROWS_AT_ONCE], count = 0;
    for (size_t i = 0; i < a.rows; i++) {
        if (is_dense(sap_row(a, i), a.columns))
            waiting[count++] = i;
        else
            sap_add_rows(sap_row(product, i), sap_row(a, i), b);
        if (count == ROWS_AT_ONCE || i + 1 == a.rows) {
            multiply_rows(a, b, product, waiting, count);
            count = 0;
        }
    }
}

static size_t start_of(sap_matrix lower, size_t row)
{
    size_t start = 0;
    while (start < row && sap_row(lower, row)[start] == 0)
        start++;
    return start;
}

/* L^-1 times the panel's rows from `from` up to `to`; those before are zero. */
static void substitute_forward(sap_matrix factor, const size_t *starts, double *panel, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        const double *row = sap_row(factor, i);
        double known[SAP_PANEL] = {0}, *own = panel + i * SAP_PANEL;
        combine(known, row, panel, starts[i] > from ? starts[i] : from, i);
        for (size_t j = 0; j < SAP_PANEL; j++)
            own[j] = row[i] > 0 ? (own[j] - known[j]) / row[i] : 0;
    }
}

void sap_factor_panel(sap_matrix m, size_t first, size_t *starts, double *panel)
{
    const size_t count = m.rows - first < SAP_PANEL ? m.rows - first : SAP_PANEL;
    size_t from = first;
    for (size_t i = first; i < first + count; i++) {
        starts[i] = start_of(m, i);
        from = starts[i] < from ? starts[i] : from;
    }
    for (size_t k = from; k < first; k++)
        for (size_t j = 0; j < SAP_PANEL; j++)
            panel[k * SAP_PANEL + j] = j < count ? sap_row(m, first + j)[k] : 0;
    substitute_forward(m, starts, panel, from, first);
    for (size_t j = 0; j < count; j++)
        for (size_t k = from; k < first; k++)
            sap_row(m, first + j)[k] = panel[k * SAP_PANEL + j];
}

static void substitute_backward(sap_matrix factor, const size_t *starts, double *panel, size_t from)
{
    for (size_t i = factor.rows; i-- > from;) {
        const double *row = sap_row(factor, i);
        double own[SAP_PANEL];
        for (size_t j = 0; j < SAP_PANEL; j++)
            own[j] = row[i] > 0 ? panel[i * SAP_PANEL + j] / row[i] : 0;
        memcpy(panel + i * SAP_PANEL, own, sizeof own);
        for (size_t k = starts[i] > from ? starts[i] : from; k < i; k++) {
            const double weight = row[k];
#pragma GCC unroll 16
            for (size_t j = 0; j < SAP_PANEL; j++)
                panel[k * SAP_PANEL + j] -= weight * own[j];
        }
    }
}

void sap_invert_by_panels(sap_arena *arena, sap_matrix factor, sap_matrix inverse)
{
    const size_t size = factor.rows;
    size_t *starts = SAP_NEW(arena, size_t, size);
    for (size_t i = 0; i < size; i++)
        starts[i] = start_of(factor, i);
    for (size_t first = 0; first < size; first += SAP_PANEL) {
        const sap_mark mark = sap_arena_mark(arena);
        const size_t count = size - first < SAP_PANEL ? size - first : SAP_PANEL;
        const sap_matrix panel = sap_matrix_new(arena, size, SAP_PANEL);
        for (size_t j = 0; j < count; j++)
            sap_row(panel, first + j)[j] = 1;
        substitute_forward(factor, starts, panel.cells, first, size);
        substitute_backward(factor, starts, panel.cells, first);
        for (size_t i = first; i < size; i++)
            memcpy(sap_row(inverse, i) + first, sap_row(panel, i), count * sizeof(double));
        sap_arena_release(arena, mark);
    }
}
