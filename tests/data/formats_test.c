/* The same data give the same results in every format: made-up tables, drawn from a seed, written in each. */
#include "base/calendar.h"
#include "base/decimal.h"
#include "data/load.h"
#include "support/loading.h"
#include "support/suite.h"
#include "support/zip.h"

#include <gsl/gsl_rng.h>
#include <readstat.h>

enum { ID, AMOUNT, COUNT, DAY, SEEN, REGION, NOTE, COLUMNS, MOST_ROWS = 40, SEEDS = 20 };

static const char *const names[COLUMNS] = {"ID", "AMOUNT", "COUNT", "DAY", "SEEN", "REGION", "NOTE"};

/* As it was typed, and empty if it is missing. A date's number is its seconds from 1970. */
typedef struct {
    const char *text;
    double number;
} cell;

typedef struct {
    size_t count;
    cell rows[MOST_ROWS][COLUMNS];
} table;

static cell drawn_cell(gsl_rng *random, int column)
{
    static const char *const regions[] = {"NA", "EU"};
    static const char *const notes[] = {"Zürich", "a, b; c", "said \"no\"", "007",        "1.50",
                                        "頭痛",   "<5 & >3", "x|y",         "two  spaces"};
    if (gsl_rng_uniform_int(random, 6) == 0)
        return (cell){"", NAN};
    if (column == REGION)
        return (cell){regions[gsl_rng_uniform_int(random, SAP_COUNT(regions))], NAN};
    if (column == NOTE)
        return (cell){notes[gsl_rng_uniform_int(random, SAP_COUNT(notes))], NAN};
    if (column == DAY || column == SEEN) {
        const double day = ((double)gsl_rng_uniform_int(random, 50000) - 24000) * SAP_DAY;
        const double seconds = day + (column == SEEN ? (double)gsl_rng_uniform_int(random, SAP_DAY) : 0);
        return (cell){sap_moment_text(arena, seconds, column == DAY ? SAP_DATE : SAP_DATETIME), seconds};
    }
    /* Six digits are what single precision holds. */
    const double whole = (double)gsl_rng_uniform_int(random, 1200000) - 200000;
    const double number = whole / sap_powers_of_ten[column == AMOUNT ? gsl_rng_uniform_int(random, 9) : 0];
    return (cell){sap_shortest(arena, number), number};
}

static const table *drawn_table(unsigned long seed)
{
    table *t = SAP_NEW(arena, table, 1);
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, seed);
    t->count = 1 + gsl_rng_uniform_int(random, MOST_ROWS);
    for (size_t row = 0; row < t->count; row++) {
        t->rows[row][ID] = (cell){sap_format(arena, "%zu", 1001 + row), 1001.0 + (double)row};
        for (int column = AMOUNT; column < COLUMNS; column++)
            t->rows[row][column] = drawn_cell(random, column);
    }
    gsl_rng_free(random);
    return t;
}

typedef struct format format;
struct format {
    void (*write)(sap_text *file, const table *t, const format *f);
    sap_file file;
    const char *separator; /* of text; of JSON, what parts the rows */
    enum { PLAIN, GZIP, ZLIB } packing;
    int first_year, first_month, first_day;
    double date_unit, time_unit;
    readstat_error_t (*begin)(readstat_writer_t *writer, void *context, long rows);
    uint8_t version;
    readstat_compress_t compression;
    const char *date_format, *datetime_format;
    readstat_type_t amount_type;
};

static void add_replaced(sap_text *file, const char *text, const char *signs, const char *const *replacements)
{
    for (; *text; text++) {
        const char *sign = strchr(signs, *text);
        if (sign)
            sap_text_add(file, replacements[sign - signs]);
        else
            sap_text_add_char(file, *text);
    }
}

static double stored_number(const format *f, const cell *c, int column)
{
    if (column != DAY && column != SEEN)
        return c->number;
    const double zero = (double)sap_days_from_date(f->first_year, f->first_month, f->first_day) * SAP_DAY;
    return (c->number - zero) * 1000 / ((column == DAY ? f->date_unit : f->time_unit) * 1000);
}

static void write_text(sap_text *file, const table *t, const format *f)
{
    for (int column = 0; column < COLUMNS; column++)
        sap_text_printf(file, "%s%s", names[column], column < NOTE ? f->separator : "\r\n");
    for (size_t row = 0; row < t->count; row++)
        for (int column = 0; column < COLUMNS; column++) {
            const char *text = t->rows[row][column].text, *quote = column >= REGION ? "\"" : "";
            sap_text_add(file, quote);
            if (column == AMOUNT && f->file.decimal)
                add_replaced(file, text, ".", &f->file.decimal);
            else
                add_replaced(file, !*text && *f->separator == ' ' ? "." : text, "\"",
                             (const char *[]){"\"\""});
            sap_text_printf(file, "%s%s", quote, column < NOTE ? f->separator : "\r\n");
        }
}

static void write_json(sap_text *file, const table *t, const format *f)
{
    static const char *const types[COLUMNS] = {"integer",  "double", "integer", "date",
                                               "datetime", "string", "string"};
    const bool by_line = *f->separator == '\n';
    sap_text_printf(file, "{\"records\": %zu, \"columns\": [", t->count);
    for (int column = 0; column < COLUMNS; column++)
        sap_text_printf(file, "%s{\"name\": \"%s\", \"dataType\": \"%s\"}", column ? ", " : "", names[column],
                        types[column]);
    sap_text_add(file, by_line ? "]}\n" : "], \"rows\": [");
    for (size_t row = 0; row < t->count; row++) {
        sap_text_printf(file, "%s[", row ? f->separator : "");
        for (int column = 0; column < COLUMNS; column++) {
            const char *text = t->rows[row][column].text, *quote = *text && column >= DAY ? "\"" : "";
            sap_text_add(file, quote);
            add_replaced(file, *text ? text : "null", "\"", (const char *[]){"\\\""});
            sap_text_printf(file, "%s%c", quote, column < NOTE ? ',' : ']');
        }
    }
    sap_text_add(file, by_line ? "\n" : "]}");
}

static void add_sheet_text(sap_text *sheet, const char *text)
{
    sap_text_add(sheet, "<c t='inlineStr'><is><t>");
    add_replaced(sheet, text, "<&", (const char *[]){"&lt;", "&amp;"});
    sap_text_add(sheet, "</t></is></c>");
}

static void write_workbook(sap_text *file, const table *t, const format *f)
{
    sap_text sheet = {.arena = arena};
    sap_text_add(&sheet, "<worksheet><row>");
    for (int column = 0; column < COLUMNS; column++)
        add_sheet_text(&sheet, names[column]);
    for (size_t row = 0; row < t->count; row++) {
        sap_text_add(&sheet, "</row><row>");
        for (int column = 0; column < COLUMNS; column++) {
            const cell *c = &t->rows[row][column];
            if (isnan(c->number))
                add_sheet_text(&sheet, c->text);
            else
                sap_text_printf(&sheet, "<c s='%d'><v>%.17g</v></c>", column < DAY ? 0 : column - COUNT,
                                stored_number(f, c, column));
        }
    }
    sap_text_add(&sheet, "</row></worksheet>");
    const sap_slice parts[] = {
        BYTES("<workbook><sheets><sheet name='Data' r:id='1'/></sheets></workbook>"),
        {sheet.bytes, sheet.length},
        BYTES("<sst/>"),
        BYTES("<styleSheet><cellXfs><xf/><xf numFmtId='14'/><xf numFmtId='22'/></cellXfs></styleSheet>")};
    const sap_slice zipped = zip_workbook(arena, parts);
    sap_text_add_bytes(file, zipped.bytes, zipped.length);
}

static ssize_t keep_bytes(const void *bytes, size_t length, void *file)
{
    sap_text_add_bytes(file, bytes, length);
    return (ssize_t)length;
}

static void insert_cell(readstat_writer_t *writer, const format *f, const cell *c, int column)
{
    const readstat_variable_t *variable = readstat_get_variable(writer, column);
    if (column >= REGION)
        readstat_insert_string_value(writer, variable, c->text);
    else if (isnan(c->number))
        readstat_insert_missing_value(writer, variable);
    else if (column == AMOUNT && f->amount_type == READSTAT_TYPE_FLOAT)
        readstat_insert_float_value(writer, variable, (float)c->number);
    else
        readstat_insert_double_value(writer, variable, stored_number(f, c, column));
}

static void write_statfile(sap_text *file, const table *t, const format *f)
{
    readstat_writer_t *writer = readstat_writer_init();
    readstat_set_data_writer(writer, keep_bytes);
    readstat_writer_set_file_format_version(writer, f->version);
    readstat_writer_set_compression(writer, f->compression);
    for (int column = 0; column < REGION; column++)
        readstat_add_variable(writer, names[column], column == AMOUNT ? f->amount_type : READSTAT_TYPE_DOUBLE,
                              8);
    for (int column = REGION; column < COLUMNS; column++)
        readstat_add_variable(writer, names[column], READSTAT_TYPE_STRING, 16);
    readstat_variable_set_format(readstat_get_variable(writer, DAY), f->date_format);
    readstat_variable_set_format(readstat_get_variable(writer, SEEN), f->datetime_format);
    ck_assert_int_eq(f->begin(writer, file, (long)t->count), READSTAT_OK);
    for (size_t row = 0; row < t->count; row++) {
        readstat_begin_row(writer);
        for (int column = 0; column < COLUMNS; column++)
            insert_cell(writer, f, &t->rows[row][column], column);
        ck_assert_int_eq(readstat_end_row(writer), READSTAT_OK);
    }
    ck_assert_int_eq(readstat_end_writing(writer), READSTAT_OK);
    readstat_writer_free(writer);
}

/* clang-format off */
#define WRITTEN(how, version_, packed, type) \
    .begin = readstat_begin_writing_##how, .version = (version_), .compression = READSTAT_COMPRESS_##packed, \
    .amount_type = READSTAT_TYPE_##type
#define SAS .first_year = 1960, 1, 1, SAP_DAY, 1, .date_format = "DATE9.", "DATETIME20."
#define STATA .first_year = 1960, 1, 1, SAP_DAY, 0.001, .date_format = "%td", "%tc"
#define SPSS .first_year = 1582, 10, 14, 1, 1, .date_format = "DATE11", "DATETIME20"

static const format formats[] = {
    {write_text, {.name = "a.csv"}, .separator = ","},
    {write_text, {.name = "a.tsv"}, .separator = "\t"},
    {write_text, {.name = "commas.csv", .decimal = ","}, .separator = ";"},
    {write_text, {.name = "spaced.txt", .separator = " "}, .separator = "   "},
    {write_text, {"a.csv.gz", .reader = &sap_gzipped_text_reader}, .separator = ",", GZIP},
    {write_json, {"a.json", .reader = &sap_dataset_json_reader}, .separator = ",\n"},
    {write_json, {"a.ndjson", .reader = &sap_dataset_json_reader}, .separator = "\n"},
    {write_json, {"gzip.dsjc", .reader = &sap_dataset_json_reader}, .separator = "\n", GZIP},
    {write_json, {"zlib.dsjc", .reader = &sap_dataset_json_reader}, .separator = "\n", ZLIB},
    {write_workbook, {"a.xlsx", .reader = &sap_xlsx_reader}, .first_year = 1899, 12, 30, SAP_DAY, SAP_DAY},
    {write_statfile, {"5.xpt", .reader = &sap_xpt_reader}, SAS, WRITTEN(xport, 5, NONE, DOUBLE)},
    {write_statfile, {"8.xpt", .reader = &sap_xpt_reader}, SAS, WRITTEN(xport, 8, NONE, DOUBLE)},
    {write_statfile, {"a.sas7bdat", .reader = &sap_sas7bdat_reader}, SAS, WRITTEN(sas7bdat, 9, NONE, DOUBLE)},
    {write_statfile, {"12.dta", .reader = &sap_dta_reader}, STATA, WRITTEN(dta, 115, NONE, FLOAT)},
    {write_statfile, {"float.dta", .reader = &sap_dta_reader}, STATA, WRITTEN(dta, 118, NONE, FLOAT)},
    {write_statfile, {"double.dta", .reader = &sap_dta_reader}, STATA, WRITTEN(dta, 118, NONE, DOUBLE)},
    {write_statfile, {"a.sav", .reader = &sap_sav_reader}, SPSS, WRITTEN(sav, 2, ROWS, DOUBLE)},
    {write_statfile, {"a.zsav", .reader = &sap_sav_reader}, SPSS, WRITTEN(sav, 3, BINARY, DOUBLE)},
};
/* clang-format on */

static loaded written_and_read(const table *t, const format *f)
{
    sap_text plain = {.arena = arena}, packed = {.arena = arena};
    f->write(&plain, t, f);
    if (f->packing != PLAIN)
        zip_add_stream(&packed, (sap_slice){plain.bytes, plain.length}, f->packing == GZIP);
    const sap_text *file = f->packing == PLAIN ? &plain : &packed;
    return LOAD(.bytes = {file->bytes, file->length}, .file = f->file,
                .columns = {{.name = "id", SAP_ID},
                            {.name = "amount", SAP_NUMBER},
                            {.name = "count", SAP_NUMBER, .field.whole = true},
                            {.name = "day", SAP_DATE},
                            {.name = "seen", SAP_DATETIME},
                            {.name = "region", SAP_CATEGORY, .levels = STRINGS("NA", "EU")},
                            {.name = "note", SAP_TEXT}});
}

/* The rows show each number by its shortest digits, so the same text is the same double. */
START_TEST(every_format_gives_back_what_was_typed)
{
    for (unsigned long seed = 1; seed <= SEEDS; seed++) {
        const table *t = drawn_table(seed);
        sap_text typed = {.arena = arena};
        for (size_t row = 0; row < t->count; row++)
            for (int column = 0; column < COLUMNS; column++)
                sap_text_printf(&typed, "%s%c", t->rows[row][column].text, column < NOTE ? '|' : ';');
        const loaded result = written_and_read(t, &formats[_i]);
        ck_assert_msg(sap_same(result.rows, typed.bytes) && !strstr(result.messages, "warning"),
                      "%s, seed %lu:\n%.900s\n%.900s\n%.900s", formats[_i].file.name, seed, typed.bytes,
                      result.rows, result.messages);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_format_gives_back_what_was_typed, 0, SAP_COUNT(formats));
}
