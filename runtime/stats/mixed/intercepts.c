#include "stats/mixed/intercepts.h"

#include <math.h>

static const double ROUNDING = 1e-8;

static size_t *last_rows(sap_arena *arena, sap_groups grouping, size_t rows)
{
    size_t *last = SAP_NEW(arena, size_t, grouping.count);
    for (size_t row = 0; row < rows; row++)
        last[grouping.of_row[row]] = row;
    return last;
}

static bool have_same_groups(sap_arena *arena, sap_groups a, sap_groups b, size_t rows)
{
    const size_t *last_a = last_rows(arena, a, rows), *last_b = last_rows(arena, b, rows);
    for (size_t row = 0; row < rows; row++)
        if (last_a[a.of_row[row]] != last_b[b.of_row[row]])
            return false;
    return true;
}

sap_intercept_state sap_judge_intercept(sap_arena *arena, const sap_groups *groupings, size_t count,
                                        const double *levels, size_t rows)
{
    const sap_groups own = groupings[count - 1];
    for (size_t g = 0; g + 1 < count; g++)
        if (have_same_groups(arena, groupings[g], own, rows))
            return SAP_INTERCEPT_REPEATED;
    if (!levels)
        return SAP_INTERCEPT_FREE;
    const size_t *last = last_rows(arena, own, rows);
    bool has_pair = false;
    for (size_t row = 0; row < rows; row++) {
        if (levels[row] != levels[last[own.of_row[row]]])
            return SAP_INTERCEPT_FREE;
        has_pair |= row != last[own.of_row[row]];
    }
    return has_pair ? SAP_INTERCEPT_INFINITE : SAP_INTERCEPT_UNPAIRED;
}

sap_matrix sap_absorbed_effects(sap_arena *arena, sap_matrix x, sap_matrix basis, sap_groups grouping)
{
    const sap_matrix totals = sap_matrix_new(arena, grouping.count, x.columns);
    double *sizes = SAP_NEW(arena, double, grouping.count);
    for (size_t row = 0; row < x.rows; row++) {
        sap_add_scaled(sap_row(totals, grouping.of_row[row]), 1, sap_row(x, row), x.columns);
        sizes[grouping.of_row[row]]++;
    }
    for (size_t g = 0; g < grouping.count; g++)
        if (sap_dot(sap_row(totals, g), sap_row(totals, g), x.columns) < (1 - ROUNDING) * sizes[g])
            return (sap_matrix){0};

    const sap_matrix effects = sap_matrix_new(arena, grouping.count, basis.rows);
    for (size_t j = 0; j < basis.rows; j++) {
        const double *recipe = sap_row(basis, j), length = sqrt(sap_dot(recipe, recipe, x.columns));
        for (size_t g = 0; g < grouping.count; g++) {
            const double move = sap_dot(recipe, sap_row(totals, g), x.columns);
            sap_row(effects, g)[j] = fabs(move) > ROUNDING * length * sqrt(sizes[g]) ? move : 0;
        }
    }
    return effects;
}
