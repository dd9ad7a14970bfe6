#include "report/model/grid.h"

#include <string.h>

size_t sap_grid_add_column(sap_grid *grid, sap_grid_column column)
{
    if (!column.heading)
        column.heading = "";
    SAP_PUSH(grid->arena, grid->columns, column);
    return grid->columns.count - 1;
}

size_t sap_grid_text_column(sap_grid *grid, const char *heading)
{
    return sap_grid_add_column(grid, (sap_grid_column){.heading = heading});
}

size_t sap_grid_number_column(sap_grid *grid, const char *heading)
{
    return sap_grid_add_column(grid, (sap_grid_column){.heading = heading, .align = SAP_ALIGN_NUMBER});
}

void sap_grid_add_row(sap_grid *grid, sap_row_style style, size_t indent, const char *label)
{
    const size_t width = grid->columns.count;
    SAP_PUSH(grid->arena, grid->rows,
             (sap_grid_row){
                 style, indent, {.capacity = width, .items = SAP_NEW(grid->arena, const char *, width)}});
    sap_grid_add_cell(grid, label);
}

void sap_grid_add_cell(sap_grid *grid, const char *text)
{
    sap_grid_set_cell(grid, grid->rows.items[grid->rows.count - 1].cells.count, text);
}

void sap_grid_set_cell(sap_grid *grid, size_t column, const char *text)
{
    sap_grid_row *row = &grid->rows.items[grid->rows.count - 1];
    while (row->cells.count <= column)
        SAP_PUSH(grid->arena, row->cells, NULL);
    row->cells.items[column] = text;
}

const char *sap_grid_spanner(const sap_grid_column *column, size_t tier)
{
    const char *text = !tier                         ? column->spanner
                       : tier <= column->above.count ? column->above.items[tier - 1]
                                                     : NULL;
    return text ? text : "";
}

const char *sap_grid_cell(const sap_grid_row *row, size_t column)
{
    return column < row->cells.count && row->cells.items[column] ? row->cells.items[column] : "";
}

static bool is_used(const sap_grid *grid, size_t column)
{
    for (size_t i = 0; i < grid->rows.count; i++)
        if (*sap_grid_cell(&grid->rows.items[i], column))
            return true;
    return false;
}

static void remove_column(sap_grid *grid, size_t column)
{
    sap_grid_column *columns = grid->columns.items;
    memmove(columns + column, columns + column + 1, (--grid->columns.count - column) * sizeof *columns);
    SAP_EACH(row, grid->rows) {
        const char **cells = row->cells.items;
        if (column < row->cells.count)
            memmove(cells + column, cells + column + 1, (--row->cells.count - column) * sizeof *cells);
    }
    if (column < grid->stub)
        grid->stub--;
}

void sap_grid_prune(sap_grid *grid)
{
    for (size_t column = grid->columns.count; column-- > 0;)
        if (grid->columns.items[column].optional && !is_used(grid, column))
            remove_column(grid, column);
}
