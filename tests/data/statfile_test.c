/* SAS, Stata and SPSS files of made-up data, written by ReadStat. */
#include "base/files.h"
#include "data/load.h"
#include "support/loading.h"
#include "support/suite.h"

#include <readstat.h>

typedef struct {
    const char *name;
    const sap_reader *reader;
    readstat_error_t (*begin)(readstat_writer_t *writer, void *context, long rows);
    uint8_t version;
    readstat_compress_t compression;
    const char *date_format, *datetime_format;
    double date, datetime; /* 4 March 2019, and 10:20:30 on that day, as the format counts them */
    char tag;              /* of a special missing value; SPSS declares a code instead */
} format;

#define SAS_DATES "DATE9.", "DATETIME20.", 21612, 1867314030, 'A'
#define STATA_DATES "%td", "%tc", 21612, 1867314030000, 'a'
#define SPSS_DATES "DATE11", "DATETIME20", 13771036800, 13771074030, 0

enum { XPT_5, XPT_8, SAS, SAS_PACKED, STATA_12, STATA_14, SPSS, SPSS_ZIPPED, FORMATS };

static const format formats[FORMATS] = {
    {"a.xpt", &sap_xpt_reader, readstat_begin_writing_xport, 5, READSTAT_COMPRESS_NONE, SAS_DATES},
    {"a.xpt", &sap_xpt_reader, readstat_begin_writing_xport, 8, READSTAT_COMPRESS_NONE, SAS_DATES},
    {"a.sas7bdat", &sap_sas7bdat_reader, readstat_begin_writing_sas7bdat, 9, READSTAT_COMPRESS_NONE,
     SAS_DATES},
    {"a.sas7bdat", &sap_sas7bdat_reader, readstat_begin_writing_sas7bdat, 9, READSTAT_COMPRESS_ROWS,
     SAS_DATES},
    {"a.dta", &sap_dta_reader, readstat_begin_writing_dta, 115, READSTAT_COMPRESS_NONE, STATA_DATES},
    {"a.dta", &sap_dta_reader, readstat_begin_writing_dta, 118, READSTAT_COMPRESS_NONE, STATA_DATES},
    {"a.sav", &sap_sav_reader, readstat_begin_writing_sav, 2, READSTAT_COMPRESS_ROWS, SPSS_DATES},
    {"a.zsav", &sap_sav_reader, readstat_begin_writing_sav, 3, READSTAT_COMPRESS_BINARY, SPSS_DATES},
};

enum { ID, ARM, DAY, SEEN, SITE, COLUMNS, REFUSED = 99 };

static ssize_t keep_bytes(const void *bytes, size_t length, void *file)
{
    sap_text_add_bytes(file, bytes, length);
    return (ssize_t)length;
}

static void add_variables(readstat_writer_t *writer, const format *f)
{
    static const char *const names[COLUMNS] = {"ID", "ARM", "DAY", "SEEN", "SITE"};
    for (int i = 0; i < COLUMNS; i++)
        readstat_add_variable(writer, names[i], i == SITE ? READSTAT_TYPE_STRING : READSTAT_TYPE_DOUBLE, 8);
    readstat_variable_set_format(readstat_get_variable(writer, DAY), f->date_format);
    readstat_variable_set_format(readstat_get_variable(writer, SEEN), f->datetime_format);
    readstat_label_set_t *labels =
        readstat_add_label_set(writer, f->tag ? READSTAT_TYPE_INT32 : READSTAT_TYPE_DOUBLE, "arms");
    readstat_label_int32_value(labels, 1, "Placebo");
    readstat_label_int32_value(labels, 2, "Active");
    readstat_label_int32_value(labels, REFUSED, "Refused");
    readstat_variable_set_label_set(readstat_get_variable(writer, ARM), labels);
    if (!f->tag)
        readstat_variable_add_missing_double_value(readstat_get_variable(writer, ARM), REFUSED);
}

/* Rows come in threes: whole, with special missing values, and with ordinary ones. */
static void add_row(readstat_writer_t *writer, const format *f, int row, const char *site)
{
    const double numbers[3][SITE] = {{100001 + row, 2, f->date, f->datetime},
                                     {100001 + row, REFUSED, NAN, NAN},
                                     {100001 + row, 1, NAN, NAN}};
    readstat_begin_row(writer);
    for (int i = 0; i < SITE; i++) {
        const readstat_variable_t *variable = readstat_get_variable(writer, i);
        const double number = numbers[row % 3][i];
        if (number == REFUSED && f->tag)
            readstat_insert_tagged_missing_value(writer, variable, f->tag);
        else if (isnan(number))
            readstat_insert_missing_value(writer, variable);
        else
            readstat_insert_double_value(writer, variable, number);
    }
    readstat_insert_string_value(writer, readstat_get_variable(writer, SITE), row % 3 ? "" : site);
    ck_assert_int_eq(readstat_end_row(writer), READSTAT_OK);
}

static sap_slice file_of(const format *f, int rows, const char *site)
{
    sap_text file = {.arena = arena};
    readstat_writer_t *writer = readstat_writer_init();
    readstat_set_data_writer(writer, keep_bytes);
    readstat_writer_set_file_format_version(writer, f->version);
    readstat_writer_set_compression(writer, f->compression);
    add_variables(writer, f);
    ck_assert_int_eq(f->begin(writer, &file, rows), READSTAT_OK);
    for (int row = 0; row < rows; row++)
        add_row(writer, f, row, site);
    ck_assert_int_eq(readstat_end_writing(writer), READSTAT_OK);
    readstat_writer_free(writer);
    return (sap_slice){file.bytes, file.length};
}

static loaded load_as(const format *f, sap_slice bytes, test_column arm)
{
    arm.name = "arm";
    return LOAD(.bytes = bytes, .file = {.name = f->name, .reader = f->reader},
                .columns = {{.name = "id", SAP_ID},
                            arm,
                            {.name = "day", SAP_DATE},
                            {.name = "seen", SAP_DATETIME},
                            {.name = "site", SAP_TEXT}});
}

static loaded load(const format *f, sap_slice bytes)
{
    return load_as(f, bytes, (test_column){.type = SAP_NUMBER});
}

START_TEST(each_format_gives_the_same_rows)
{
    const loaded result = load(&formats[_i], file_of(&formats[_i], 3, "Zürich"));
    assert_rows(result, "100001|2|2019-03-04|2019-03-04T10:20:30|Zürich;100002||||;100003|1|||;");
    assert_said(result, SAP_EXIT_DONE, "3 rows, 5 of 5 columns", "arm 1, day 2, seen 2, site 2");
    ck_assert_ptr_null(strstr(result.messages, "warning"));
}
END_TEST

START_TEST(text_that_is_not_utf8_is_windows_1252)
{
    assert_rows(load(&formats[_i], file_of(&formats[_i], 1, "Z\xFCrich")),
                "100001|2|2019-03-04|2019-03-04T10:20:30|Zürich;");
}
END_TEST

/* These transport files do not count their rows, so a cut at the end of both a row and a card cannot be seen.
 */
START_TEST(a_cut_file_is_refused)
{
    const sap_slice whole = file_of(&formats[_i], 3000, "York");
    for (size_t tenths = 1; tenths < 10; tenths++) {
        const size_t length = whole.length * tenths / 10 / 80 * 80 + (_i <= XPT_8 ? 40 : 0);
        const loaded result = load(&formats[_i], (sap_slice){whole.bytes, length});
        assert_said(result, SAP_EXIT_DATA, "truncated");
    }
}
END_TEST

/* The labels come last. Without them the rows would still be read, as bare codes. */
START_TEST(a_stata_file_cut_in_its_labels_is_refused)
{
    const format *f = &formats[_i];
    const sap_slice whole = file_of(f, 3, "York");
    const char *last_row = memmem(whole.bytes, whole.length, "York", 4);
    const char *table =
        (char *)memmem(last_row, (size_t)(whole.bytes + whole.length - last_row), "arms", 4) - 4;
    for (size_t length = (size_t)(table - whole.bytes) + 1; length < whole.length; length++) {
        const loaded result = load(f, (sap_slice){whole.bytes, length});
        assert_said(result, SAP_EXIT_DATA, "truncated");
    }
}
END_TEST

START_TEST(labels_name_the_levels_in_the_order_of_their_codes)
{
    const format *f = &formats[_i];
    loaded result = load_as(f, file_of(f, 3, "York"), (test_column){.type = SAP_CATEGORY});
    assert_rows(result, "100001|Active|2019-03-04|2019-03-04T10:20:30|York;100002||||;100003|Placebo|||;");
    ck_assert_uint_eq(result.trial.columns[ARM].levels.count, 2);
    ck_assert_str_eq(result.trial.columns[ARM].levels.items[0], "Placebo");

    const test_column swapped = {
        .type = SAP_CATEGORY, .levels = STRINGS("Active", "Placebo"), .field.codes = STRINGS("1", "2")};
    result = load_as(f, file_of(f, 3, "York"), swapped);
    assert_said(result, SAP_EXIT_DONE, "\"2\", labelled \"Active\", is declared as another level");
}
END_TEST

START_TEST(a_second_member_is_refused)
{
    const size_t library_header = 240;
    const sap_slice one = file_of(&formats[_i], 3, "York");
    sap_text two = {.arena = arena};
    sap_text_add_bytes(&two, one.bytes, one.length);
    sap_text_add_bytes(&two, one.bytes + library_header, one.length - library_header);
    const loaded result = load(&formats[_i], (sap_slice){two.bytes, two.length});
    assert_said(result, SAP_EXIT_DATA, "a second member");
}
END_TEST

START_TEST(a_transport_file_cut_at_a_card_is_refused)
{
    const format *f = &formats[XPT_8];
    const sap_slice whole = file_of(f, 10, "York");
    char *rows_header = (char *)memmem(whole.bytes, whole.length, "OBSV8", 5) - 20;
    rows_header[48 + 13] = '1';
    loaded result = load(f, (sap_slice){whole.bytes, whole.length - 80});
    assert_said(result, SAP_EXIT_DATA, "it has 8 of its 10 rows");

    /* With a longer SITE, the rows no longer end where the cards do. */
    rows_header[48 + 13] = '0';
    char *site = memmem(whole.bytes, whole.length, "SITE    ", 8);
    site[-3] = 9;
    result = load(f, whole);
    assert_said(result, SAP_EXIT_DATA, "it ends within a row");
}
END_TEST

START_TEST(deleted_rows_are_refused)
{
    const format *f = &formats[SAS];
    const sap_slice counted = file_of(f, 3, "York");
    const size_t word = counted.bytes[32] == '3' ? 8 : 4;
    char *row_size = memmem(counted.bytes, counted.length, "\xF7\xF7\xF7\xF7", 4);
    row_size[7 * word] = 1;
    loaded result = load(f, counted);
    assert_said(result, SAP_EXIT_DATA, "still holds deleted rows");

    row_size[7 * word] = 0;
    uint32_t first_page = 0;
    memcpy(&first_page, counted.bytes + (counted.bytes[35] == '3' ? 200 : 196), sizeof first_page);
    ((unsigned char *)counted.bytes)[first_page + 4 * word] |= 0x80;
    result = load(f, counted);
    assert_said(result, SAP_EXIT_DATA, "still holds deleted rows");
}
END_TEST

START_TEST(a_number_is_a_date_only_by_its_format)
{
    format f = formats[STATA_14];
    f.date_format = "%tm";
    loaded result = load(&f, file_of(&f, 1, "York"));
    assert_said(result, SAP_EXIT_DATA, "column `day`", "counts periods");
    f = formats[SAS];
    f.date_format = NULL;
    result = load(&f, file_of(&f, 1, "York"));
    assert_said(result, SAP_EXIT_DONE, "warning: column `day`: a number with no date or time format");
    assert_rows(result, "100001|2|2019-03-04|2019-03-04T10:20:30|York;");
    f = formats[SPSS];
    f.date_format = NULL;
    f.date = 20190304;
    assert_rows(load(&f, file_of(&f, 1, "York")), "100001|2|2019-03-04|2019-03-04T10:20:30|York;");
    f.date = 43528;
    result = load(&f, file_of(&f, 1, "York"));
    assert_said(result, SAP_EXIT_DATA, "column `day`", "\"43528\" is not a date");
}
END_TEST

START_TEST(the_text_na_is_a_value)
{
    const loaded result = load(&formats[_i], file_of(&formats[_i], 1, "NA"));
    assert_rows(result, "100001|2|2019-03-04|2019-03-04T10:20:30|NA;");
    assert_said(result, SAP_EXIT_DONE, "column `site`: the text \"NA\" is read as a value");
}
END_TEST

START_TEST(half_a_letter_is_dropped)
{
    const format *f = &formats[_i];
    assert_rows(load(f, file_of(f, 1, "Céph s\xC3")), "100001|2|2019-03-04|2019-03-04T10:20:30|Céph s;");

    /* Only another row shows that the file is UTF-8. A transport file does not say. */
    if (_i > XPT_8)
        return;
    const sap_slice file = file_of(f, 4, "Nausé");
    ((char *)memmem(file.bytes, file.length, "Nausé", 6))[5] = ' ';
    ck_assert_ptr_nonnull(strstr(load(f, file).rows, "|Naus;"));
}
END_TEST

START_TEST(sas_has_no_leap_day_in_4000_or_8000)
{
    format f = formats[_i];
    f.date = 2936547;
    f.datetime = 2936547.0 * SAP_DAY + 1;
    assert_rows(load(&f, file_of(&f, 1, "York")), "100001|2|9999-12-31|9999-12-31T00:00:01|York;");
}
END_TEST

/* ReadStat writes only 8 bytes, so the day's last two are given to the next variable. */
START_TEST(a_short_number_is_what_was_typed)
{
    format f = formats[XPT_5];
    f.date_format = NULL;
    f.date = 6.1;
    const sap_slice file = file_of(&f, 1, "York");
    ((char *)memmem(file.bytes, file.length, "DAY     ", 8))[-3] = 6;
    ((char *)memmem(file.bytes, file.length, "SITE    ", 8))[-3] = 10;
    assert_rows(LOAD(.bytes = file, .file.reader = f.reader, .columns = {{.name = "day", SAP_NUMBER}}),
                "6.1;");
}
END_TEST

START_TEST(a_catalogue_labels_the_values)
{
    const sap_file catalogue = {.name = sap_real_path(arena, "tests/fuzz/inputs/catalogue/formats.sas7bcat"),
                                .reader = &sap_sas7bcat_reader};
    format f = formats[_i];
    f.date_format = "armf8.";
    f.date = _i == SAS ? -1 : 2;
    const loaded result =
        LOAD(.bytes = file_of(&f, 1, "York"), .file = {.reader = f.reader, .catalogue = &catalogue},
             .columns = {{.name = "day", SAP_CATEGORY}});
    assert_rows(result, _i == SAS ? "Refused;" : "Active;");
    assert_said(result, SAP_EXIT_DONE, "a SAS format catalogue, with 2 formats");
}
END_TEST

/* One byte variable, two rows and a table of labels, in the layout of Stata 6. */
START_TEST(stata_6_has_labels)
{
    static const char rest[] = "\2\1"
                               "\x1C\0\0\0"
                               "arm\0\0\0\0\0\0\0\0\0"
                               "\2\0\0\0\4\0\0\0"
                               "\0\0\0\0\2\0\0\0"
                               "\1\0\0\0\2\0\0\0"
                               "A\0B";
    char file[228 + sizeof rest] = {108, 2, 1, 0, 1, 0, 2, [109] = 'b', 'x', [135] = 'a', 'r', 'm'};
    memcpy(file + 228, rest, sizeof rest);
    test_file given = {.bytes = {file, sizeof file},
                       .file.reader = &sap_dta_reader,
                       .columns = {{.name = "x", SAP_CATEGORY}}};
    assert_rows(load_files(&given, 1), "B;A;");
    given.bytes.length--;
    const loaded result = load_files(&given, 1);
    assert_said(result, SAP_EXIT_DATA, "truncated");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_text_na_is_a_value, 0, FORMATS);
    tcase_add_loop_test(tests, half_a_letter_is_dropped, 0, FORMATS);
    tcase_add_loop_test(tests, sas_has_no_leap_day_in_4000_or_8000, XPT_5, SAS + 1);
    tcase_add_test(tests, a_short_number_is_what_was_typed);
    tcase_add_loop_test(tests, a_catalogue_labels_the_values, XPT_5, SAS + 1);
    tcase_add_test(tests, stata_6_has_labels);
    tcase_add_loop_test(tests, each_format_gives_the_same_rows, 0, FORMATS);
    tcase_add_loop_test(tests, text_that_is_not_utf8_is_windows_1252, 0, FORMATS);
    tcase_add_loop_test(tests, a_cut_file_is_refused, 0, FORMATS);
    tcase_add_loop_test(tests, a_stata_file_cut_in_its_labels_is_refused, STATA_12, STATA_14 + 1);
    tcase_add_loop_test(tests, labels_name_the_levels_in_the_order_of_their_codes, STATA_12, FORMATS);
    tcase_add_loop_test(tests, a_second_member_is_refused, XPT_5, XPT_8 + 1);
    tcase_add_test(tests, a_transport_file_cut_at_a_card_is_refused);
    tcase_add_test(tests, deleted_rows_are_refused);
    tcase_add_test(tests, a_number_is_a_date_only_by_its_format);
}
