/* Products of dense matrices, and the Cholesky factorisation. */
#include "stats/core/matrix.h"

#include "stats/core/panels.h"

#include <math.h>
#include <string.h>

static const double SMALLEST_PIVOT = 1e-12;
static const double CANCELLATION = 1e-8;

sap_matrix sap_matrix_new(sap_arena *arena, size_t rows, size_t columns)
{
    return (sap_matrix){rows, columns, SAP_NEW(arena, double, (rows * columns))};
}

sap_matrix sap_scaled_identity(sap_arena *arena, size_t count, double scale)
{
    const sap_matrix m = sap_matrix_new(arena, count, count);
    for (size_t j = 0; j < count; j++)
        sap_row(m, j)[j] = scale;
    return m;
}

sap_matrix sap_matrix_copy(sap_arena *arena, sap_matrix m)
{
    return (sap_matrix){m.rows, m.columns, SAP_COPY(arena, double, m.cells, (m.rows * m.columns))};
}

sap_matrix sap_transpose(sap_arena *arena, sap_matrix m)
{
    const sap_matrix turned = sap_matrix_new(arena, m.columns, m.rows);
    for (size_t i = 0; i < m.rows; i++)
        for (size_t j = 0; j < m.columns; j++)
            sap_row(turned, j)[i] = sap_row(m, i)[j];
    return turned;
}

sap_matrix sap_side_by_side(sap_arena *arena, sap_matrix left, sap_matrix right)
{
    const sap_matrix both = sap_matrix_new(arena, left.rows, left.columns + right.columns);
    for (size_t i = 0; i < both.rows; i++) {
        memcpy(sap_row(both, i), sap_row(left, i), left.columns * sizeof(double));
        memcpy(sap_row(both, i) + left.columns, sap_row(right, i), right.columns * sizeof(double));
    }
    return both;
}

sap_matrix sap_multiply(sap_arena *arena, sap_matrix a, sap_matrix b)
{
    const sap_matrix product = sap_matrix_new(arena, a.rows, b.columns);
    if (b.columns >= SAP_PANEL)
        sap_multiply_by_panels(a, b, product);
    else
        for (size_t i = 0; i < a.rows; i++)
            sap_add_rows(sap_row(product, i), sap_row(a, i), b);
    return product;
}

double *sap_apply(sap_arena *arena, sap_matrix m, const double *vector)
{
    double *product = SAP_NEW(arena, double, m.rows);
    for (size_t i = 0; i < m.rows; i++)
        product[i] = sap_dot(sap_row(m, i), vector, m.columns);
    return product;
}

sap_matrix sap_congruent(sap_arena *arena, sap_matrix a, sap_matrix m)
{
    const sap_matrix whole = sap_matrix_new(arena, a.rows, a.rows);
    const sap_mark mark = sap_arena_mark(arena);
    const sap_matrix half = sap_multiply(arena, a, m);
    if (a.rows >= SAP_PANEL)
        sap_multiply_by_panels(a, sap_transpose(arena, half), whole);
    for (size_t i = 0; i < a.rows; i++)
        for (size_t j = 0; j <= i; j++)
            sap_row(whole, i)[j] = sap_row(whole, j)[i] =
                a.rows >= SAP_PANEL ? sap_row(whole, j)[i]
                                    : sap_dot(sap_row(half, i), sap_row(a, j), a.columns);
    sap_arena_release(arena, mark);
    return whole;
}

double sap_quadratic_form(sap_matrix m, const double *v)
{
    double sum = 0, size = 0;
    for (size_t i = 0; i < m.rows; i++)
        for (size_t j = 0; v[i] != 0 && j < m.rows; j++) {
            const double term = v[i] * sap_row(m, i)[j] * v[j];
            sum += term;
            size += fabs(term);
        }
    return isfinite(sum) && fabs(sum) <= 1e-14 * size ? 0 : sum;
}

static size_t count_marked(const bool *marks, size_t count)
{
    size_t marked = 0;
    for (size_t i = 0; i < count; i++)
        marked += !marks || marks[i];
    return marked;
}

sap_matrix sap_submatrix(sap_arena *arena, sap_matrix m, const bool *rows, const bool *columns)
{
    const sap_matrix part =
        sap_matrix_new(arena, count_marked(rows, m.rows), count_marked(columns, m.columns));
    double *next = part.cells;
    for (size_t i = 0; i < m.rows; i++)
        for (size_t j = 0; (!rows || rows[i]) && j < m.columns; j++)
            if (!columns || columns[j])
                *next++ = sap_row(m, i)[j];
    return part;
}

void sap_add_outer(sap_matrix m, double weight, const double *v, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (v[i] != 0)
            sap_add_scaled(sap_row(m, i), weight * v[i], v, i + 1);
}

void sap_mirror(sap_matrix m)
{
    for (size_t i = 0; i < m.rows; i++)
        for (size_t j = 0; j < i; j++)
            sap_row(m, j)[i] = sap_row(m, i)[j];
}

/* Finishes row i of L, from a column before which it is done. */
static bool factor_row(sap_matrix m, size_t i, size_t from, size_t start)
{
    double *row = sap_row(m, i);
    for (size_t j = from > start ? from : start; j < i; j++) {
        const double *above = sap_row(m, j);
        row[j] = above[j] > 0 ? (row[j] - sap_dot(row + start, above + start, j - start)) / above[j] : 0;
    }
    const double pivot = row[i] - sap_dot(row + start, row + start, i - start);
    row[i] = pivot > SMALLEST_PIVOT * fabs(row[i]) ? sqrt(pivot) : 0;
    return row[i] > 0;
}

size_t sap_cholesky(sap_matrix m)
{
    size_t rank = 0;
    if (m.rows < SAP_LARGE) {
        for (size_t i = 0; i < m.rows; i++)
            rank += factor_row(m, i, 0, 0);
        return rank;
    }
    sap_arena scratch = {0};
    size_t *starts = SAP_NEW(&scratch, size_t, m.rows);
    double *panel = sap_matrix_new(&scratch, m.rows, SAP_PANEL).cells;
    for (size_t i = 0; i < m.rows; i++) {
        if (i % SAP_PANEL == 0)
            sap_factor_panel(m, i, starts, panel);
        rank += factor_row(m, i, i - i % SAP_PANEL, starts[i]);
    }
    sap_arena_free(&scratch);
    return rank;
}

void sap_cholesky_forward(sap_matrix factor, double *vector)
{
    for (size_t i = 0; i < factor.rows; i++) {
        const double *row = sap_row(factor, i);
        vector[i] = row[i] > 0 ? (vector[i] - sap_dot(row, vector, i)) / row[i] : 0;
    }
}

void sap_cholesky_solve(sap_matrix factor, double *vector)
{
    sap_cholesky_forward(factor, vector);
    for (size_t i = factor.rows; i-- > 0;) {
        const double *row = sap_row(factor, i);
        vector[i] = row[i] > 0 ? vector[i] / row[i] : 0;
        sap_add_scaled(vector, -vector[i], row, i);
    }
}

sap_matrix sap_cholesky_inverse(sap_arena *arena, sap_matrix factor)
{
    const sap_matrix inverse = sap_matrix_new(arena, factor.rows, factor.rows);
    if (factor.rows >= SAP_PANEL)
        sap_invert_by_panels(arena, factor, inverse);
    for (size_t i = 0; factor.rows < SAP_PANEL && i < factor.rows; i++) {
        sap_row(inverse, i)[i] = 1;
        sap_cholesky_solve(factor, sap_row(inverse, i));
    }
    sap_mirror(inverse);
    return inverse;
}

double sap_cholesky_log_determinant(sap_matrix factor)
{
    double sum = 0;
    for (size_t i = 0; i < factor.rows; i++)
        if (sap_row(factor, i)[i] > 0)
            sum += log(sap_row(factor, i)[i]);
    return 2 * sum;
}

double sap_overlap(const double *a, const double *b, size_t count)
{
    double sum = 0, size = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
        size += fabs(a[i] * b[i]);
    }
    return fabs(sum) <= CANCELLATION * size ? 0 : sum;
}

bool sap_is_estimable(sap_matrix null_space, const double *combination)
{
    enum { FEW = 32 }; /* most combinations are nearly all zeros, which are passed over once */
    size_t places[FEW], count = 0;
    double own[FEW], theirs[FEW];
    for (size_t j = 0; null_space.rows && j < null_space.columns && count < FEW; j++)
        if (combination[j] != 0) {
            own[count] = combination[j];
            places[count++] = j;
        }
    for (size_t i = 0; i < null_space.rows; i++) {
        const double *direction = sap_row(null_space, i);
        for (size_t k = 0; k < count; k++)
            theirs[k] = direction[places[k]];
        if ((count < FEW ? sap_overlap(theirs, own, count)
                         : sap_overlap(direction, combination, null_space.columns)) != 0)
            return false;
    }
    return true;
}
