#include "data/load.h"
#include "data/read/limits.h"
#include "support/loading.h"
#include "support/suite.h"
#include "support/zip.h"

#include <sys/resource.h>

#define HEADER "<row r='1'><c r='A1' t='s'><v>0</v></c><c r='B1' t='s'><v>1</v></c></row>"

enum { GENERAL, DATE, DATETIME, TIME, DAYS }; /* the styles below */

static sap_slice workbook(const char *properties, const char *sheet)
{
    const sap_slice parts[] = {
        sap_slice_of(sap_format(arena,
                                "<workbook>%s<sheets><sheet name='Visits' r:id='1'/>"
                                "<sheet name='Notes' r:id='2'/></sheets></workbook>",
                                properties)),
        sap_slice_of(sap_format(arena, "<worksheet>%s</worksheet>", sheet)),
        BYTES("<sst><si><t>x</t></si><si><t>note</t></si>"
              "<si><r><t>Zo</t></r><r><t>_x00EB_ &amp; co</t></r><rPh><t>sound</t></rPh></si></sst>"),
        BYTES("<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[$-409]dd/mm/yyyy\\ hh:mm'/>"
              "<numFmt numFmtId='165' formatCode='[Red]0 \"days\"'/></numFmts>"
              "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs><xf/><xf numFmtId='14'/>"
              "<xf numFmtId='164'/><xf numFmtId='21'/><xf numFmtId='165'/></cellXfs></styleSheet>")};
    return zip_workbook(arena, parts);
}

static loaded load_bytes(sap_slice bytes, sap_type type, const char *sheet)
{
    return LOAD(.bytes = bytes, .file = {.name = "a.xlsx", .reader = &sap_xlsx_reader, .sheet = sheet},
                .columns = {{.name = "x", type}, {.name = "note", SAP_TEXT}});
}

static loaded load_sheet(const char *sheet)
{
    return load_bytes(workbook("", sheet), SAP_NUMBER, NULL);
}

static loaded load_cell(const char *properties, int style, const char *value, sap_type type)
{
    const char *sheet = sap_format(arena, HEADER "<row><c s='%d'><v>%s</v></c></row>", style, value);
    return load_bytes(workbook(properties, sheet), type, NULL);
}

START_TEST(every_kind_of_cell_gives_its_value)
{
    const loaded result =
        load_sheet("<row r='1'><c t='inlineStr'><is><t>A title</t></is></c></row>"
                   "<row r='3'><c r='B3' t='s'><v>0</v></c><c r='AB3' t='s'><v>1</v></c></row>"
                   "<row r='4'><c r='B4'><v>1.5</v></c><c r='AB4' t='s'><v>2</v></c></row>"
                   "<row r='5'><c r='B5' s='1'/></row>"
                   "<row r='6'><c r='B6'><f>B4*2</f><v>3</v></c><c r='AB6' t='b'><v>1</v></c></row>"
                   "<row r='7'><c r='B7' t='inlineStr'><is><t> 4 </t></is></c><c r='AB7'><v>17</v></c></row>"
                   "<row r='8'><c r='B8' t='str'><f>\"\"</f><v/></c><c r='AB8' s='1'><v>43528</v></c></row>");
    assert_rows(result, "1.5|Zoë & co;3|TRUE;4|17;|2019-03-04;");
    assert_said(result, SAP_EXIT_DONE, "sheet \"Visits\"", "header in row 3; 4 rows", "missing values: x 1");
}
END_TEST

START_TEST(both_calendars_give_the_day_shown)
{
    assert_rows(load_cell("", DATE, "43528", SAP_DATE), "2019-03-04|;");
    assert_rows(load_cell("<workbookPr date1904='1'/>", DATE, "42066", SAP_DATE), "2019-03-04|;");
    assert_rows(load_cell("", DATE, "59", SAP_DATE), "1900-02-28|;");
    assert_rows(load_cell("", DATE, "61", SAP_DATE), "1900-03-01|;");
    assert_rows(load_cell("", DATETIME, "43528.4305555555", SAP_DATETIME), "2019-03-04T10:20:00|;");
    assert_rows(load_cell("", TIME, "0.75", SAP_TIME), "18:00:00|;");
    assert_rows(load_cell("", DAYS, "12", SAP_NUMBER), "12|;");

    loaded result = load_cell("", DATE, "60", SAP_DATE);
    assert_said(result, SAP_EXIT_DATA, "\"1900-02-29\" is not a date");
    result = load_cell("", GENERAL, "43528", SAP_DATE);
    assert_said(result, SAP_EXIT_DONE, "warning: column `x`: a number with no date or time format");
}
END_TEST

START_TEST(what_a_spreadsheet_hides_is_told)
{
    loaded result = load_cell("", DATE, "43528", SAP_NUMBER); /* 4.3 typed, and taken for 4 March */
    assert_said(result, SAP_EXIT_DATA, ":2: error: column `x`: \"2019-03-04\" is not a number");
    result = load_sheet(HEADER "<row r='9'><c t='e'><f>1/0</f><v>#DIV/0!</v></c></row>");
    assert_said(result, SAP_EXIT_DATA, ":9: error: column `x`: \"#DIV/0!\" is not a number");
    result = load_sheet(HEADER "<row><c><f>1+1</f></c></row>");
    assert_said(result, SAP_EXIT_DATA, "a formula has no stored value");
    result = load_sheet(HEADER "<row><c><v>1</v></c></row><mergeCell ref='A2:A4'/>");
    assert_said(result, SAP_EXIT_DONE, "warning: column `x`: of merged cells, only the first");
    result = load_bytes(workbook("", HEADER), SAP_NUMBER, "Visit");
    assert_said(result, SAP_EXIT_DATA, "no sheet \"Visit\"; its sheets are \"Visits\", \"Notes\"");
}
END_TEST

START_TEST(an_error_is_never_a_level)
{
    const sap_slice bytes = workbook("", HEADER "<row><c t='e'><v>#N/A</v></c></row>");
    for (sap_type type = SAP_CATEGORY; type <= SAP_TEXT; type++) {
        const loaded result = load_bytes(bytes, type, NULL);
        assert_said(result, SAP_EXIT_DATA, ":2: error: column `x`: \"#N/A\" is a spreadsheet's error");
    }
    assert_rows(LOAD(.bytes = bytes, .file = {.name = "a.xlsx", .reader = &sap_xlsx_reader},
                     .columns = {{.name = "x", SAP_CATEGORY, .field.missing = STRINGS("#N/A")}}),
                ";");
}
END_TEST

START_TEST(damage_is_refused)
{
    const sap_slice whole = workbook("", HEADER "<row><c><v>1234</v></c></row>");
    loaded result = load_bytes((sap_slice){whole.bytes, whole.length - 30}, SAP_NUMBER, NULL);
    assert_said(result, SAP_EXIT_DATA, "not a workbook, or it is truncated");
    *(char *)memmem(whole.bytes, whole.length, "1234", 4) = '9';
    result = load_bytes(whole, SAP_NUMBER, NULL);
    assert_said(result, SAP_EXIT_DATA, "fails its checksum");
    result = load_bytes(BYTES("\xD0\xCF\x11\xE0 and so on"), SAP_NUMBER, NULL);
    assert_said(result, SAP_EXIT_DATA, "has a password or is in the old .xls format");
    result = load_sheet(HEADER "<row><c t='s'><v>3</v></c></row>");
    assert_said(result, SAP_EXIT_DATA, ":2: error: the workbook is damaged in this row");
    result = load_sheet(HEADER "<row>");
    assert_said(result, SAP_EXIT_DATA, "is not sound XML");
}
END_TEST

static const char *repeated(const char *text, size_t count)
{
    sap_text all = {.arena = arena};
    while (count--)
        sap_text_add(&all, text);
    return sap_text_string(&all);
}

/* The sheet's own header and its entry in the directory both claim that size. */
static sap_slice claiming_size(uint32_t size)
{
    const sap_slice zip = workbook("", HEADER);
    char *name = (char *)zip.bytes;
    for (int before = 8; before <= 22; before += 14, name++) {
        name = memmem(name, (size_t)(zip.bytes + zip.length - name), "xl/sheet.xml", 12);
        for (int i = 0; i < 4; i++)
            name[i - before] = (char)(size >> 8 * i);
    }
    return zip;
}

/* Each test is a process of its own. The sanitizers reserve more address space than any cap would allow. */
static void cap_memory_and_time(void)
{
    ck_assert_int_eq(setrlimit(RLIMIT_CPU, &(struct rlimit){10, 10}), 0);
#ifndef __SANITIZE_ADDRESS__
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &(struct rlimit){256 * SAP_MIB, 256 * SAP_MIB}), 0);
#endif
}

START_TEST(a_small_workbook_cannot_take_much_memory_or_time)
{
    cap_memory_and_time();
    loaded result = load_sheet(repeated("<row><c><v>1</v></c></row>", SAP_MOST_ROW_BYTES / 25));
    assert_said(result, SAP_EXIT_DATA, "of 200 times its size");
    result = load_sheet(sap_format(arena, "<row r='%s'/>", repeated("11111111", SAP_MIB / 4)));
    assert_said(result, SAP_EXIT_DATA, "is not sound XML");
    result = load_sheet(HEADER "<row r='2000000001'><c><v>1</v></c></row>");
    assert_said(result, SAP_EXIT_DATA, "damaged in this row");
    result = load_sheet(HEADER "<row><c r='ZZZZ2'><v>1</v></c></row>");
    assert_said(result, SAP_EXIT_DATA, "damaged in this row");
    result = load_sheet(repeated("<row><c r='XFD1'><v>1</v></c></row>", SAP_MOST_TITLE_ROWS + 1));
    assert_said(result, SAP_EXIT_DATA, "no row names any column");
    assert_rows(load_sheet(HEADER "<row r='2000000000'><c><v>1</v></c><c r='XFD9'><v>2</v></c></row>"),
                "1|;");
}
END_TEST

START_TEST(limits_are_refused)
{
    cap_memory_and_time();
    loaded result = load_bytes(claiming_size(3 * SAP_GIB), SAP_NUMBER, NULL);
    assert_said(result, SAP_EXIT_DATA, "unzips to more than the limit of 2 GiB");
    result = load_bytes(claiming_size(100 * SAP_MIB), SAP_NUMBER, NULL);
    assert_said(result, SAP_EXIT_DATA, "of 200 times its size");
    result = load_sheet(repeated("<a>", SAP_MOST_XML_DEPTH));
    assert_said(result, SAP_EXIT_DATA, "nests deeper than the limit of 100");
    result = load_cell("", GENERAL, repeated("1", SAP_MOST_CELL_BYTES + 1), SAP_TEXT);
    assert_said(result, SAP_EXIT_DATA, "a cell is longer than the limit of 1 MiB");

    const sap_slice parts[WORKBOOK_PARTS] = {BYTES("<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>"), BYTES(""),
                                             BYTES(""), BYTES("")};
    result = load_bytes(zip_workbook(arena, parts), SAP_NUMBER, NULL);
    assert_said(result, SAP_EXIT_DATA, "has a DOCTYPE");
}
END_TEST

static loaded load_column(const char *first, const char *second, sap_type type)
{
    return load_bytes(
        workbook("", sap_format(arena, HEADER "<row><c %s</c></row><row><c %s</c></row>", first, second)),
        type, NULL);
}

START_TEST(durations_are_days)
{
    assert_rows(load_column("s='3'><v>0.25</v>", "s='3'><v>1.5</v>", SAP_NUMBER), "0.25|;1.5|;");
    assert_rows(load_column("s='3'><v>0.25</v>", "s='3'><v>1.5</v>", SAP_TEXT), "0.25|;1.5|;");
    const loaded result = load_column("s='3'><v>0.25</v>", "><v>30</v>", SAP_NUMBER);
    assert_said(result, SAP_EXIT_DATA, "give the cells one format");
}
END_TEST

START_TEST(drift_is_not_a_fraction_of_a_second)
{
    const char *drifted = "s='2'><v>44197.99999994213</v>";
    assert_rows(load_column(drifted, "s='2'><v>44198.5</v>", SAP_DATETIME),
                "2021-01-02T00:00:00|;2021-01-02T12:00:00|;");
    assert_rows(load_column(drifted, "s='2'><v>44198.500015046297</v>", SAP_DATETIME),
                "2021-01-01T23:59:59.995|;2021-01-02T12:00:01.3|;");
}
END_TEST

START_TEST(half_converted_dates_are_a_warning)
{
    const loaded result = load_column("s='1'><v>44259</v>", "t='str'><v>25/04/2021</v>", SAP_DATE);
    assert_said(result, SAP_EXIT_DONE, "warning: column `x`: \"25/04/2021\" is text, but \"2021-03-04\"");
}
END_TEST

START_TEST(a_hidden_sheet_is_read_only_by_name)
{
    const sap_slice bytes =
        workbook("<sheet name='Old' state='hidden' r:id='9'/>", HEADER "<row><c><v>1</v></c></row>");
    const loaded result = load_bytes(bytes, SAP_NUMBER, NULL);
    assert_rows(result, "1|;");
    assert_said(result, SAP_EXIT_DONE, "the first sheet is hidden, so \"Visits\" is read");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, durations_are_days);
    tcase_add_test(tests, drift_is_not_a_fraction_of_a_second);
    tcase_add_test(tests, half_converted_dates_are_a_warning);
    tcase_add_test(tests, a_hidden_sheet_is_read_only_by_name);
    tcase_add_test(tests, every_kind_of_cell_gives_its_value);
    tcase_add_test(tests, both_calendars_give_the_day_shown);
    tcase_add_test(tests, what_a_spreadsheet_hides_is_told);
    tcase_add_test(tests, an_error_is_never_a_level);
    tcase_add_test(tests, damage_is_refused);
    tcase_add_test(tests, a_small_workbook_cannot_take_much_memory_or_time);
    tcase_add_test(tests, limits_are_refused);
}
