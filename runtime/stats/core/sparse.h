/* A sparse positive definite matrix: its factors L D L', and the elements of its inverse that lie in their
 * pattern (Takahashi, Fagan and Chin 1973). Columns are eliminated in order, so the caller puts first those
 * that have the fewest neighbours. */
#ifndef SAP_STATS_CORE_SPARSE_H
#define SAP_STATS_CORE_SPARSE_H

#include "sap/arena.h"

#include <stdbool.h>

/* The lower triangle, with all that elimination fills in. Column j has the places from first[j] up to
 * first[j + 1]: its diagonal, then its other rows in order. A matrix is an array with a number for each. */
typedef struct {
    size_t size, places;
    const size_t *first, *row;
} sap_sparse_pattern;

/* `cliques` holds `count` lists of `width` columns, ascending; any two in one list are neighbours. False if
 * factoring would take more than `most_work` multiplications. */
bool sap_sparse_pattern_of(sap_arena *arena, size_t size, const size_t *cliques, size_t count, size_t width,
                           double most_work, sap_sparse_pattern *pattern);

/* Of an element in the pattern, at or below the diagonal. */
size_t sap_sparse_place(const sap_sparse_pattern *pattern, size_t row, size_t column);

/* In place. Returns the log of the determinant, which is not finite unless the matrix is definite. */
double sap_sparse_factor(const sap_sparse_pattern *pattern, double *matrix);

/* In place: L^-1 v; L'^-1 v; (L D L')^-1 v. */
void sap_sparse_forward(const sap_sparse_pattern *pattern, const double *factor, double *vector);
void sap_sparse_backward(const sap_sparse_pattern *pattern, const double *factor, double *vector);
void sap_sparse_solve(const sap_sparse_pattern *pattern, const double *factor, double *vector);

void sap_sparse_invert(const sap_sparse_pattern *pattern, const double *factor, double *inverse);

#endif
