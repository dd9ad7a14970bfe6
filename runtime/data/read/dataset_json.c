/* CDISC Dataset-JSON 1.1: an object of metadata, whose rows are its member "rows" or, in NDJSON, follow it.
 * Only that outline is followed here. Jansson parses each member and each row, so one row is held at a time.
 */
#include "data/read/columns.h"
#include "data/read/limits.h"
#include "data/read/quantities.h"
#include "data/read/sas.h"

#include <errno.h>
#include <jansson.h>

enum { BUFFER_SIZE = 64 * 1024, END = -1 };

typedef struct {
    sap_datum_kind kind; /* of its numbers */
    bool is_decimal;     /* its numbers are written as strings */
} column;

typedef struct {
    sap_reading *reading;
    uint64_t offset;
    uint64_t fed; /* to jansson, which reads ahead */
    char *buffer;
    uint64_t buffered_from;
    size_t buffered;

    double records;      /* as stated; NaN until it is met */
    uint64_t rows_start; /* of the member "rows"; 0 until it is met */
    column *columns;     /* NULL until they are bound */
    sap_batch batch;
    size_t rows;
    size_t line; /* of the row being read, for messages; or 0 */
} dataset;

/* ---- JSON ---- */

/* Some of the bytes from there on; none at the end of the file. */
static sap_slice bytes_at(dataset *d, uint64_t offset)
{
    sap_reading *r = d->reading;
    if (offset < d->buffered_from || offset - d->buffered_from >= d->buffered) {
        d->buffered_from = offset;
        d->buffered = r->size - offset < BUFFER_SIZE ? r->size - offset : BUFFER_SIZE;
        if (!sap_read_bytes(r, offset, d->buffer, d->buffered)) {
            sap_refuse_unreadable(r, errno);
            d->buffered = 0;
        }
    }
    const size_t skipped = offset - d->buffered_from;
    return (sap_slice){d->buffer + skipped, d->buffered - skipped};
}

/* The next byte that is not a space, or END. */
static int peek(dataset *d)
{
    for (sap_slice next; !d->reading->refused && (next = bytes_at(d, d->offset)).length; d->offset++)
        if (!*next.bytes || !strchr(" \t\r\n", *next.bytes))
            return (unsigned char)*next.bytes;
    return END;
}

static bool takes(dataset *d, char sign)
{
    const bool is_next = peek(d) == sign;
    d->offset += is_next;
    return is_next;
}

static bool refuse_syntax(dataset *d, uint64_t offset, const char *fault)
{
    sap_reading *r = d->reading;
    return sap_refuse(r, d->line, "this is not sound JSON at byte %llu: %s; export it again, in UTF-8",
                      (unsigned long long)offset, sap_shown(&r->arena, sap_slice_of(fault)));
}

static bool expect(dataset *d, char sign)
{
    if (peek(d) == END)
        return sap_refuse_unreadable(d->reading, 0);
    return takes(d, sign) ||
           refuse_syntax(d, d->offset + 1, sap_format(&d->reading->arena, "'%c' expected", sign));
}

static size_t feed(void *bytes, size_t room, void *context)
{
    dataset *d = context;
    if (d->fed - d->offset > SAP_MOST_ROW_BYTES) {
        sap_refuse(d->reading, d->line, "a row or the metadata is longer than the limit of %llu MiB",
                   SAP_MOST_ROW_BYTES / SAP_MIB);
        return 0;
    }
    const sap_slice next = bytes_at(d, d->fed);
    const size_t length = next.length < room ? next.length : room;
    memcpy(bytes, next.bytes, length);
    d->fed += length;
    return length;
}

/* The caller frees it. NULL if the file has been refused. */
static json_t *take_value(dataset *d)
{
    const size_t flags = JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL;
    json_error_t error;
    d->fed = d->offset;
    json_t *value = json_load_callback(feed, d, flags, &error);
    d->offset += (uint64_t)error.position;
    if (value)
        return value;
    if (json_error_code(&error) == json_error_stack_overflow)
        sap_refuse(d->reading, d->line, "the JSON nests deeper than the limit of %d", JSON_PARSER_MAX_DEPTH);
    else if (d->offset >= d->reading->size)
        sap_refuse_unreadable(d->reading, 0);
    else
        refuse_syntax(d, d->offset, error.text);
    return NULL;
}

static sap_slice text_of(const json_t *value)
{
    return json_is_string(value) ? (sap_slice){json_string_value(value), json_string_length(value)}
                                 : sap_slice_of("");
}

/* ---- Rows ---- */

static sap_datum datum_of(dataset *d, const column *c, const json_t *value)
{
    static const json_int_t exact = 1LL << 53;
    double number = 0;
    if (json_is_boolean(value))
        return (sap_datum){.text = sap_slice_of(json_is_true(value) ? "TRUE" : "FALSE")};
    /* As an id, it needs all of its digits. */
    if (json_integer_value(value) > exact || json_integer_value(value) < -exact)
        return (sap_datum){.text = sap_slice_of(sap_format(&d->batch.scratch, "%" JSON_INTEGER_FORMAT,
                                                           json_integer_value(value)))};
    if (json_is_number(value))
        return (sap_datum){.kind = c->kind, .number = json_number_value(value)};
    if (c->is_decimal && sap_read_numeral(sap_trimmed(text_of(value)), '.', &number))
        return (sap_datum){.kind = c->kind, .number = number};
    return (sap_datum){.text = text_of(value)};
}

static void put_row(dataset *d, const json_t *row)
{
    sap_reading *r = d->reading;
    if (json_array_size(row) != r->headers.count) {
        sap_refuse(r, d->line, "the row is not a list of %zu values, one for each column; export it again",
                   r->headers.count);
        return;
    }
    sap_batch_start_row(&d->batch, d->line);
    for (size_t i = 0; i < r->targets.count; i++) {
        const sap_target *target = &r->targets.items[i];
        if (!target->header)
            continue;
        const json_t *value = json_array_get(row, target->place);
        if (json_is_array(value) || json_is_object(value))
            sap_refuse(r, d->line, "column `%s`: a list or an object is not a value; export it again",
                       target->name);
        const sap_datum datum = datum_of(d, &d->columns[target->place], value);
        sap_batch_put(&d->batch, i, &datum);
    }
    sap_batch_end_row(&d->batch);
}

/* Rows that come before the columns are only passed over. */
static void take_row(dataset *d, size_t lines_above)
{
    d->line = ++d->rows + lines_above;
    json_t *row = take_value(d);
    if (row && d->columns)
        put_row(d, row);
    json_decref(row);
    d->line = 0;
}

static void take_rows(dataset *d)
{
    d->rows_start = d->offset;
    d->rows = 0;
    if (!expect(d, '[') || takes(d, ']'))
        return;
    do
        take_row(d, 0);
    while (takes(d, ','));
    expect(d, ']');
}

/* ---- Metadata ---- */

static void bind_columns(dataset *d, const json_t *described)
{
    sap_reading *r = d->reading;
    const size_t count = json_array_size(described), kept = count <= SAP_MOST_COLUMNS ? count : 0;
    sap_header *headers = SAP_NEW(&r->arena, sap_header, kept);
    column *columns = SAP_NEW(&r->arena, column, kept);
    for (size_t i = 0; i < kept; i++) {
        const json_t *one = json_array_get(described, i);
        headers[i].name = sap_tidied(&r->arena, text_of(json_object_get(one, "name")));
        headers[i].label = sap_tidied(&r->arena, text_of(json_object_get(one, "label")));
        columns[i] = (column){sap_sas_kind(text_of(json_object_get(one, "displayFormat")).bytes),
                              sap_slice_is(text_of(json_object_get(one, "dataType")), "decimal")};
    }
    if (!sap_bind_columns(r, (sap_headers){count, headers}, 0))
        return;
    d->columns = columns;
    sap_batch_open(&d->batch, r);
}

static void take_member(dataset *d, sap_slice name)
{
    sap_reading *r = d->reading;
    const bool rows = sap_slice_is(name, "rows"), columns = sap_slice_is(name, "columns"),
               records = sap_slice_is(name, "records");
    if ((rows && d->rows_start) || (columns && d->columns) || (records && !isnan(d->records))) {
        sap_refuse(r, 0, "the file has \"%s\" twice; export it again", name.bytes);
    } else if (sap_slice_is(name, "clinicalData") || sap_slice_is(name, "referenceData")) {
        sap_refuse(r, 0, "this is Dataset-JSON 1.0; export it as version 1.1, or as .xpt");
    } else if (rows) {
        take_rows(d);
    } else {
        json_t *value = take_value(d);
        if (value && columns)
            bind_columns(d, value);
        if (records && json_is_number(value))
            d->records = json_number_value(value);
        json_decref(value);
    }
}

static void take_object(dataset *d)
{
    if (!takes(d, '{') || takes(d, '}'))
        return;
    do {
        json_t *name = peek(d) == '"' || expect(d, '"') ? take_value(d) : NULL;
        if (name && expect(d, ':'))
            take_member(d, text_of(name));
        json_decref(name);
    } while (takes(d, ','));
    expect(d, '}');
}

static void take_dataset(dataset *d)
{
    sap_reading *r = d->reading;
    const sap_slice start = bytes_at(d, 0);
    d->offset = start.length >= 3 && memcmp(start.bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    take_object(d);
    if (!d->columns || isnan(d->records)) {
        sap_refuse(r, 0,
                   "this is not CDISC Dataset-JSON 1.1, which is an object in UTF-8 with \"columns\" and "
                   "\"records\"");
        return;
    }
    if (d->rows_start && peek(d) != END) {
        refuse_syntax(d, d->offset + 1, "more follows the dataset");
    } else if (d->rows && !r->row_count && !d->batch.count) {
        d->offset = d->rows_start;
        take_rows(d);
    }
    while (!d->rows_start && peek(d) != END)
        take_row(d, 1);
    if ((double)d->rows != d->records)
        sap_refuse(r, 0, "the file %shas %zu rows, but its \"records\" says %.15g; copy or export it again",
                   (double)d->rows < d->records ? "is truncated: it " : "", d->rows, d->records);
}

static void read_dataset_json(sap_reading *r)
{
    if (!sap_unzip(r, true))
        return;
    dataset d = {.reading = r, .buffer = SAP_NEW(&r->arena, char, BUFFER_SIZE), .records = NAN};
    r->epoch = SAP_SAS_EPOCH;
    r->na = SAP_NA_TEXT;
    sap_text_add(&r->description, "Dataset-JSON");
    take_dataset(&d);
    if (d.columns)
        sap_batch_commit(&d.batch);
    sap_batch_close(&d.batch);
}

const sap_reader sap_dataset_json_reader = {read_dataset_json};
