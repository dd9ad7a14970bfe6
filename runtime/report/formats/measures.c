#include "report/formats/measures.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Shares of the room: below which the stub, and other text, is not wrapped; and the most that any column, or
 * the whole stub, may insist on. */
static const double stub_share = 0.25, text_share = 0.13, widest_share = 0.4;

static double up(const sap_grid_measures *m, double length)
{
    return m->ruler->whole ? ceil(length - 1e-9) : length;
}

static double down(const sap_grid_measures *m, double length)
{
    return m->ruler->whole ? floor(length + 1e-9) : length;
}

static double measure_start(const sap_grid_measures *m, const char *text, size_t length, bool bold)
{
    if (!text[length])
        return m->ruler->measure(m->ruler, text, bold);
    const sap_mark mark = sap_arena_mark(m->arena);
    const double width = m->ruler->measure(m->ruler, sap_copy_bytes(m->arena, text, length), bold);
    sap_arena_release(m->arena, mark);
    return width;
}

/* The widest of the pieces between `breaks`. */
static double widest(const sap_grid_measures *m, const char *text, const char *breaks, bool bold)
{
    double width = 0;
    while (*text) {
        const size_t length = strcspn(text, breaks);
        width = fmax(width, measure_start(m, text, length, bold));
        text += length + (text[length] != '\0');
    }
    return width;
}

static double before_point(const sap_grid_measures *m, const char *text, bool bold)
{
    return measure_start(m, text, strcspn(text, ". ,/\n"), bold);
}

static bool is_bold(const sap_grid_row *row, size_t column)
{
    return row->style == SAP_ROW_ALERT || (row->style == SAP_ROW_HEADING && column == 0);
}

bool sap_spans_all(const sap_grid_row *row)
{
    for (size_t column = 1; column < row->cells.count; column++)
        if (*sap_grid_cell(row, column))
            return false;
    return row->style == SAP_ROW_HEADING;
}

static double indent_of(const sap_grid_measures *m, const sap_grid_row *row, size_t column)
{
    return column ? 0 : (double)row->indent * m->ruler->step;
}

/* Long words among numbers, such as an ordinal's median and range, wrap and leave the numbers aligned. */
static bool is_phrase(const sap_grid_measures *m, const char *text)
{
    return isalpha((unsigned char)*text) &&
           m->ruler->measure(m->ruler, text, false) > stub_share * m->ruler->room;
}

static extent measure_numbers(const sap_grid_measures *m, size_t column)
{
    extent e = {.is_number = true};
    SAP_EACH(row, m->grid->rows) {
        const char *text = sap_grid_cell(row, column);
        if (is_phrase(m, text)) {
            e.least = fmax(e.least, widest(m, text, " \n", is_bold(row, column)));
            continue;
        }
        const double before = before_point(m, text, is_bold(row, column));
        e.before = fmax(e.before, before);
        e.after = fmax(e.after, m->ruler->measure(m->ruler, text, is_bold(row, column)) - before);
        e.is_number &= !strchr(text, '\n');
    }
    e.least = e.natural = fmax(e.least, e.before + e.after);
    e.is_number &= e.least <= widest_share * m->ruler->room;
    return e;
}

static extent measure_words(const sap_grid_measures *m, size_t column)
{
    const double decent = (column < m->stub ? stub_share : text_share) * m->ruler->room;
    extent e = {0};
    SAP_EACH(row, m->grid->rows) {
        if (sap_spans_all(row)) {
            const bool is_unheaded_stub = !column && !*m->grid->columns.items[0].heading;
            e.natural = fmax(
                e.natural, is_unheaded_stub ? fmin(widest(m, sap_grid_cell(row, 0), "\n", true), decent) : 0);
            continue;
        }
        const char *text = sap_grid_cell(row, column);
        const double indent = indent_of(m, row, column);
        const double width = indent + widest(m, text, "\n", is_bold(row, column));
        e.natural = fmax(e.natural, width);
        e.least = fmax(e.least, fmin(width, decent));
        if (width > decent)
            e.least = fmax(e.least, indent + widest(m, text, " \n", is_bold(row, column)));
    }
    return e;
}

static extent measure_column(const sap_grid_measures *m, size_t column)
{
    const sap_grid_column *about = &m->grid->columns.items[column];
    extent e = {0};
    if (about->align == SAP_ALIGN_NUMBER)
        e = measure_numbers(m, column);
    if (!e.is_number)
        e = measure_words(m, column);
    const double most = widest_share * m->ruler->room / (double)(column < m->stub ? m->stub : 1);
    const double least = fmin(fmax(e.least, widest(m, about->heading, " \n", true)), most);
    e.least = up(m, fmax(fmax(least, e.is_number ? e.least : 0), m->ruler->step));
    e.natural = up(m, fmax(fmax(e.natural, e.least), widest(m, about->heading, "\n", true)));
    return e;
}

static const char *spanner_of(const sap_grid_measures *m, size_t column, size_t tier)
{
    return sap_grid_spanner(&m->grid->columns.items[column], tier);
}

static bool share_spanners(const sap_grid_measures *m, size_t a, size_t b, size_t tier)
{
    while (tier < m->tiers && sap_same(spanner_of(m, a, tier), spanner_of(m, b, tier)))
        tier++;
    return tier == m->tiers;
}

size_t sap_spanner_end(const sap_grid_measures *m, size_t column, size_t tier)
{
    size_t end = column + 1;
    while (*spanner_of(m, column, tier) && end < m->grid->columns.count &&
           share_spanners(m, column, end, tier))
        end++;
    return end;
}

static void widen_for_spanner(const sap_grid_measures *m, size_t begin, size_t tier)
{
    const size_t end = sap_spanner_end(m, begin, tier);
    const char *spanner = spanner_of(m, begin, tier);
    const double count = (double)(end - begin), inner_gaps = (count - 1) * m->ruler->gap;
    double least = fmin(widest(m, spanner, " \n", true), stub_share * m->ruler->room) - inner_gaps;
    double natural = widest(m, spanner, "\n", true) - inner_gaps;
    for (size_t column = begin; column < end; column++) {
        least -= m->extents[column].least;
        natural -= m->extents[column].natural;
    }
    for (size_t column = begin; column < end; column++) {
        extent *e = &m->extents[column];
        e->least += up(m, fmax(least, 0) / count);
        e->natural = fmax(e->least, e->natural + up(m, fmax(natural, 0) / count));
    }
}

static double least_of(const sap_grid_measures *m, size_t begin, size_t end)
{
    double least = 0;
    for (size_t column = begin; column < end; column++)
        least += m->extents[column].least + m->ruler->gap;
    return least;
}

size_t sap_sheet_end(const sap_grid_measures *m, size_t begin)
{
    const double room = m->ruler->room - least_of(m, 0, m->stub);
    const size_t count = m->grid->columns.count;
    size_t end = begin;
    for (size_t tier = m->tiers; end == begin && tier-- > 0;)
        while (end < count && least_of(m, begin, sap_spanner_end(m, end, tier)) <= room)
            end = sap_spanner_end(m, end, tier);
    if (end == begin)
        while (end < count && (end == begin || least_of(m, begin, end + 1) <= room))
            end++;
    return end;
}

void sap_share_room(const sap_grid_measures *m, const column_list *columns, sap_sheet *sheet)
{
    double spare = m->ruler->room, wanted = 0;
    SAP_EACH(column, *columns)
        spare -= m->extents[*column].least + m->ruler->gap;
    const double little = fmax(spare, 0) / (double)columns->count;
    SAP_EACH(column, *columns) {
        const double want = m->extents[*column].natural - m->extents[*column].least;
        spare -= want <= little ? want : 0;
        wanted += want <= little ? 0 : want;
    }
    const double granted = wanted > spare ? fmax(spare, 0) / fmax(wanted, 1e-9) : 1;
    const double extra = fmin(fmax(spare - wanted, 0) / (double)columns->count, m->ruler->stretch);
    SAP_EACH(column, *columns) {
        const extent *e = &m->extents[*column];
        const double want = e->natural - e->least;
        const double width =
            e->least + down(m, (want <= little ? want : want * granted) + extra) + m->ruler->gap;
        SAP_PUSH(m->arena, sheet->widths, width);
        sheet->width += width;
    }
}

void sap_place_cell(const sap_grid_measures *m, const sap_grid_row *row, size_t column, sap_sheet_cell *cell)
{
    const extent *e = &m->extents[column];
    const double inner = cell->width - m->ruler->gap;
    cell->text = sap_grid_cell(row, column);
    cell->is_bold = is_bold(row, column);
    cell->is_number = e->is_number && cell->span == 1 && !is_phrase(m, cell->text);
    if (!cell->is_number)
        cell->indent = fmin(indent_of(m, row, column), down(m, inner / 2));
    else if (*cell->text)
        cell->indent = down(m, (inner - e->before - e->after) / 2) + e->before -
                       before_point(m, cell->text, cell->is_bold);
}

const sap_grid_measures *sap_measure_grid(sap_arena *arena, const sap_grid *grid, const sap_ruler *ruler)
{
    const size_t count = grid->columns.count;
    sap_ruler *own = SAP_COPY(arena, sap_ruler, ruler, 1);
    const size_t stub = grid->stub < count ? grid->stub : count;
    sap_grid_measures *m = SAP_NEW(arena, sap_grid_measures, 1);
    *m = (sap_grid_measures){arena, grid, own, SAP_NEW(arena, extent, count), stub, 1};
    SAP_EACH(column, grid->columns)
        m->tiers = column->above.count < m->tiers ? m->tiers : column->above.count + 1;
    for (size_t column = 0; column < count; column++)
        m->extents[column] = measure_column(m, column);
    for (size_t tier = 0; tier < m->tiers; tier++)
        for (size_t column = 0; column < count; column = sap_spanner_end(m, column, tier))
            widen_for_spanner(m, column, tier);
    if (least_of(m, 0, count) > own->room && least_of(m, 0, count) <= own->limit)
        own->room = own->limit;
    return m;
}
