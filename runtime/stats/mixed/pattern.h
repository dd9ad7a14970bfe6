/* The arithmetic that passes between a pattern's small covariance matrix and the columns of A. */
#ifndef SAP_STATS_MIXED_PATTERN_H
#define SAP_STATS_MIXED_PATTERN_H

#include "stats/mixed/blocks.h"

typedef struct {
    sap_covariance covariance;
    sap_matrix inverse; /* without cells if the covariance is not positive definite */
    double log_determinant;
} sap_pattern_state;

/* `theta` is on a scale where the variance of y is about one. */
sap_pattern_state sap_invert_sites(sap_arena *arena, const sap_structure *structure, const double *theta,
                                   const sap_site *sites, size_t size, bool derivatives);

/* a m a' for a symmetric m, quick when a is sparse. */
sap_matrix sap_sparse_congruent(sap_arena *arena, sap_matrix a, sap_matrix m);

/* Adds the sum over the blocks of A' d A to the lower triangle of `total`, for a symmetric d. */
void sap_pattern_spread(const sap_pattern *pattern, sap_matrix d, sap_matrix total);

/* The sum over the blocks of A m A', for a symmetric m whose diagonal has been halved. */
sap_matrix sap_pattern_gather(sap_arena *arena, const sap_pattern *pattern, sap_matrix halved);

/* V^-1 V' for the parameters from `first` up to `first + count`, beyond which V' is zero. Only the columns
 * that are not zero are kept: a parameter's first is in layer 0, its second in layer 1, and so on. */
typedef struct {
    size_t first, count, layers;
    const size_t *column_at; /* layer after layer, for each parameter */
    sap_matrix values;       /* a row for each site, in that order */
} sap_pattern_changes;

sap_pattern_changes sap_changes_of_pattern(sap_arena *arena, const sap_pattern_state *state);

/* The symmetric part of V^-1 V' m: a row for each pair of sites, in the order of a pattern's moments, and a
 * column for each of those parameters. */
sap_matrix sap_changes_times(sap_arena *arena, const sap_pattern_changes *changes, sap_matrix m);

/* The sum of w_ij V^-1 V_i V^-1 V_j V^-1. */
sap_matrix sap_weighted_changes(sap_arena *arena, const sap_pattern_state *state, sap_matrix w);

/* sap_pattern_spread for each column of d at once. `totals` has a row for each cell, and a column for each
 * parameter, of which d's start at `first`. */
void sap_pattern_spread_each(const sap_pattern *pattern, sap_matrix d, sap_matrix totals, size_t first);

/* The mixed model's residuals given the random effects, and V^-1 (y - X beta), from the column e for which
 * A e = y - X beta - Z b. */
void sap_blocks_residuals(sap_arena *arena, const sap_blocks *blocks, const double *theta, const double *e,
                          double *residuals, double *pull);

#endif
