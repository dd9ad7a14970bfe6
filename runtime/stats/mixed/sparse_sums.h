/* Sums of products of sparse rows, for blocks.c. */
#ifndef SAP_STATS_MIXED_SPARSE_SUMS_H
#define SAP_STATS_MIXED_SPARSE_SUMS_H

#include "stats/mixed/blocks.h"

/* A dense array that remembers which elements were touched. */
typedef struct {
    double *sums;
    bool *is_touched;
    size_t *touched;
    size_t count;
} accumulator;

static inline accumulator accumulator_new(sap_arena *arena, size_t size)
{
    return (accumulator){SAP_NEW(arena, double, size), SAP_NEW(arena, bool, size),
                         SAP_NEW(arena, size_t, size + 1), 0};
}

static inline void accumulate(accumulator *a, size_t at, double value)
{
    a->touched[a->count] = at; /* kept only if it is new; a branch here could not be foreseen */
    a->count += !a->is_touched[at];
    a->is_touched[at] = true;
    a->sums[at] += value;
}

/* Empties the accumulator. */
static inline sap_moments take_sums(sap_arena *arena, accumulator *a)
{
    sap_moment *items = SAP_NEW(arena, sap_moment, a->count);
    for (size_t i = 0; i < a->count; i++) {
        const size_t at = a->touched[i];
        items[i] = (sap_moment){at, a->sums[at]};
        a->sums[at] = 0;
        a->is_touched[at] = false;
    }
    const sap_moments sums = {a->count, items};
    a->count = 0;
    return sums;
}

static inline size_t lower_cell(size_t width, size_t i, size_t j)
{
    return i > j ? i * width + j : j * width + i;
}

/* Adds the lower triangle of u v' + v u'. */
static inline void accumulate_product(accumulator *a, size_t width, sap_moments u, sap_moments v)
{
    for (const sap_moment *i = u.items; i != u.items + u.count; i++)
        for (const sap_moment *j = v.items; j != v.items + v.count; j++)
            accumulate(a, lower_cell(width, i->at, j->at), (i->at == j->at ? 2 : 1) * i->sum * j->sum);
}

/* Adds the lower triangle of sign u u'. */
static inline void accumulate_square(accumulator *a, size_t width, double sign, sap_moments u)
{
    for (const sap_moment *i = u.items; i != u.items + u.count; i++)
        for (const sap_moment *j = u.items; j <= i; j++)
            accumulate(a, lower_cell(width, i->at, j->at), sign * i->sum * j->sum);
}

#endif
