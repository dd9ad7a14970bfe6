/* Small dense matrices, and the two factorisations that the models use. Both keep the columns in order and
 * skip one that depends on those before it, so that a caller learns the rank and which columns were lost. */
#ifndef SAP_STATS_CORE_MATRIX_H
#define SAP_STATS_CORE_MATRIX_H

#include "sap/arena.h"

#include <stdbool.h>

/* Stored row after row. */
typedef struct {
    size_t rows, columns;
    double *cells;
} sap_matrix;

static inline double *sap_row(sap_matrix m, size_t row)
{
    return m.cells + row * m.columns;
}

static inline double sap_dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* to += scale * from. Written by fours so that compilers use vector instructions. */
static inline void sap_add_scaled(double *to, double scale, const double *from, size_t count)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        const double a = to[i] + scale * from[i], b = to[i + 1] + scale * from[i + 1];
        const double c = to[i + 2] + scale * from[i + 2], d = to[i + 3] + scale * from[i + 3];
        to[i] = a, to[i + 1] = b, to[i + 2] = c, to[i + 3] = d;
    }
    for (; i < count; i++)
        to[i] += scale * from[i];
}

/* to += weights' m */
static inline void sap_add_rows(double *to, const double *weights, sap_matrix m)
{
    for (size_t i = 0; i < m.rows; i++)
        if (weights[i] != 0)
            sap_add_scaled(to, weights[i], sap_row(m, i), m.columns);
}

sap_matrix sap_matrix_new(sap_arena *arena, size_t rows, size_t columns); /* of zeros */
sap_matrix sap_scaled_identity(sap_arena *arena, size_t count, double scale);
sap_matrix sap_matrix_copy(sap_arena *arena, sap_matrix m);
sap_matrix sap_transpose(sap_arena *arena, sap_matrix m);
sap_matrix sap_side_by_side(sap_arena *arena, sap_matrix left, sap_matrix right);
sap_matrix sap_multiply(sap_arena *arena, sap_matrix a, sap_matrix b);
double *sap_apply(sap_arena *arena, sap_matrix m, const double *vector);
/* a m a', for a symmetric m. */
sap_matrix sap_congruent(sap_arena *arena, sap_matrix a, sap_matrix m);
/* v' m v, or exactly zero if its terms cancel to 1e-14. */
double sap_quadratic_form(sap_matrix m, const double *v);
/* The rows and columns that are marked; NULL marks all. */
sap_matrix sap_submatrix(sap_arena *arena, sap_matrix m, const bool *rows, const bool *columns);

/* Adds weight * v v' to the lower triangle of the leading `count` rows; sap_mirror then fills the upper. */
void sap_add_outer(sap_matrix m, double weight, const double *v, size_t count);
void sap_mirror(sap_matrix m);

/* ---- Cholesky ---- */

/* Overwrites the lower triangle of a symmetric matrix, which is all that it reads, with L, and returns the
 * rank. A column whose pivot is not above 1e-12 of its diagonal is skipped: its column of L is zero. So the
 * matrix is positive definite if the rank is full. */
size_t sap_cholesky(sap_matrix m);

/* These take the factor. Skipped columns get zeros, which makes the inverse a generalised one. */
void sap_cholesky_forward(sap_matrix factor, double *vector); /* L^-1 v, in place */
void sap_cholesky_solve(sap_matrix factor, double *vector);   /* (L L')^-1 v, in place */
sap_matrix sap_cholesky_inverse(sap_arena *arena, sap_matrix factor);
double sap_cholesky_log_determinant(sap_matrix factor);

/* ---- Eigenvalues ---- */

typedef struct {
    const double *values;
    sap_matrix vectors; /* one a row */
} sap_eigen;

/* Of a symmetric matrix, in no order. Reads and spoils its lower triangle. */
sap_eigen sap_eigen_of(sap_arena *arena, sap_matrix m);

/* ---- Householder QR ---- */

typedef struct {
    size_t rank;
    const bool *kept;      /* of each column: at least 1e-10 of its length survived projection */
    const double *lengths; /* of each column */
    sap_matrix packed;     /* a row for each column: its part of R, then its reflector */
    const double *diagonal;
} sap_qr;

/* Factors x, each row multiplied by its `scales` if those are given. Columns are judged against `lengths` if
 * those are given: their lengths before an earlier projection. */
sap_qr sap_qr_factor(sap_arena *arena, sap_matrix x, const double *scales, const double *lengths);

/* Least squares for y, which is scaled as x was. Writes a coefficient for each column, zero if it was not
 * kept, and overwrites y with the residuals. */
void sap_qr_solve(const sap_qr *qr, double *y, double *coefficients);

/* R^-1, columns by rank, with zero rows for columns not kept: the scaled x times it is orthonormal. */
sap_matrix sap_qr_basis(sap_arena *arena, const sap_qr *qr);

/* A row d for each column that was not kept, with x d = 0. Entries that are only rounding are zero. */
sap_matrix sap_qr_null_space(sap_arena *arena, const sap_qr *qr);

/* a.b, or exactly zero if its terms cancel to 1e-8. */
double sap_overlap(const double *a, const double *b, size_t count);

/* Whether the combination of coefficients is the same wherever one moves along the rows of `null_space`. */
bool sap_is_estimable(sap_matrix null_space, const double *combination);

#endif
