/* Scattered missed visits give nearly every subject a pattern of its own, and with an unstructured covariance
 * each would cost visits to the fourth. But most are parts of one whole pattern, whose inverse is W. A part's
 * inverse, padded with zeros, is W - W Q W, where Q is zero but for the covariance of the missed sites given
 * the others. So the parts are summed through their small Q, and the large work is done once. */
#ifndef SAP_STATS_MIXED_PARTS_H
#define SAP_STATS_MIXED_PARTS_H

#include "stats/mixed/likelihood.h"

/* Chooses a whole for each group, and marks the patterns that are better taken as its parts. */
void sap_find_parts(sap_arena *arena, sap_blocks *blocks, sap_pattern *patterns);

/* One for each group; empty if the group has no whole. */
sap_pattern_state *sap_wholes_at(sap_arena *arena, const sap_mixed_point *point);

/* Of a symmetric matrix m from each part: the lower triangle of the sum, and of the sums weighted by each
 * element of Q. */
typedef struct {
    const sap_pattern_state *whole;
    double *plain;
    sap_matrix by_missed;
} sap_part_sums;

sap_part_sums sap_part_sums_new(sap_arena *arena, const sap_pattern_state *whole);

/* Q, on the missed sites alone. */
sap_matrix sap_missed_covariance(sap_arena *arena, const sap_pattern_state *whole, const sap_pattern *part);
void sap_part_sums_add(sap_arena *arena, const sap_part_sums *sums, const sap_pattern *part, sap_matrix q,
                       sap_matrix m);

/* Adds scale * tr(V_i V^-1 V_j m), summed over the parts, to row i and column j. */
void sap_add_part_traces(sap_arena *arena, const sap_part_sums *sums, double scale, sap_matrix to);

/* Adds A' V^-1 V_i V^-1 A, summed over a group's parts, to `totals`, as sap_pattern_spread_each would. */
void sap_spread_parts(sap_arena *arena, const sap_blocks *blocks, size_t group,
                      const sap_pattern_state *whole, sap_matrix totals);

/* The linear map from m to the sum of w_ij V_i m V_j, and its value at a part's symmetric m. */
sap_matrix sap_weighted_changes_map(sap_arena *arena, const sap_pattern_state *whole, sap_matrix w);
sap_matrix sap_map_part(sap_arena *arena, sap_matrix map, const sap_pattern *part, sap_matrix m);

#endif
