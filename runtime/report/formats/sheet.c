/* Measures each column, chooses where to split, shares out the room, then places the cells. */
#include "report/formats/sheet.h"

#include "report/model/words.h"

#include <math.h>
#include <string.h>

/* Shares of the room: below which the stub, and other text, is not wrapped; and the most that any column, or
 * the whole stub, may insist on. */
static const double stub_share = 0.25, text_share = 0.13, widest_share = 0.4;

/* A table, or a group within it, of no more rows is kept on one page. */
enum { FEW_ROWS = 8 };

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
} layout;

static double up(const layout *l, double length)
{
    return l->ruler->whole ? ceil(length - 1e-9) : length;
}

static double down(const layout *l, double length)
{
    return l->ruler->whole ? floor(length + 1e-9) : length;
}

static double measure_start(const layout *l, const char *text, size_t length, bool bold)
{
    if (!text[length])
        return l->ruler->measure(l->ruler, text, bold);
    const sap_mark mark = sap_arena_mark(l->arena);
    const double width = l->ruler->measure(l->ruler, sap_copy_bytes(l->arena, text, length), bold);
    sap_arena_release(l->arena, mark);
    return width;
}

/* The widest of the pieces between `breaks`. */
static double widest(const layout *l, const char *text, const char *breaks, bool bold)
{
    double width = 0;
    while (*text) {
        const size_t length = strcspn(text, breaks);
        width = fmax(width, measure_start(l, text, length, bold));
        text += length + (text[length] != '\0');
    }
    return width;
}

static double before_point(const layout *l, const char *text, bool bold)
{
    return measure_start(l, text, strcspn(text, ". ,/\n"), bold);
}

static bool is_bold(const sap_grid_row *row, size_t column)
{
    return row->style == SAP_ROW_ALERT || (row->style == SAP_ROW_HEADING && column == 0);
}

/* A heading without cells of its own takes the whole row. */
static bool spans_all(const sap_grid_row *row)
{
    for (size_t column = 1; column < row->cells.count; column++)
        if (*sap_grid_cell(row, column))
            return false;
    return row->style == SAP_ROW_HEADING;
}

static double indent_of(const layout *l, const sap_grid_row *row, size_t column)
{
    return column ? 0 : (double)row->indent * l->ruler->step;
}

static extent measure_numbers(const layout *l, size_t column)
{
    extent e = {.is_number = true};
    SAP_EACH(row, l->grid->rows) {
        const char *text = sap_grid_cell(row, column);
        const double before = before_point(l, text, is_bold(row, column));
        e.before = fmax(e.before, before);
        e.after = fmax(e.after, l->ruler->measure(l->ruler, text, is_bold(row, column)) - before);
        e.is_number &= !strchr(text, '\n');
    }
    e.least = e.natural = e.before + e.after;
    e.is_number &= e.least <= widest_share * l->ruler->room;
    return e;
}

static extent measure_words(const layout *l, size_t column)
{
    const double decent = (column < l->stub ? stub_share : text_share) * l->ruler->room;
    extent e = {0};
    SAP_EACH(row, l->grid->rows) {
        if (spans_all(row)) {
            const bool is_unheaded_stub = !column && !*l->grid->columns.items[0].heading;
            e.natural = fmax(
                e.natural, is_unheaded_stub ? fmin(widest(l, sap_grid_cell(row, 0), "\n", true), decent) : 0);
            continue;
        }
        const char *text = sap_grid_cell(row, column);
        const double indent = indent_of(l, row, column);
        const double width = indent + widest(l, text, "\n", is_bold(row, column));
        e.natural = fmax(e.natural, width);
        e.least = fmax(e.least, fmin(width, decent));
        if (width > decent)
            e.least = fmax(e.least, indent + widest(l, text, " \n", is_bold(row, column)));
    }
    return e;
}

static extent measure_column(const layout *l, size_t column)
{
    const sap_grid_column *about = &l->grid->columns.items[column];
    extent e = {0};
    if (about->align == SAP_ALIGN_NUMBER)
        e = measure_numbers(l, column);
    if (!e.is_number)
        e = measure_words(l, column);
    const double most = widest_share * l->ruler->room / (double)(column < l->stub ? l->stub : 1);
    const double least = fmin(fmax(e.least, widest(l, about->heading, " \n", true)), most);
    e.least = up(l, fmax(fmax(least, e.is_number ? e.least : 0), l->ruler->step));
    e.natural = up(l, fmax(fmax(e.natural, e.least), widest(l, about->heading, "\n", true)));
    return e;
}

static const char *spanner_of(const layout *l, size_t column, size_t tier)
{
    return sap_grid_spanner(&l->grid->columns.items[column], tier);
}

static bool share_spanners(const layout *l, size_t a, size_t b, size_t tier)
{
    while (tier < l->tiers && sap_same(spanner_of(l, a, tier), spanner_of(l, b, tier)))
        tier++;
    return tier == l->tiers;
}

/* The column after the last that shares this one's spanner of that tier, and those above it. */
static size_t group_end(const layout *l, size_t column, size_t tier)
{
    size_t end = column + 1;
    while (*spanner_of(l, column, tier) && end < l->grid->columns.count &&
           share_spanners(l, column, end, tier))
        end++;
    return end;
}

static void widen_for_spanner(const layout *l, size_t begin, size_t tier)
{
    const size_t end = group_end(l, begin, tier);
    const char *spanner = spanner_of(l, begin, tier);
    const double count = (double)(end - begin), inner_gaps = (count - 1) * l->ruler->gap;
    double least = fmin(widest(l, spanner, " \n", true), stub_share * l->ruler->room) - inner_gaps;
    double natural = widest(l, spanner, "\n", true) - inner_gaps;
    for (size_t column = begin; column < end; column++) {
        least -= l->extents[column].least;
        natural -= l->extents[column].natural;
    }
    for (size_t column = begin; column < end; column++) {
        extent *e = &l->extents[column];
        e->least += up(l, fmax(least, 0) / count);
        e->natural = fmax(e->least, e->natural + up(l, fmax(natural, 0) / count));
    }
}

static double least_of(const layout *l, size_t begin, size_t end)
{
    double least = 0;
    for (size_t column = begin; column < end; column++)
        least += l->extents[column].least + l->ruler->gap;
    return least;
}

/* The column after the last that fits beside the stub. A spanner is split only if it cannot fit alone. */
static size_t sheet_end(const layout *l, size_t begin)
{
    const double room = l->ruler->room - least_of(l, 0, l->stub);
    const size_t count = l->grid->columns.count;
    size_t end = begin;
    for (size_t tier = l->tiers; end == begin && tier-- > 0;)
        while (end < count && least_of(l, begin, group_end(l, end, tier)) <= room)
            end = group_end(l, end, tier);
    if (end == begin)
        while (end < count && (end == begin || least_of(l, begin, end + 1) <= room))
            end++;
    return end;
}

/* Columns that need little to stay unwrapped get it first; what is left goes to the others in proportion. */
static void share_room(const layout *l, const column_list *columns, sap_sheet *sheet)
{
    double spare = l->ruler->room, wanted = 0;
    SAP_EACH(column, *columns)
        spare -= l->extents[*column].least + l->ruler->gap;
    const double little = fmax(spare, 0) / (double)columns->count;
    SAP_EACH(column, *columns) {
        const double want = l->extents[*column].natural - l->extents[*column].least;
        spare -= want <= little ? want : 0;
        wanted += want <= little ? 0 : want;
    }
    const double granted = wanted > spare ? fmax(spare, 0) / fmax(wanted, 1e-9) : 1;
    const double extra = fmin(fmax(spare - wanted, 0) / (double)columns->count, l->ruler->stretch);
    SAP_EACH(column, *columns) {
        const extent *e = &l->extents[*column];
        const double want = e->natural - e->least;
        const double width =
            e->least + down(l, (want <= little ? want : want * granted) + extra) + l->ruler->gap;
        SAP_PUSH(l->arena, sheet->widths, width);
        sheet->width += width;
    }
}

/* The next `span` columns, of which the first is the sheet's `at`. */
static sap_sheet_cell *add_cell(const layout *l, const sap_sheet *sheet, sap_sheet_row *row, size_t at,
                                size_t span)
{
    const sap_sheet_cell *last = row->cells.count ? &row->cells.items[row->cells.count - 1] : NULL;
    sap_sheet_cell cell = {.span = span,
                           .left = last ? last->left + last->width : 0,
                           .size = l->ruler->font.size,
                           .is_bold = row->is_header};
    for (size_t i = at; i < at + span; i++)
        cell.width += sheet->widths.items[i];
    SAP_PUSH(l->arena, row->cells, cell);
    return &row->cells.items[row->cells.count - 1];
}

static void add_spanners(const layout *l, const column_list *columns, size_t tier, sap_sheet *sheet)
{
    sap_sheet_row spanners = {.is_header = true, .stays_with_next = true};
    bool has_spanner = false;
    for (size_t at = 0, span = 0; at < columns->count; at += span) {
        const size_t end = group_end(l, columns->items[at], tier);
        for (span = 1; at + span < columns->count && columns->items[at + span] < end;)
            span++;
        sap_sheet_cell *cell = add_cell(l, sheet, &spanners, at, span);
        cell->text = spanner_of(l, columns->items[at], tier);
        cell->centred = cell->is_spanner = *cell->text;
        has_spanner |= cell->is_spanner;
    }
    if (has_spanner)
        SAP_PUSH(l->arena, sheet->rows, spanners);
}

static void add_headers(const layout *l, const column_list *columns, sap_sheet *sheet)
{
    for (size_t tier = l->tiers; tier-- > 0;)
        add_spanners(l, columns, tier, sheet);
    sap_sheet_row headings = {.is_header = true, .stays_with_next = true};
    bool has_heading = false;
    for (size_t at = 0; at < columns->count; at++) {
        sap_sheet_cell *cell = add_cell(l, sheet, &headings, at, 1);
        cell->text = l->grid->columns.items[columns->items[at]].heading;
        cell->centred = l->extents[columns->items[at]].is_number;
        has_heading |= *cell->text != '\0';
    }
    if (has_heading)
        SAP_PUSH(l->arena, sheet->rows, headings);
    sheet->header_rows = sheet->rows.count;
}

static void place(const layout *l, const sap_grid_row *row, size_t column, sap_sheet_cell *cell)
{
    const extent *e = &l->extents[column];
    const double inner = cell->width - l->ruler->gap;
    cell->text = sap_grid_cell(row, column);
    cell->is_bold = is_bold(row, column);
    cell->is_number = e->is_number && cell->span == 1;
    if (!cell->is_number)
        cell->indent = fmin(indent_of(l, row, column), down(l, inner / 2));
    else if (*cell->text)
        cell->indent = down(l, (inner - e->before - e->after) / 2) + e->before -
                       before_point(l, cell->text, cell->is_bold);
}

static bool opens_group(const sap_grid_row *row, const sap_grid_row *previous, bool has_children)
{
    if (!previous || row->indent > previous->indent)
        return false;
    return row->indent == 0 && ((row->style == SAP_ROW_HEADING && has_children) || previous->indent > 0);
}

/* The row after the last that is indented under this one. */
static const sap_grid_row *rows_end(const layout *l, const sap_grid_row *row)
{
    const sap_grid_row *next = row + 1;
    while (next < l->grid->rows.items + l->grid->rows.count && next->indent > row->indent)
        next++;
    return next;
}

/* Whether the row, or one indented under it, has a cell in these columns. */
static bool has_cells(const layout *l, const column_list *columns, const sap_grid_row *row)
{
    for (const sap_grid_row *end = rows_end(l, row); row < end; row++)
        SAP_EACH(column, *columns)
            if (*column >= l->stub && *sap_grid_cell(row, *column))
                return true;
    return false;
}

/* `paths` holds, for each indent so far, the labels that lead to the last row there. */
typedef SAP_VECTOR(const char *) path_list;

static const char *enter_row(const layout *l, path_list *paths, const sap_grid_row *row, bool has_children)
{
    paths->count = row->indent < paths->count ? row->indent : paths->count;
    const char *within = paths->count ? paths->items[paths->count - 1] : NULL, *path = within;
    for (size_t column = 0; has_children && (!column || column < l->stub); column++) {
        path = sap_joined(l->arena, path, " / ", sap_grid_cell(row, column));
        if (*sap_grid_cell(row, column))
            SAP_PUSH(l->arena, *paths, path);
    }
    return within;
}

static void add_body(const layout *l, const column_list *columns, sap_sheet *sheet)
{
    const sap_grid_row *previous = NULL, *end = l->grid->rows.items + l->grid->rows.count;
    const sap_grid_row *kept_until = l->grid->rows.count <= FEW_ROWS ? end : l->grid->rows.items;
    const bool drops_empty = l->grid->is_sparse && columns->count < l->grid->columns.count;
    path_list paths = {0};
    SAP_EACH(row, l->grid->rows) {
        if (drops_empty && !has_cells(l, columns, row))
            continue;
        const bool has_children = row + 1 < end && row[1].indent > row->indent;
        if (previous)
            sheet->rows.items[sheet->rows.count - 1].stays_with_next =
                row < kept_until || row->indent > previous->indent || row + 1 == end;
        if (row >= kept_until && rows_end(l, row) - row <= FEW_ROWS)
            kept_until = rows_end(l, row);
        sap_sheet_row placed = {
            .source = row,
            .within = enter_row(l, &paths, row, has_children),
            .is_alert = row->style == SAP_ROW_ALERT,
            .opens_group = opens_group(row, previous, has_children),
        };
        SAP_PUSH(l->arena, sheet->rows, placed);
        previous = row;
    }
}

static sap_sheet make_sheet(const layout *l, size_t begin, size_t end)
{
    column_list columns = {0};
    for (size_t column = 0; column < end; column++)
        if (column < l->stub || column >= begin)
            SAP_PUSH(l->arena, columns, column);
    sap_sheet sheet = {
        .caption = begin > l->stub ? "Further columns" : NULL, .measures = l, .columns = columns.items};
    sheet.rows.capacity = l->tiers + 1 + l->grid->rows.count;
    sheet.rows.items = SAP_NEW(l->arena, sap_sheet_row, sheet.rows.capacity);
    share_room(l, &columns, &sheet);
    add_headers(l, &columns, &sheet);
    add_body(l, &columns, &sheet);
    return sheet;
}

sap_sheet_row sap_placed_row(sap_arena *arena, const sap_sheet *sheet, size_t at)
{
    sap_sheet_row row = sheet->rows.items[at];
    if (!row.source)
        return row;
    layout l = *sheet->measures;
    l.arena = arena;
    const size_t count = sheet->widths.count, span = spans_all(row.source) ? count : 1;
    row.cells.capacity = count / span;
    row.cells.items = SAP_NEW(arena, sap_sheet_cell, row.cells.capacity);
    for (size_t i = 0; i < count; i += span)
        place(&l, row.source, span > 1 ? 0 : sheet->columns[i], add_cell(&l, sheet, &row, i, span));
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
    const size_t count = grid->columns.count;
    sap_ruler *own = SAP_COPY(arena, sap_ruler, ruler, 1);
    layout *l = SAP_NEW(arena, layout, 1);
    *l =
        (layout){arena, grid, own, SAP_NEW(arena, extent, count), grid->stub < count ? grid->stub : count, 1};
    SAP_EACH(column, grid->columns)
        l->tiers = column->above.count < l->tiers ? l->tiers : column->above.count + 1;
    for (size_t column = 0; column < count; column++)
        l->extents[column] = measure_column(l, column);
    for (size_t tier = 0; tier < l->tiers; tier++)
        for (size_t column = 0; column < count; column = group_end(l, column, tier))
            widen_for_spanner(l, column, tier);
    if (least_of(l, 0, count) > own->room && least_of(l, 0, count) <= own->limit)
        own->room = own->limit;

    sap_sheets sheets = {0};
    size_t begin = l->stub;
    do {
        const size_t end = sheet_end(l, begin);
        SAP_PUSH(arena, sheets, make_sheet(l, begin, end));
        begin = end;
    } while (begin < count);
    return sheets;
}
