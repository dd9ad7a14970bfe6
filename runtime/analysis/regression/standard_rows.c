#include "analysis/regression/standard_rows.h"

#include "stats/regression/likelihood_fit.h"

/* The untreated have no level of the other treatments. In a treated arm they are shared among those that the
 * treated have, for each of which one row stands. */
typedef struct {
    size_t row;
    double share;
} regimen;
typedef SAP_VECTOR(regimen) regimens;

static bool has_same_others(const sap_design_matrix *design, size_t a, size_t b)
{
    SAP_EACH(p, design->predictors)
        if (p->is_treatment && p != design->untreated && p->codes[a] != p->codes[b])
            return false;
    return true;
}

static regimens regimens_of(sap_arena *arena, const sap_design_matrix *design, const double *shares)
{
    regimens found = {0};
    double total = 0;
    for (size_t row = 0; row < design->row_count; row++) {
        if (shares[row] == 0 || sap_row_is_untreated(design, row))
            continue;
        size_t i = 0;
        while (i < found.count && !has_same_others(design, found.items[i].row, row))
            i++;
        if (i == found.count)
            SAP_PUSH(arena, found, (regimen){row, 0});
        found.items[i].share += shares[row];
        total += shares[row];
    }
    SAP_EACH(each, found)
        each->share /= total;
    return found;
}

sap_standard_rows sap_standard_rows_of(sap_arena *arena, const sap_design_matrix *design, sap_cell cell,
                                       const double *weights)
{
    double *shares = SAP_NEW(arena, double, design->row_count), total = 0;
    bool is_seen = false;
    for (size_t row = 0; row < design->row_count; row++) {
        sap_cell own = cell;
        own.arm = cell.treatment && cell.treatment->codes ? cell.treatment->codes[row] : cell.arm;
        total += shares[row] = sap_cell_holds(design, own, row) ? sap_or_one(weights, row) : 0;
        is_seen |= sap_cell_holds(design, cell, row);
    }
    const bool is_treated =
        design->untreated && cell.treatment == design->untreated && cell.arm != design->untreated_level;
    const regimens shared = is_treated ? regimens_of(arena, design, shares) : (regimens){0};
    sap_standard_rows rows = {0};
    for (size_t row = 0; is_seen && row < design->row_count; row++) {
        regimen own = {row, 1};
        const regimens taken =
            is_treated && sap_row_is_untreated(design, row) ? shared : (regimens){1, 1, &own};
        for (size_t i = 0; i < taken.count && shares[row] != 0; i++)
            SAP_PUSH(arena, rows,
                     (sap_standard_row){row, taken.items[i].row, taken.items[i].share * shares[row] / total});
    }
    return rows;
}
