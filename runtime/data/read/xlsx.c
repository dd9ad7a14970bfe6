/* A sheet of a workbook. Its top is read once to find the header, and then all of it for the rows. */
#include "base/decimal.h"
#include "data/read/columns.h"
#include "data/read/header.h"
#include "data/read/limits.h"
#include "data/read/quantities.h"
#include "data/read/workbook.h"

typedef struct {
    size_t place;
    sap_datum datum;
    bool uncomputed; /* a formula with no stored value */
} cell;

typedef struct sheet sheet;
struct sheet {
    sap_xml xml;
    sap_reading *reading;
    const sap_workbook *book;
    void (*take_row)(sheet *s);

    /* The row being read */
    sap_arena scratch;
    size_t line;
    SAP_VECTOR(cell) cells; /* those that are not blank */

    /* The cell being read */
    size_t next_place;
    char type[12];
    size_t style;
    sap_text text;
    bool has_formula, has_value, phonetic;

    sap_header_search search;
    sap_readers_of readers;
    sap_batch batch;
    bool warned_of_merging;
};

/* The column of "AB12", from 0; `rest` is left at the digits. SIZE_MAX if it has no letters. */
static size_t column_of(const char *reference, const char **rest)
{
    size_t number = 0;
    for (; *reference >= 'A' && *reference <= 'Z' && number <= SAP_MOST_COLUMNS; reference++)
        number = number * 26 + (size_t)(*reference - 'A') + 1;
    *rest = reference;
    return number - 1;
}

static void refuse_cell(sheet *s)
{
    sap_refuse(s->reading, s->line, "the workbook is damaged in this row; save it again");
}

static sap_datum number_datum(const sheet *s, double number)
{
    sap_datum_kind kind =
        s->style < s->book->styles.count ? s->book->styles.items[s->style] : SAP_DATUM_NUMBER;
    if (kind == SAP_DATUM_TIME && number > 366)
        kind = SAP_DATUM_DATETIME; /* of which only the time is shown */
    if (kind == SAP_DATUM_NUMBER || kind == SAP_DATUM_TIME || s->book->from_1904 || number >= 61 ||
        number < 0)
        return (sap_datum){.kind = kind, .number = number};
    /* The 1900 calendar has a day 0, and a 29 February that never was. */
    if (number >= 60)
        return (sap_datum){.text = sap_slice_of("1900-02-29")};
    return number < 1 ? (sap_datum){.kind = SAP_DATUM_TIME, .number = number}
                      : (sap_datum){.kind = kind, .number = number + 1};
}

static sap_datum datum_of_cell(sheet *s)
{
    const sap_slice text = sap_workbook_text(&s->scratch, &s->text);
    if (!text.length)
        return (sap_datum){0};
    if (sap_same(s->type, "s")) {
        const size_t index = sap_workbook_index(text.bytes);
        if (index < s->book->strings.count)
            return (sap_datum){.text = s->book->strings.items[index]};
        refuse_cell(s);
    }
    if (sap_same(s->type, "b"))
        return (sap_datum){.text = sap_slice_of(*text.bytes == '1' || *text.bytes == 't' ? "TRUE" : "FALSE")};
    double number = 0;
    if ((!*s->type || sap_same(s->type, "n")) && sap_parse_number(text.bytes, text.length, &number))
        return number_datum(s, number);
    return (sap_datum){.kind = sap_same(s->type, "e") ? SAP_DATUM_ERROR : SAP_DATUM_TEXT, .text = text};
}

static void start_cell(sheet *s, const char **attributes)
{
    const char *reference = sap_xml_attribute(attributes, "r"), *type = sap_xml_attribute(attributes, "t");
    const char *style = sap_xml_attribute(attributes, "s");
    const size_t place = reference ? column_of(reference, &reference) : s->next_place;
    if (place < s->next_place || place >= SAP_MOST_COLUMNS)
        refuse_cell(s);
    s->next_place = place + 1;
    *stpncpy(s->type, type ? type : "", sizeof s->type - 1) = '\0';
    s->style = style ? sap_workbook_index(style) : 0;
    s->text.length = 0;
    s->has_formula = s->has_value = s->phonetic = false;
}

static void end_cell(sheet *s)
{
    const bool stored = s->text.length || (s->has_value && sap_same(s->type, "str"));
    const cell c = {s->next_place - 1, datum_of_cell(s), s->has_formula && !stored};
    if (c.uncomputed || c.datum.kind != SAP_DATUM_TEXT || sap_trimmed(c.datum.text).length)
        SAP_PUSH(&s->reading->arena, s->cells, c);
}

static void start_row(sheet *s, const char **attributes)
{
    const char *number = sap_xml_attribute(attributes, "r");
    const size_t line = number ? sap_workbook_index(number) : s->line + 1;
    if (line <= s->line || line > SAP_MOST_ROWS)
        refuse_cell(s);
    s->line = line;
    s->next_place = s->cells.count = 0;
    sap_arena_release(&s->scratch, (sap_mark){0});
}

/* Cells merged down a column look filled, but only the first is. */
static void meet_merged(sheet *s, const char *range)
{
    const char *colon = range ? strchr(range, ':') : NULL, *top = NULL, *bottom = NULL;
    if (!colon || !s->readers.first || s->warned_of_merging)
        return;
    sap_reading *r = s->reading;
    const size_t place = column_of(range, &top);
    column_of(colon + 1, &bottom);
    const size_t first = sap_workbook_index(sap_copy_bytes(&s->scratch, top, (size_t)(colon - top)));
    if (place >= r->headers.count || s->readers.first[place] == SAP_ABSENT || first <= r->header_line ||
        sap_workbook_index(bottom) <= first)
        return;
    s->warned_of_merging = true;
    sap_log_warning(&r->log, r->file->name, first,
                    "column `%s`: of merged cells, only the first has the value; fill each",
                    r->targets.items[s->readers.first[place]].name);
}

static void start_element(sap_xml *xml, const char *name, const char **attributes)
{
    sheet *s = (sheet *)xml;
    if (sap_same(name, "c")) {
        start_cell(s, attributes);
    } else if (sap_same(name, "v") || (sap_same(name, "t") && !s->phonetic)) {
        /* An inline string may follow a stored value, which it replaces. */
        if (*name == 't' && s->has_value)
            s->text.length = 0;
        s->has_value = *name == 'v';
        xml->text = &s->text;
    } else if (sap_same(name, "row")) {
        start_row(s, attributes);
    } else if (sap_same(name, "mergeCell")) {
        meet_merged(s, sap_xml_attribute(attributes, "ref"));
    } else {
        s->has_formula = s->has_formula || sap_same(name, "f");
        s->phonetic = s->phonetic || sap_same(name, "rPh");
    }
}

static void end_element(sap_xml *xml, const char *name)
{
    sheet *s = (sheet *)xml;
    xml->text = NULL;
    if (sap_same(name, "c"))
        end_cell(s);
    else if (sap_same(name, "row") && s->cells.count)
        s->take_row(s);
    if (sap_same(name, "row"))
        s->cells.count = 0;
}

static void offer_row(sheet *s)
{
    sap_slices row = {0};
    SAP_EACH(c, s->cells) {
        while (row.count < c->place && row.count < SAP_MOST_COLUMNS)
            SAP_PUSH(&s->scratch, row, (sap_slice){0});
        SAP_PUSH(&s->scratch, row, sap_slice_of(sap_datum_text(s->reading, &s->scratch, &c->datum)));
    }
    sap_header_offer(&s->search, row, (sap_row_place){.line = s->line});
    s->xml.done = sap_header_is_whole(&s->search) || s->search.offers >= sap_header_search_rows(s->reading);
}

static void put_row(sheet *s)
{
    sap_reading *r = s->reading;
    if (s->line <= r->header_line)
        return;
    sap_batch_start_row(&s->batch, s->line);
    for (size_t target = 0; target < r->targets.count; target++)
        sap_batch_put(&s->batch, target, &(sap_datum){0});
    if (s->cells.items[s->cells.count - 1].place >= r->headers.count)
        sap_batch_note(&s->batch, &s->batch.findings[SAP_FOUND_UNNAMED]);
    SAP_EACH(c, s->cells) {
        size_t target = c->place < r->headers.count ? s->readers.first[c->place] : SAP_ABSENT;
        for (; target != SAP_ABSENT; target = s->readers.next[target]) {
            if (c->uncomputed)
                sap_refuse(
                    r, s->line,
                    "column `%s`: a formula has no stored value; open the workbook in a spreadsheet and "
                    "save it",
                    r->targets.items[target].name);
            sap_batch_put(&s->batch, target, &c->datum);
        }
    }
    sap_batch_end_row(&s->batch);
}

static bool go_through(sheet *s, sap_package *package, void (*take_row)(sheet *s))
{
    s->xml = (sap_xml){.start = start_element, .end = end_element};
    s->take_row = take_row;
    s->line = 0;
    return sap_package_read(package, s->book->sheet_part, &s->xml);
}

static void read_sheet(sheet *s, sap_package *package)
{
    sap_reading *r = s->reading;
    const sap_workbook *book = s->book;
    const int32_t first_day =
        book->from_1904 ? sap_days_from_date(1904, 1, 1) : sap_days_from_date(1899, 12, 30);
    r->epoch = (sap_epoch){(double)first_day * SAP_DAY, SAP_DAY, SAP_DAY, false};
    r->is_workbook = true;
    r->na = SAP_NA_DOUBTFUL;
    s->search = sap_header_search_start(r);
    if (!go_through(s, package, offer_row))
        return;
    sap_header_search_end(&s->search);
    const char *name = sap_shown(&r->arena, sap_slice_of(book->sheet_name));
    sap_text_printf(&r->description, "sheet %s of a workbook in the %d calendar, with the header in row %zu",
                    name, book->from_1904 ? 1904 : 1900, s->search.best.place.line);
    if (!sap_bind_header(&s->search)) {
        if (book->sheet_names.count > 1)
            SAP_DATA_FAULT(r, 0, "that is sheet %s; sheet: chooses among %s", name,
                           sap_workbook_sheets(&r->arena, book, NULL));
        return;
    }
    if (book->sheet_names.count > 1)
        r->other_sheets = sap_workbook_sheets(&r->arena, book, book->sheet_name);
    s->readers = sap_index_columns(r);
    sap_batch_open(&s->batch, r);
    go_through(s, package, put_row);
    sap_batch_commit(&s->batch);
    sap_batch_close(&s->batch);
}

static void read_workbook(sap_reading *r)
{
    sap_package *package = sap_package_open(r);
    if (!package)
        return;
    sap_workbook book = {0};
    sheet s = {.reading = r, .book = &book, .text.arena = &r->arena};
    if (sap_workbook_read(r, package, &book))
        read_sheet(&s, package);
    sap_arena_free(&s.scratch);
    sap_package_close(package);
}

const sap_reader sap_xlsx_reader = {read_workbook};
