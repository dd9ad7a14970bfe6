/* The rows of a column, after any one of them, are all rows of that one's own column. So each loop finds its
 * elements by walking down two columns together. */
#include "stats/core/sparse.h"

#include <math.h>
#include <stdlib.h>

typedef SAP_VECTOR(size_t) rows;

static int compare_rows(const void *left, const void *right)
{
    const size_t *a = left, *b = right;
    return (*a > *b) - (*a < *b);
}

/* Eliminating a column makes neighbours of all its rows, and the first of them is the next to be eliminated.
 */
static void hand_on(sap_arena *arena, rows *waiting, const size_t *neighbours, size_t count)
{
    for (size_t i = 1; i < count; i++)
        SAP_PUSH(arena, waiting[neighbours[0]], neighbours[i]);
}

bool sap_sparse_pattern_of(sap_arena *arena, size_t size, const size_t *cliques, size_t count, size_t width,
                           double most_work, sap_sparse_pattern *pattern)
{
    rows *waiting = SAP_NEW(arena, rows, size), all = {0};
    for (size_t i = 0; i < count; i++)
        hand_on(arena, waiting, cliques + i * width, width);
    size_t *first = SAP_NEW(arena, size_t, size + 1), *seen_by = SAP_NEW(arena, size_t, size);
    double work = 0;
    for (size_t j = 0; j < size && work <= most_work; j++) {
        SAP_PUSH(arena, all, j);
        SAP_EACH(row, waiting[j])
            if (seen_by[*row] != j + 1) {
                seen_by[*row] = j + 1;
                SAP_PUSH(arena, all, *row);
            }
        first[j + 1] = all.count;
        const size_t below = all.count - first[j] - 1;
        qsort(all.items + first[j] + 1, below, sizeof(size_t), compare_rows);
        hand_on(arena, waiting, all.items + first[j] + 1, below);
        work += (double)below * (double)below / 2;
    }
    *pattern = (sap_sparse_pattern){size, all.count, first, all.items};
    return work <= most_work;
}

static size_t walk_to(const sap_sparse_pattern *pattern, size_t place, size_t row)
{
    while (pattern->row[place] != row)
        place++;
    return place;
}

size_t sap_sparse_place(const sap_sparse_pattern *pattern, size_t row, size_t column)
{
    return walk_to(pattern, pattern->first[column], row);
}

double sap_sparse_factor(const sap_sparse_pattern *pattern, double *matrix)
{
    double log_determinant = 0;
    for (size_t j = 0; j < pattern->size; j++) {
        const size_t end = pattern->first[j + 1];
        const double pivot = matrix[pattern->first[j]];
        log_determinant += log(pivot);
        for (size_t a = pattern->first[j] + 1; a < end; a++) {
            const double multiplier = matrix[a] / pivot;
            for (size_t b = a, place = pattern->first[pattern->row[a]]; b < end; b++) {
                place = walk_to(pattern, place, pattern->row[b]);
                matrix[place] -= multiplier * matrix[b];
            }
            matrix[a] = multiplier;
        }
    }
    return log_determinant;
}

void sap_sparse_forward(const sap_sparse_pattern *pattern, const double *factor, double *vector)
{
    for (size_t j = 0; j < pattern->size; j++) {
        const double known = vector[j];
        for (size_t a = pattern->first[j] + 1; a < pattern->first[j + 1]; a++)
            vector[pattern->row[a]] -= factor[a] * known;
    }
}

void sap_sparse_backward(const sap_sparse_pattern *pattern, const double *factor, double *vector)
{
    for (size_t j = pattern->size; j-- > 0;) {
        double left = vector[j];
        for (size_t a = pattern->first[j] + 1; a < pattern->first[j + 1]; a++)
            left -= factor[a] * vector[pattern->row[a]];
        vector[j] = left;
    }
}

void sap_sparse_solve(const sap_sparse_pattern *pattern, const double *factor, double *vector)
{
    sap_sparse_forward(pattern, factor, vector);
    for (size_t j = 0; j < pattern->size; j++)
        vector[j] /= factor[pattern->first[j]];
    sap_sparse_backward(pattern, factor, vector);
}

void sap_sparse_invert(const sap_sparse_pattern *pattern, const double *factor, double *inverse)
{
    for (size_t j = pattern->size; j-- > 0;) {
        const size_t diagonal = pattern->first[j], end = pattern->first[j + 1];
        for (size_t a = diagonal + 1; a < end; a++)
            inverse[a] = 0;
        inverse[diagonal] = 1 / factor[diagonal];
        for (size_t a = diagonal + 1; a < end; a++) {
            size_t place = pattern->first[pattern->row[a]];
            inverse[a] -= inverse[place] * factor[a];
            for (size_t b = a + 1; b < end; b++) {
                place = walk_to(pattern, place, pattern->row[b]);
                inverse[a] -= inverse[place] * factor[b];
                inverse[b] -= inverse[place] * factor[a];
            }
            inverse[diagonal] -= factor[a] * inverse[a];
        }
    }
}
