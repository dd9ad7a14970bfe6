#include "stats/regression/sandwich.h"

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

sap_matrix sap_sandwich(sap_arena *arena, sap_matrix bread, sap_matrix scores, const size_t *cluster_of,
                        size_t cluster_count, double scale)
{
    const sap_matrix totals = cluster_of ? cluster_totals(arena, scores, cluster_of, cluster_count) : scores;
    const sap_matrix meat = sap_matrix_new(arena, scores.columns, scores.columns);
    for (size_t i = 0; i < totals.rows; i++)
        sap_add_outer(meat, scale, sap_row(totals, i), totals.columns);
    sap_mirror(meat);
    return sap_congruent(arena, bread, meat);
}
