/* The file is parsed twice: first for its variables and value labels, which may come after the data, and then
 * for its rows. Western encodings are converted here, and only others by ReadStat's iconv. */
#include "data/read/statfile.h"

#include "data/read/columns.h"
#include "data/read/quantities.h"
#include "data/read/sas.h"
#include "data/read/statfile_source.h"

typedef struct {
    sap_datum_kind kind;
    const char *label_set; /* or NULL */
    size_t cut_to;         /* the bytes kept of a number, if fewer than 8; else 0 */
} variable;

typedef struct {
    sap_reading *reading;
    const sap_statfile_format *format;
    sap_statfile_source source;

    const char *encoding; /* as the file states it, or NULL */
    bool by_iconv;
    int stated_rows; /* negative if unknown */
    SAP_VECTOR(sap_header) headers;
    SAP_VECTOR(variable) variables;

    sap_readers_of readers;
    sap_batch batch;
    size_t rows, place;
} statfile;

/* ---- Values ---- */

static sap_slice text_of(const statfile *f, sap_arena *arena, const char *stored)
{
    return sap_binary_text(f->reading, arena, sap_slice_of(stored ? stored : ""));
}

static const char *tidy_text(const statfile *f, const char *stored)
{
    return sap_tidied(&f->reading->arena, text_of(f, &f->reading->arena, stored));
}

static sap_datum datum_of(const statfile *f, sap_arena *arena, readstat_value_t value, sap_datum_kind kind)
{
    if (readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING)
        return (sap_datum){.text = text_of(f, arena, readstat_string_value(value))};
    if (readstat_value_is_system_missing(value) || isnan(readstat_double_value(value)))
        return (sap_datum){0};
    const double number = readstat_double_value(value);
    const bool single = kind == SAP_DATUM_NUMBER && readstat_value_type(value) == READSTAT_TYPE_FLOAT;
    return (sap_datum){.kind = kind, .number = number, .typed = single ? sap_typed_single(number) : 0};
}

/* A catalogue inverts every bit of a negative code. ReadStat 1.1.8 inverts only the sign, which leaves the
 * zeros that end any usual code as ones. */
static double catalogued_code(double code)
{
    uint64_t bits = 0;
    memcpy(&bits, &code, sizeof bits);
    if (code < 0 && (uint32_t)bits == UINT32_MAX) {
        bits ^= UINT64_MAX >> 1;
        memcpy(&code, &bits, sizeof code);
    }
    return code;
}

/* ---- Handlers ---- */

static int meet_metadata(readstat_metadata_t *metadata, void *file)
{
    statfile *f = file;
    const char *encoding = readstat_get_file_encoding(metadata);
    f->encoding = encoding ? sap_copy_bytes(&f->reading->arena, encoding, strlen(encoding)) : NULL;
    f->reading->is_utf8 |= sap_encoding_named(encoding) == SAP_UTF8;
    f->reading->states_code_page = sap_encoding_named(encoding) == SAP_WINDOWS_1252;
    f->stated_rows = readstat_get_row_count(metadata);
    return READSTAT_HANDLER_OK;
}

static int meet_variable(int index, readstat_variable_t *stored, const char *set, void *file)
{
    (void)index;
    statfile *f = file;
    sap_arena *arena = &f->reading->arena;
    const char *display = readstat_variable_get_format(stored);
    SAP_PUSH(arena, f->headers,
             (sap_header){.name = tidy_text(f, readstat_variable_get_name(stored)),
                          .label = tidy_text(f, readstat_variable_get_label(stored))});
    const size_t width = readstat_variable_get_storage_width(stored);
    SAP_PUSH(arena, f->variables,
             (variable){f->format->kind_of(display ? display : ""),
                        set ? sap_copy_bytes(arena, set, strlen(set)) : NULL,
                        f->format->is_sas && width < sizeof(double) ? width : 0});
    return READSTAT_HANDLER_OK;
}

static int meet_label(const char *set, readstat_value_t value, const char *label, void *file)
{
    statfile *f = file;
    sap_arena *arena = &f->reading->arena;
    if (!set || readstat_value_is_tagged_missing(value))
        return READSTAT_HANDLER_OK;
    sap_datum code = datum_of(f, arena, value, SAP_DATUM_NUMBER);
    if (f->format->is_sas) {
        set = sap_sas_format_name(arena, set);
        code.number = catalogued_code(code.number);
    }
    sap_add_value_label(f->reading, set,
                        (sap_value_label){sap_datum_text(f->reading, arena, &code), tidy_text(f, label)});
    return f->reading->refused ? READSTAT_HANDLER_ABORT : READSTAT_HANDLER_OK;
}

static int meet_value(int row, readstat_variable_t *stored, readstat_value_t value, void *file)
{
    (void)row;
    statfile *f = file;
    if ((size_t)readstat_variable_get_index(stored) != f->place || f->reading->refused)
        return READSTAT_HANDLER_ABORT;
    if (f->place == 0)
        sap_batch_start_row(&f->batch, f->rows + 1);
    for (size_t target = f->readers.first[f->place]; target != SAP_ABSENT; target = f->readers.next[target]) {
        const bool coded =
            readstat_value_is_tagged_missing(value) || readstat_value_is_defined_missing(value, stored);
        const variable *v = &f->variables.items[f->place];
        sap_datum datum = coded ? (sap_datum){.kind = SAP_DATUM_MISSING_CODE}
                                : datum_of(f, &f->batch.scratch, value, v->kind);
        if (v->cut_to && datum.kind == SAP_DATUM_NUMBER)
            datum.typed = sap_typed_cut(datum.number, sap_cut_unit(datum.number, v->cut_to));
        sap_batch_put(&f->batch, target, &datum);
    }
    if (++f->place == f->headers.count) {
        f->place = 0;
        f->rows++;
        sap_batch_end_row(&f->batch);
    }
    return READSTAT_HANDLER_OK;
}

/* Some formats describe their values only to a parser that asks for the variables. */
static int pass_variable(int index, readstat_variable_t *stored, const char *set, void *file)
{
    (void)index, (void)stored, (void)set, (void)file;
    return READSTAT_HANDLER_OK;
}

/* ---- The passes ---- */

static bool refuse(const statfile *f, readstat_error_t error)
{
    sap_reading *r = f->reading;
    if (f->source.error)
        return sap_refuse_unreadable(r, f->source.error);
    if (error == READSTAT_ERROR_UNSUPPORTED_CHARSET || error == READSTAT_ERROR_CONVERT ||
        error == READSTAT_ERROR_CONVERT_BAD_STRING || error == READSTAT_ERROR_CONVERT_SHORT_STRING)
        return sap_refuse(r, 0,
                          "its text cannot be converted from the encoding that it states; save it in UTF-8");
    return sap_refuse(r, 0, "the file is truncated, damaged or not %s (%s); copy or export it again",
                      f->format->name, readstat_error_message(error));
}

static bool parse(statfile *f, bool for_rows)
{
    readstat_parser_t *parser = readstat_parser_init();
    if (!parser)
        sap_fatal("out of memory");
    sap_statfile_source_attach(&f->source, parser);
    readstat_set_handler_character_encoding(parser, f->by_iconv ? "UTF-8" : NULL);
    readstat_set_metadata_handler(parser, meet_metadata);
    readstat_set_variable_handler(parser, for_rows ? pass_variable : meet_variable);
    if (for_rows) {
        readstat_set_value_handler(parser, meet_value);
    } else {
        readstat_set_value_label_handler(parser, f->format->read_labels ? NULL : meet_label);
        f->headers.count = f->variables.count = 0;
        f->reading->labels = (sap_label_sets){.names.arena = &f->reading->arena};
    }
    const readstat_error_t error = f->format->parse(parser, "", f);
    readstat_parser_free(parser);
    if (error != READSTAT_OK)
        return refuse(f, error);
    return !(f->source.error || (f->source.overran && f->format->ends_in_labels)) ||
           sap_refuse_unreadable(f->reading, f->source.error);
}

static bool parse_metadata(statfile *f)
{
    if (!parse(f, false))
        return false;
    f->by_iconv = f->encoding && !sap_encoding_named(f->encoding) && !f->reading->file->encoding;
    if (!f->by_iconv)
        return true;
    f->reading->not_utf8 = false;
    f->reading->signs = (sap_utf8_signs){0};
    return parse(f, false);
}

void sap_read_labels_alone(sap_reading *r, const sap_statfile_format *format)
{
    parse_metadata(&(statfile){.reading = r, .format = format, .source.reading = r});
}

static bool describe_columns(statfile *f)
{
    sap_reading *r = f->reading;
    if (!parse_metadata(f))
        return false;
    if (f->format->read_labels && !f->format->read_labels(r))
        return false;
    for (size_t i = 0; i < f->headers.count; i++) {
        const char *set = f->variables.items[i].label_set;
        f->headers.items[i].value_labels =
            f->format->is_sas ? sap_sas_labels(r, set) : sap_value_labels_of(&r->labels, set);
    }
    return sap_bind_columns(f->reading, (sap_headers){f->headers.count, f->headers.items}, 0);
}

void sap_read_statfile(sap_reading *r, const sap_statfile_format *format)
{
    statfile f = {.reading = r, .format = format, .source.reading = r};
    r->epoch = format->epoch;
    r->na = SAP_NA_TEXT;
    if (!describe_columns(&f))
        return;
    f.readers = sap_index_columns(r);
    sap_batch_open(&f.batch, r);
    if (parse(&f, true) && (f.place || (f.stated_rows >= 0 && f.rows != (size_t)f.stated_rows)))
        sap_refuse(r, 0, "the file is truncated: it has %zu of its %d rows; copy or export it again", f.rows,
                   f.stated_rows);
    sap_batch_commit(&f.batch);
    sap_batch_close(&f.batch);
    const char *encoding = r->not_utf8 ? "Windows-1252" : f.encoding ? f.encoding : "UTF-8";
    sap_text_printf(&r->description, "%s, with text in %s", format->name,
                    r->file->encoding ? r->file->encoding
                    : f.by_iconv      ? f.encoding
                                      : encoding);
}
