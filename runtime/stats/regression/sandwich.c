#include "stats/regression/sandwich.h"

#include "stats/core/groups.h"

#include <math.h>

static const double CANCELLATION = 1e-8;

/* Where the model fits each cluster exactly the totals are zero, and what is left of them is not a variance.
 */
static sap_matrix cluster_totals(sap_arena *arena, sap_matrix scores, const size_t *cluster_of, size_t count)
{
    const sap_matrix totals = sap_matrix_new(arena, count, scores.columns);
    const sap_matrix sizes = sap_matrix_new(arena, count, scores.columns);
    for (size_t i = 0; i < scores.rows; i++)
        for (size_t j = 0; j < scores.columns; j++) {
            sap_row(totals, cluster_of[i])[j] += sap_row(scores, i)[j];
            sap_row(sizes, cluster_of[i])[j] += fabs(sap_row(scores, i)[j]);
        }
    for (size_t i = 0; i < count * scores.columns; i++)
        if (fabs(totals.cells[i]) <= CANCELLATION * sizes.cells[i])
            totals.cells[i] = 0;
    return totals;
}

/* A cluster's total in one level's column. */
typedef struct {
    size_t cluster, level;
    double total, size;
} level_total;

/* Adds the products that involve a level. `totals` are the clusters' in the dense columns. */
static void add_level_totals(sap_arena *arena, sap_matrix meat, double scale, sap_tall scores,
                             const size_t *cluster_of, sap_matrix totals)
{
    const sap_indicators levels = scores.levels;
    const size_t rows = scores.dense.rows;
    const size_t *order = sap_sort_by_group(arena, (sap_groups){levels.count + 1, levels.of_row}, NULL, rows);
    order = sap_sort_by_group(arena, (sap_groups){totals.rows, cluster_of}, order, rows);
    level_total *first = SAP_NEW(arena, level_total, rows), *end = first;
    for (const size_t *row = order; row != order + rows; row++) {
        const double own = sap_indicated(levels, *row);
        if (own == 0)
            continue;
        if (end == first || end[-1].cluster != cluster_of[*row] || end[-1].level != levels.of_row[*row])
            *end++ = (level_total){cluster_of[*row], levels.of_row[*row], 0, 0};
        end[-1].total += own;
        end[-1].size += fabs(own);
    }
    for (level_total *own = first; own != end; own++) {
        own->total = fabs(own->total) <= CANCELLATION * own->size ? 0 : own->total;
        first = first->cluster == own->cluster ? first : own;
        for (const level_total *other = first; other <= own; other++)
            sap_row(meat, own->level)[other->level] += scale * own->total * other->total;
        for (size_t j = 0; j < totals.columns; j++)
            sap_row(meat, levels.count + j)[own->level] +=
                scale * own->total * sap_row(totals, own->cluster)[j];
    }
}

sap_matrix sap_sandwich(sap_arena *arena, sap_matrix bread, sap_tall scores, const size_t *cluster_of,
                        size_t cluster_count, double scale)
{
    const sap_matrix meat = sap_matrix_new(arena, sap_tall_width(scores), sap_tall_width(scores));
    if (cluster_of) {
        const sap_matrix totals = cluster_totals(arena, scores.dense, cluster_of, cluster_count);
        for (size_t i = 0; i < totals.rows; i++)
            sap_add_outer(sap_corner(meat, scores.levels.count), scale, sap_row(totals, i), totals.columns);
        if (scores.levels.count)
            add_level_totals(arena, meat, scale, scores, cluster_of, totals);
    } else {
        for (size_t i = 0; i < scores.dense.rows; i++)
            sap_tall_add_outer(meat, scale, scores, i);
    }
    sap_mirror(meat);
    return sap_congruent(arena, bread, meat);
}
