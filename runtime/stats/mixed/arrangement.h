/* Which rows of a mixed model depend on each other, and which groupings are best kept inside the blocks. */
#ifndef SAP_STATS_MIXED_ARRANGEMENT_H
#define SAP_STATS_MIXED_ARRANGEMENT_H

#include "stats/mixed/model.h"

typedef struct {
    bool is_outer[SAP_MAX_GROUPINGS];
    bool has_inner;
    size_t outer_columns;
    sap_groups blocks;
    const size_t *order; /* rows by block, then by cell */
} sap_arrangement;

sap_arrangement sap_cheapest_arrangement(sap_arena *arena, const sap_mixed_data *data);

/* Two rows of one block are in one cell if their residuals are independent and alike, and they share every
 * inner level. */
bool sap_same_cell(const sap_mixed_data *data, const sap_arrangement *arrangement, size_t a, size_t b);

/* The finest partition that splits no part of any of the given ones. */
sap_groups sap_join_partitions(sap_arena *arena, const sap_groups *partitions, size_t count, size_t rows);

#endif
