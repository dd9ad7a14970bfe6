/* The rows of each sheet: its spanners and headings, and the body with what must stay together. */
#include "report/formats/measures.h"

#include "report/model/words.h"

/* A table, or a group within it, of no more rows is kept on one page. */
enum { FEW_ROWS = 8 };

/* The next `span` columns, of which the first is the sheet's `at`. */
static sap_sheet_cell *add_cell(const sap_grid_measures *m, const sap_sheet *sheet, sap_sheet_row *row,
                                size_t at, size_t span)
{
    const sap_sheet_cell *last = row->cells.count ? &row->cells.items[row->cells.count - 1] : NULL;
    sap_sheet_cell cell = {.span = span,
                           .left = last ? last->left + last->width : 0,
                           .size = m->ruler->font.size,
                           .is_bold = row->is_header};
    for (size_t i = at; i < at + span; i++)
        cell.width += sheet->widths.items[i];
    SAP_PUSH(m->arena, row->cells, cell);
    return &row->cells.items[row->cells.count - 1];
}

static void add_spanners(const sap_grid_measures *m, const column_list *columns, size_t tier,
                         sap_sheet *sheet)
{
    sap_sheet_row spanners = {.is_header = true, .stays_with_next = true};
    bool has_spanner = false;
    for (size_t at = 0, span = 0; at < columns->count; at += span) {
        const size_t end = sap_spanner_end(m, columns->items[at], tier);
        for (span = 1; at + span < columns->count && columns->items[at + span] < end;)
            span++;
        sap_sheet_cell *cell = add_cell(m, sheet, &spanners, at, span);
        cell->text = sap_grid_spanner(&m->grid->columns.items[columns->items[at]], tier);
        cell->centred = cell->is_spanner = *cell->text;
        has_spanner |= cell->is_spanner;
    }
    if (has_spanner)
        SAP_PUSH(m->arena, sheet->rows, spanners);
}

static void add_headers(const sap_grid_measures *m, const column_list *columns, sap_sheet *sheet)
{
    for (size_t tier = m->tiers; tier-- > 0;)
        add_spanners(m, columns, tier, sheet);
    sap_sheet_row headings = {.is_header = true, .stays_with_next = true};
    bool has_heading = false;
    for (size_t at = 0; at < columns->count; at++) {
        sap_sheet_cell *cell = add_cell(m, sheet, &headings, at, 1);
        cell->text = m->grid->columns.items[columns->items[at]].heading;
        cell->centred = m->extents[columns->items[at]].is_number;
        has_heading |= *cell->text != '\0';
    }
    if (has_heading)
        SAP_PUSH(m->arena, sheet->rows, headings);
    sheet->header_rows = sheet->rows.count;
}

static bool opens_group(const sap_grid_row *row, const sap_grid_row *previous, bool has_children)
{
    if (!previous || row->indent > previous->indent)
        return false;
    return row->indent == 0 && ((row->style == SAP_ROW_HEADING && has_children) || previous->indent > 0);
}

/* The row after the last that is indented under this one. */
static const sap_grid_row *rows_end(const sap_grid_measures *m, const sap_grid_row *row)
{
    const sap_grid_row *next = row + 1;
    while (next < m->grid->rows.items + m->grid->rows.count && next->indent > row->indent)
        next++;
    return next;
}

/* Whether the row, or one indented under it, has a cell in these columns. */
static bool has_cells(const sap_grid_measures *m, const column_list *columns, const sap_grid_row *row)
{
    for (const sap_grid_row *end = rows_end(m, row); row < end; row++)
        SAP_EACH(column, *columns)
            if (*column >= m->stub && *sap_grid_cell(row, *column))
                return true;
    return false;
}

/* `paths` holds, for each indent so far, the labels that lead to the last row there. */
typedef SAP_VECTOR(const char *) path_list;

static const char *enter_row(const sap_grid_measures *m, path_list *paths, const sap_grid_row *row,
                             bool has_children)
{
    paths->count = row->indent < paths->count ? row->indent : paths->count;
    const char *within = paths->count ? paths->items[paths->count - 1] : NULL, *path = within;
    for (size_t column = 0; has_children && (!column || column < m->stub); column++) {
        path = sap_joined(m->arena, path, " / ", sap_grid_cell(row, column));
        if (*sap_grid_cell(row, column))
            SAP_PUSH(m->arena, *paths, path);
    }
    return within;
}

static void add_body(const sap_grid_measures *m, const column_list *columns, sap_sheet *sheet)
{
    const sap_grid_row *previous = NULL, *end = m->grid->rows.items + m->grid->rows.count;
    const sap_grid_row *kept_until = m->grid->rows.count <= FEW_ROWS ? end : m->grid->rows.items;
    const bool drops_empty = m->grid->is_sparse && columns->count < m->grid->columns.count;
    path_list paths = {0};
    SAP_EACH(row, m->grid->rows) {
        if (drops_empty && !has_cells(m, columns, row))
            continue;
        const bool has_children = row + 1 < end && row[1].indent > row->indent;
        if (previous)
            sheet->rows.items[sheet->rows.count - 1].stays_with_next =
                row < kept_until || row->indent > previous->indent || row + 1 == end;
        if (row >= kept_until && rows_end(m, row) - row <= FEW_ROWS)
            kept_until = rows_end(m, row);
        sap_sheet_row placed = {
            .source = row,
            .within = enter_row(m, &paths, row, has_children),
            .is_alert = row->style == SAP_ROW_ALERT,
            .opens_group = opens_group(row, previous, has_children),
        };
        SAP_PUSH(m->arena, sheet->rows, placed);
        previous = row;
    }
}

static sap_sheet make_sheet(const sap_grid_measures *m, size_t begin, size_t end)
{
    column_list columns = {0};
    for (size_t column = 0; column < end; column++)
        if (column < m->stub || column >= begin)
            SAP_PUSH(m->arena, columns, column);
    sap_sheet sheet = {
        .caption = begin > m->stub ? "Further columns" : NULL, .measures = m, .columns = columns.items};
    sheet.rows.capacity = m->tiers + 1 + m->grid->rows.count;
    sheet.rows.items = SAP_NEW(m->arena, sap_sheet_row, sheet.rows.capacity);
    sap_share_room(m, &columns, &sheet);
    add_headers(m, &columns, &sheet);
    add_body(m, &columns, &sheet);
    return sheet;
}

sap_sheet_row sap_placed_row(sap_arena *arena, const sap_sheet *sheet, size_t at)
{
    sap_sheet_row row = sheet->rows.items[at];
    if (!row.source)
        return row;
    sap_grid_measures m = *sheet->measures;
    m.arena = arena;
    const size_t count = sheet->widths.count, span = sap_spans_all(row.source) ? count : 1;
    row.cells.capacity = count / span;
    row.cells.items = SAP_NEW(arena, sap_sheet_cell, row.cells.capacity);
    for (size_t i = 0; i < count; i += span)
        sap_place_cell(&m, row.source, span > 1 ? 0 : sheet->columns[i], add_cell(&m, sheet, &row, i, span));
    return row;
}

sap_sheet_row sap_continuing_row(sap_arena *arena, const sap_sheet *sheet, size_t first)
{
    const char *within = sheet->rows.items[first].within;
    sap_sheet_row row = {.stays_with_next = true};
    if (within)
        SAP_PUSH(arena, row.cells,
                 (sap_sheet_cell){sap_joined(arena, within, " ", "(continued)"), sheet->widths.count,
                                  .width = sheet->width, .size = sheet->measures->ruler->font.size,
                                  .is_bold = true});
    return row;
}

sap_sheets sap_lay_out(sap_arena *arena, const sap_grid *grid, const sap_ruler *ruler)
{
    const sap_grid_measures *m = sap_measure_grid(arena, grid, ruler);
    sap_sheets sheets = {0};
    size_t begin = m->stub;
    do {
        const size_t end = sap_sheet_end(m, begin);
        SAP_PUSH(arena, sheets, make_sheet(m, begin, end));
        begin = end;
    } while (begin < grid->columns.count);
    return sheets;
}
