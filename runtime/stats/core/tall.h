/* A matrix with a row for each observation, whose first columns are those of a category of many levels. A row
 * is zero in all of these but one at most, so they are kept as its level, and cost nothing to eliminate. With
 * no levels, all here is the plain arithmetic of the dense columns. */
#ifndef SAP_STATS_CORE_TALL_H
#define SAP_STATS_CORE_TALL_H

#include "stats/core/matrix.h"

typedef struct {
    size_t count;
    const size_t *of_row; /* `count` for a row that is zero in them all */
    const double *values; /* of each row, in its own column; NULL for ones */
} sap_indicators;

typedef struct {
    sap_matrix dense;
    sap_indicators levels;
} sap_tall;

static inline size_t sap_tall_width(sap_tall x)
{
    return x.levels.count + x.dense.columns;
}

static inline size_t sap_level_in(sap_indicators levels, size_t row)
{
    return levels.count ? levels.of_row[row] : 0;
}

static inline double sap_indicated(sap_indicators levels, size_t row)
{
    return sap_level_in(levels, row) == levels.count ? 0 : levels.values ? levels.values[row] : 1;
}

/* The part of a square matrix that lies beyond its first so many rows and columns, for sap_row alone. */
static inline sap_matrix sap_corner(sap_matrix m, size_t first)
{
    return (sap_matrix){m.rows - first, m.columns, first < m.rows ? sap_row(m, first) + first : m.cells};
}

/* sap_dot, sap_add_scaled, sap_add_outer and sap_quadratic_form, of one row. */
double sap_tall_dot(sap_tall x, size_t row, const double *v);
void sap_tall_add(double *to, double scale, sap_tall x, size_t row);
void sap_tall_add_outer(sap_matrix m, double weight, sap_tall x, size_t row);
double sap_tall_form(sap_matrix m, sap_tall x, size_t row);

/* The first `count` of `rows`, or of all if that is NULL, each times its scale. */
sap_tall sap_tall_scaled(sap_arena *arena, sap_tall x, const size_t *rows, const double *scales,
                         size_t count);

sap_matrix sap_tall_expanded(sap_arena *arena, sap_tall x);

/* ---- Factors: the levels are eliminated, and the QR is of what they leave of the dense columns ---- */

typedef struct {
    sap_qr qr;
    sap_matrix within; /* what was factored, before its rows were scaled */
    size_t levels;
    const double *lengths; /* of each level's column; zero if it is aliased with the other levels */
    sap_matrix offsets;    /* what was taken from the dense columns at each level, then a row of zeros */
    const size_t
        *root_of; /* the aliased level that each moves with, or `levels`; NULL if none moves another */
} sap_tall_qr;

/* Of the columns, with each row times its scale if those are given. */
double *sap_column_lengths(sap_arena *arena, sap_matrix x, const double *scales);

/* As sap_qr_factor. The levels' columns are orthogonal to what they leave. */
sap_tall_qr sap_tall_factor(sap_arena *arena, sap_tall x, const double *scales);

/* As sap_qr_solve, given the same x and scales. */
void sap_tall_solve(const sap_tall_qr *factors, sap_tall x, const double *scales, double *y,
                    double *coefficients);

/* The levels that are not aliased, with columns of length 1. */
sap_indicators sap_unit_levels(sap_arena *arena, const sap_tall_qr *factors, sap_tall x);

/* The coefficients of x, one a row, in those of the unit levels and of `within` times `dense_basis`. */
sap_matrix sap_tall_basis(sap_arena *arena, const sap_tall_qr *factors, sap_matrix dense_basis);

/* As sap_qr_null_space. */
sap_matrix sap_tall_null_space(sap_arena *arena, const sap_tall_qr *factors);

#endif
