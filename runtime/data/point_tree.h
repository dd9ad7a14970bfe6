/* A k-d tree (Bentley 1975): it finds the rows whose values lie in a box, without looking at most others. */
#ifndef SAP_DATA_POINT_TREE_H
#define SAP_DATA_POINT_TREE_H

#include "sap/trial.h"

typedef SAP_VECTOR(uint32_t) sap_row_list;

typedef struct {
    double low, high;
} sap_interval;

typedef struct {
    const double *const *axes; /* each has a value for every row */
    size_t axis_count;
    uint32_t *rows; /* those that lack no value; a node is a run of them */
    size_t row_count;
    sap_interval *boxes; /* for each node, an interval for each axis. Node n has the halves 2n and 2n + 1 */
} sap_point_tree;

sap_point_tree sap_point_tree_of(sap_arena *arena, const double *const *axes, size_t axis_count,
                                 sap_rows rows);

/* Adds to `found`, in no order. `box` has an interval for each axis, with both ends. */
void sap_points_within(const sap_point_tree *tree, const sap_interval *box, sap_arena *arena,
                       sap_row_list *found);

#endif
