/* The data of a linear mixed model, reduced to what its likelihood needs.
 *
 * V = B + Z G Z'. B is block diagonal: it holds the residuals and the inner groupings, those that leave its
 * blocks small. The outer groupings (a few large centres, assessors who cross the subjects) join the design
 * as the columns Z. Independent rows that share all their inner levels are rotated into their mean (and their
 * trend, with a slope), and a remainder that has only residual variance. Blocks with the same sites form a
 * pattern, which keeps only the sums of products of their rows of A = [Z X y]. */
#ifndef SAP_STATS_MIXED_BLOCKS_H
#define SAP_STATS_MIXED_BLOCKS_H

#include "stats/mixed/model.h"

#include <string.h>

/* An element of the lower triangle of a symmetric matrix on A's columns. */
typedef struct {
    size_t at;
    double sum;
} sap_moment;

typedef SAP_LIST(sap_moment) sap_moments;

typedef struct {
    size_t size;
    const sap_site *sites;
    double copies;
    /* For sites a >= b in the order (0,0) (1,0) (1,1) ...: the sum over the blocks of A_a' A_b, plus its
     * transpose if a > b. */
    const sap_moments *moments;
    const sap_moments *const *rows; /* of A, for each block at each site */
    const size_t
        *places; /* for a part of a whole (parts.h): where its sites are there, then the missed ones */
} sap_pattern;

static inline int sap_compare_sites(const sap_site *a, const sap_site *b, size_t count)
{
    return memcmp(a, b, count * sizeof *a);
}

static inline size_t sap_group_of_pattern(const sap_pattern *pattern)
{
    return (size_t)pattern->sites->group;
}

/* Rows that are rotated together into 0, 1 or 2 sites. */
typedef struct {
    size_t begin, end; /* in `order` */
    size_t sites;
    size_t group;
} sap_like_rows;

typedef struct {
    SAP_LIST(sap_like_rows) cells;
    size_t size;
    const sap_site *sites;
} sap_block_of_rows;

typedef struct {
    const sap_mixed_data *data;
    size_t outer; /* columns of Z */
    size_t width; /* of A */
    size_t idle;  /* the last so many columns of X are summed, but are not in the model */
    const sap_site *outer_sites;
    SAP_LIST(sap_pattern) patterns;
    const sap_pattern **wholes; /* for each group, or NULL */

    /* The way back to the rows. */
    SAP_LIST(sap_block_of_rows) blocks;
    const size_t *order;
    const double *rotation; /* each row's two coefficients in its cell's sites */
    size_t first_column[SAP_MAX_GROUPINGS];
    bool is_outer[SAP_MAX_GROUPINGS];
} sap_blocks;

/* `data` has weights. False if Z would have too many columns to work with. */
bool sap_blocks_of(sap_arena *arena, const sap_mixed_data *data, sap_blocks *blocks);

/* The nonzero elements of a row of A, times the root of its weight. `into` has room for the width. */
size_t sap_blocks_row(const sap_blocks *blocks, size_t row, sap_moment *into);

#endif
