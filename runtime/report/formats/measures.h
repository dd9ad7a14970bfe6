/* The widths of a grid's columns: what each needs, where the grid splits, and what each is given. */
#ifndef SAP_REPORT_FORMATS_MEASURES_H
#define SAP_REPORT_FORMATS_MEASURES_H

#include "report/formats/sheet.h"

/* Widths are without the gap. */
typedef struct {
    double least;         /* wrapped as far as is decent */
    double natural;       /* not wrapped */
    double before, after; /* the decimal point */
    bool is_number;
} extent;

typedef SAP_VECTOR(size_t) column_list;

typedef struct sap_grid_measures {
    sap_arena *arena;
    const sap_grid *grid;
    const sap_ruler *ruler;
    extent *extents;
    size_t stub;
    size_t tiers; /* of spanners */
} sap_grid_measures;

const sap_grid_measures *sap_measure_grid(sap_arena *arena, const sap_grid *grid, const sap_ruler *ruler);

/* A heading without cells of its own takes the whole row. */
bool sap_spans_all(const sap_grid_row *row);

/* The column after the last that shares this one's spanner of that tier, and those above it. */
size_t sap_spanner_end(const sap_grid_measures *m, size_t column, size_t tier);

/* The column after the last that fits beside the stub. A spanner is split only if it cannot fit alone. */
size_t sap_sheet_end(const sap_grid_measures *m, size_t begin);

/* Columns that need little to stay unwrapped get it first; what is left goes to the others in proportion. */
void sap_share_room(const sap_grid_measures *m, const column_list *columns, sap_sheet *sheet);

void sap_place_cell(const sap_grid_measures *m, const sap_grid_row *row, size_t column, sap_sheet_cell *cell);

#endif
