#include "base/decimal.h"
#include "data/read/delimited.h"
#include "data/read/header.h"
#include "data/read/limits.h"
#include "data/read/quantities.h"

#include <errno.h>
#include <stdlib.h>

enum { FIRST_WINDOW = 16 * 1024, SAMPLE_SIZE = 256 * 1024 };

typedef struct {
    sap_reading *reading;
    sap_slice text;
    bool is_last;
    sap_slices row;
    sap_arena scratch;
} head;

/* Splits the row that starts at `at` into the head's `row`. A title may have quotes in any state, so a row
 * whose quotes are wrong is one line with no fields. */
static const char *split_row(head *h, sap_splitter *s, const char *at)
{
    const char *start = at;
    const size_t line = s->line;
    h->row.count = 0;
    s->unclosed = s->stray = false;
    for (;; at++) {
        sap_raw_field field;
        at = sap_split_field(s, at, &field);
        if (h->row.count <= SAP_MOST_COLUMNS)
            SAP_PUSH(&h->scratch, h->row, sap_field_text(&h->scratch, &field));
        if (*at != s->dialect->separator)
            break;
    }
    if (s->unclosed || s->stray) {
        h->row.count = 0;
        s->line = line;
        for (at = start; !sap_plays(s->dialect, *at, SAP_ENDS_LINE);)
            at++;
    }
    return sap_past_line_end(s, at);
}

typedef struct {
    char separator;
    sap_header_search search;
    size_t usual_fields;
} candidate;

static int by_size(const void *a, const void *b)
{
    const size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

/* Looks no further than line `last`. */
static candidate try_separator(head *h, char separator, size_t last)
{
    const sap_dialect dialect = sap_dialect_of(separator);
    sap_splitter s = {.dialect = &dialect, .end = h->text.bytes + h->text.length};
    candidate c = {.separator = separator, .search = sap_header_search_start(h->reading)};
    SAP_VECTOR(size_t) widths = {0};
    for (const char *at = h->text.bytes; at < s.end && s.line < last && !sap_header_is_whole(&c.search);) {
        const size_t line = s.line + 1;
        at = split_row(h, &s, at);
        if (h->row.count > 1 || (h->row.count && h->row.items[0].length))
            SAP_PUSH(&h->scratch, widths, h->row.count);
        sap_header_offer(&c.search, h->row, (sap_row_place){line, s.line, (size_t)(at - h->text.bytes)});
    }
    sap_header_search_end(&c.search);
    if (widths.count) {
        qsort(widths.items, widths.count, sizeof *widths.items, by_size);
        c.usual_fields = widths.items[widths.count / 2];
    }
    return c;
}

static bool is_better(const sap_reading *r, const candidate *c, const candidate *best)
{
    /* Decimal commas can make as many fields as the true separator does. */
    if (r->survey)
        return c->usual_fields > 1 && c->usual_fields + (best->separator == ',') > best->usual_fields;
    if (c->search.score != best->search.score)
        return c->search.score > best->search.score;
    const sap_header_row *row = &c->search.best, *other = &best->search.best;
    return row->place.line == other->place.line ? row->cells.count > other->cells.count
                                                : row->place.line < other->place.line;
}

/* Whether there are rows below a header of several names, and each has a field for each name. */
static bool is_table(const candidate *c)
{
    const sap_header_row *header = &c->search.best;
    size_t rows = 0;
    SAP_EACH(row, c->search.surveyed) {
        if (row->place.line <= header->place.line)
            continue;
        if (row->cells.count != header->cells.count)
            return false;
        rows++;
    }
    return rows && header->cells.count > 1;
}

static candidate find_header(head *h, const char *separators)
{
    const size_t rows = sap_header_search_rows(h->reading);
    candidate best = try_separator(h, *separators, rows);
    while (*++separators) {
        const candidate c = try_separator(
            h, *separators, sap_header_is_whole(&best.search) ? best.search.best.place.line : rows);
        if (is_better(h->reading, &c, &best))
            best = c;
    }
    if (!h->reading->survey || is_table(&best))
        return best;
    const candidate spaced = try_separator(h, ' ', rows);
    return is_table(&spaced) ? spaced : best;
}

/* Loads the whole lines among the first `size` bytes. */
static bool load_head(head *h, sap_window *window, const sap_text_layout *layout, size_t size)
{
    sap_reading *r = h->reading;
    if (!sap_window_load(window, r, layout->encoding, layout->first_byte, size))
        return sap_refuse_unreadable(r, errno);
    size_t length = window->length;
    h->is_last = window->is_last;
    if (!h->is_last) {
        length -= length && window->bytes[length - 1] == '\r';
        while (length && window->bytes[length - 1] != '\n' && window->bytes[length - 1] != '\r')
            length--;
    }
    h->text = sap_window_cut(window, length);
    const size_t valid = sap_valid_utf8(h->text);
    if (valid < h->text.length)
        sap_meet_bad_byte(r, layout,
                          sap_count_line_ends((sap_slice){h->text.bytes, valid}) +
                              (layout->first_line ? layout->first_line : 1));
    return valid == h->text.length;
}

static const char *separator_name(sap_arena *arena, char separator)
{
    switch (separator) {
    case ',':
        return "commas";
    case '\t':
        return "tabs";
    case ' ':
        return "spaces";
    case ';':
        return "semicolons";
    default:
        return sap_shown(arena, (sap_slice){&separator, 1});
    }
}

static bool adopt(sap_reading *r, sap_text_layout *layout, const head *h, const candidate *header)
{
    const sap_headers headers = header->search.best.cells;
    const sap_row_place place = header->search.best.place;
    if (!headers.count && !h->is_last && !h->text.length)
        return sap_refuse(r, 1, "the row is longer than the limit of %llu MiB", SAP_MOST_ROW_BYTES / SAP_MIB);
    layout->dialect = sap_dialect_of(header->separator);
    layout->first_byte += sap_encoded_length(layout->encoding, (sap_slice){h->text.bytes, place.end});
    layout->first_line = place.lines_after + 1;
    layout->named_columns = headers.count;
    while (layout->named_columns && !*headers.items[layout->named_columns - 1].name)
        layout->named_columns--;
    r->separator = header->separator;
    sap_text_printf(&r->description, ", separated by %s, with the header in row %zu",
                    separator_name(&r->arena, header->separator), place.line);
    if (!sap_bind_header(&header->search))
        return false;
    layout->readers = sap_index_columns(r);
    return true;
}

static bool may_show_commas(sap_slice cell)
{
    return memchr(cell.bytes, ',', cell.length) ||
           memchr(cell.bytes, '.', cell.length) != memrchr(cell.bytes, '.', cell.length);
}

/* A glance reads only the cells that could say yes, and settles most files. */
static bool some_column_has_commas(head *h, const sap_text_layout *layout, bool at_a_glance)
{
    enum { UNKNOWN, COMMAS, NOT_NUMBERS };
    const sap_reading *r = h->reading;
    char *states = SAP_NEW(&h->scratch, char, r->headers.count);
    sap_splitter s = {.dialect = &layout->dialect, .end = h->text.bytes + h->text.length};
    for (const char *at = h->text.bytes; at < s.end && s.line < SAP_MOST_TITLE_ROWS;) {
        at = split_row(h, &s, at);
        for (size_t i = 0; i < h->row.count && i < r->headers.count; i++) {
            const sap_slice cell = sap_trimmed(h->row.items[i]);
            double number = 0;
            if (states[i] == NOT_NUMBERS || !cell.length || !sap_is_digit(cell.bytes[cell.length - 1]))
                continue;
            if (at_a_glance && !may_show_commas(cell))
                continue;
            const sap_numeral numeral = sap_read_numeral(cell, 0, &number);
            if (numeral == SAP_NUMERAL_COMMA || numeral == SAP_NUMERAL_POINT_GROUPS)
                states[i] = COMMAS;
            else if (numeral == SAP_NUMERAL_BAD)
                states[i] = NOT_NUMBERS;
        }
    }
    return memchr(states, COMMAS, r->headers.count);
}

/* Whether, in the first rows, some column is all numbers, and has one whose decimal mark can only be a comma.
 * The plan may read none but those that leave it in doubt. */
static bool has_decimal_commas(head *h, sap_window *window, const sap_text_layout *layout)
{
    const sap_reading *r = h->reading;
    bool matters = r->survey;
    SAP_EACH(target, r->targets)
        matters |= target->variable->type == SAP_NUMBER && !target->settled.decimal;
    if (!matters || layout->first_byte >= r->size || !load_head(h, window, layout, SAMPLE_SIZE) ||
        (r->separator == ',' && !memchr(h->text.bytes, '"', h->text.length)))
        return false;
    return some_column_has_commas(h, layout, true) && some_column_has_commas(h, layout, false);
}

bool sap_find_layout(sap_reading *r, sap_text_layout *layout)
{
    const char *stated = sap_same(r->file->separator, "tab") ? "\t" : r->file->separator;
    if (stated && (strlen(stated) != 1 || strchr("\"\r\n", *stated)))
        return sap_refuse(r, 0, "separator: must be one character of ASCII, and not a quote");
    if (!sap_find_encoding(r, layout))
        return false;
    head h = {.reading = r};
    sap_window window = {0};
    bool bound = false;
    for (size_t size = FIRST_WINDOW; load_head(&h, &window, layout, size); size *= 32) {
        const candidate header = find_header(&h, stated ? stated : ",\t;|");
        if (sap_header_is_whole(&header.search) || h.is_last || size >= SAP_MOST_ROW_BYTES ||
            sap_count_line_ends(h.text) >= sap_header_search_rows(r)) {
            bound = adopt(r, layout, &h, &header);
            break;
        }
    }
    r->decimal_commas = bound && has_decimal_commas(&h, &window, layout);
    sap_window_free(&window);
    sap_arena_free(&h.scratch);
    return bound && !r->again && !r->refused;
}
