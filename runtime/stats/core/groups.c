#include "stats/core/groups.h"

size_t *sap_sort_by_group(sap_arena *arena, sap_groups groups, const size_t *order, size_t rows)
{
    size_t *sorted = SAP_NEW(arena, size_t, rows), *next = SAP_NEW(arena, size_t, groups.count + 1);
    for (size_t row = 0; row < rows; row++)
        next[groups.of_row[row] + 1]++;
    for (size_t group = 0; group < groups.count; group++)
        next[group + 1] += next[group];
    for (size_t i = 0; i < rows; i++) {
        const size_t row = order ? order[i] : i;
        sorted[next[groups.of_row[row]]++] = row;
    }
    return sorted;
}
