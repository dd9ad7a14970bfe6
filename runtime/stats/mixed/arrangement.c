#include "stats/mixed/arrangement.h"

#include <math.h>

static size_t root_of(size_t *parent, size_t row)
{
    while (parent[row] != row)
        row = parent[row] = parent[parent[row]];
    return row;
}

sap_groups sap_join_partitions(sap_arena *arena, const sap_groups *partitions, size_t count, size_t rows)
{
    size_t *part = SAP_NEW(arena, size_t, rows);
    const sap_mark mark = sap_arena_mark(arena);
    size_t *parent = SAP_NEW(arena, size_t, rows);
    for (size_t row = 0; row < rows; row++)
        parent[row] = row;
    for (const sap_groups *p = partitions; p != partitions + count; p++) {
        size_t *member = SAP_NEW(arena, size_t, p->count);
        for (size_t row = 0; row < rows; row++)
            member[p->of_row[row]] = row;
        for (size_t row = 0; row < rows; row++) {
            const size_t a = root_of(parent, row);
            const size_t b = root_of(parent, member[p->of_row[row]]);
            parent[a > b ? a : b] = a > b ? b : a;
        }
    }
    size_t parts = 0;
    for (size_t row = 0; row < rows; row++)
        part[row] = parent[row] == row ? parts++ : part[root_of(parent, row)];
    sap_arena_release(arena, mark);
    return (sap_groups){parts, part};
}

bool sap_same_cell(const sap_mixed_data *data, const sap_arrangement *arrangement, size_t a, size_t b)
{
    if (data->structure.series != SAP_SERIES_INDEPENDENT || (data->group && data->group[a] != data->group[b]))
        return false;
    for (size_t g = 0; g < data->structure.groupings; g++)
        if (!arrangement->is_outer[g] && data->groupings[g].of_row[a] != data->groupings[g].of_row[b])
            return false;
    return true;
}

static void arrange(sap_arena *arena, const sap_mixed_data *data, sap_arrangement *a)
{
    const sap_structure *s = &data->structure;
    sap_groups inner[SAP_MAX_GROUPINGS + 1];
    size_t count = 0;
    const size_t *order = NULL;
    if (data->group)
        order = sap_sort_by_group(arena, (sap_groups){s->groups, data->group}, order, data->x.rows);
    if (s->series != SAP_SERIES_INDEPENDENT) {
        order = sap_sort_by_group(arena, (sap_groups){s->visits, data->visit}, order, data->x.rows);
        inner[count++] = data->subjects;
    }
    a->has_inner = false;
    a->outer_columns = 0;
    for (size_t g = 0; g < s->groupings; g++) {
        if (a->is_outer[g]) {
            a->outer_columns += data->groupings[g].count * (s->slope ? 2 : 1);
        } else {
            a->has_inner = true;
            inner[count++] = data->groupings[g];
        }
    }
    for (size_t i = count; i-- > 0;)
        order = sap_sort_by_group(arena, inner[i], order, data->x.rows);
    a->blocks = sap_join_partitions(arena, inner, count, data->x.rows);
    a->order = sap_sort_by_group(arena, a->blocks, order, data->x.rows);
}

/* Roughly the multiplications in one step of a fit. Outer columns also cost a little accuracy, so a small
 * saving does not justify them. */
static double cost_of(const sap_mixed_data *data, const sap_arrangement *a)
{
    const double products_of_two_rows = 200;
    const double saving_needed = 1e5;
    double cost = a->outer_columns ? saving_needed + pow((double)(a->outer_columns + data->x.columns), 3) : 0;
    double size = 1;
    for (size_t i = 1; i <= data->x.rows; i++) {
        if (i < data->x.rows && a->blocks.of_row[a->order[i]] == a->blocks.of_row[a->order[i - 1]]) {
            size += !sap_same_cell(data, a, a->order[i], a->order[i - 1]);
        } else {
            cost += size * size * (size + products_of_two_rows);
            size = 1;
        }
    }
    return cost;
}

/* Groupings are moved out one at a time, the coarsest first. */
sap_arrangement sap_cheapest_arrangement(sap_arena *arena, const sap_mixed_data *data)
{
    const size_t groupings = data->structure.groupings;
    sap_arrangement trial = {0};
    arrange(arena, data, &trial);
    if (groupings == 1 && data->structure.series == SAP_SERIES_INDEPENDENT)
        return trial;
    sap_arrangement best = trial;
    for (size_t moved = 0; moved < groupings; moved++) {
        size_t coarsest = groupings;
        for (size_t g = 0; g < groupings; g++)
            if (!trial.is_outer[g] &&
                (coarsest == groupings || data->groupings[g].count < data->groupings[coarsest].count))
                coarsest = g;
        trial.is_outer[coarsest] = true;
        arrange(arena, data, &trial);
        if (cost_of(data, &trial) < cost_of(data, &best))
            best = trial;
    }
    return best;
}
