/* Rows divided into groups: subjects, strata, clusters or visits. */
#ifndef SAP_STATS_CORE_GROUPS_H
#define SAP_STATS_CORE_GROUPS_H

#include "sap/arena.h"

/* Groups are numbered from 0. */
typedef struct {
    size_t count;
    const size_t *of_row;
} sap_groups;

/* The rows, taken in `order` (or as they come, if it is NULL), in a stable sort by group. */
size_t *sap_sort_by_group(sap_arena *arena, sap_groups groups, const size_t *order, size_t rows);

#endif
