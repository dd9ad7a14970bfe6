/* Dataset-JSON and compressed files, made up. */
#include "base/sha256.h"
#include "data/load.h"
#include "data/read/limits.h"
#include "support/loading.h"
#include "support/suite.h"
#include "support/zip.h"

#define COLUMNS "\"columns\": [{\"name\": \"ID\"}, {\"name\": \"X\", \"dataType\": \"decimal\"}]"
#define ROWS "\"rows\": [[\"NA\", \"1,234.5\"], [9007199254740993, null]]"
#define WHOLE "{\"records\": 2, " COLUMNS ", " ROWS "}"

static loaded load_with(const sap_reader *reader, sap_slice bytes)
{
    return LOAD(.bytes = bytes, .file.reader = reader,
                .columns = {{.name = "id", SAP_TEXT}, {.name = "x", SAP_NUMBER}});
}

static loaded load_json(const char *text)
{
    return load_with(&sap_dataset_json_reader, sap_slice_of(text));
}

static const char *repeated(const char *start, char c, size_t count)
{
    char *text = SAP_NEW(arena, char, strlen(start) + count + 1);
    memset(stpcpy(text, start), c, count);
    return text;
}

static sap_slice gzipped(const char *text)
{
    sap_text file = {.arena = arena};
    zip_add_stream(&file, sap_slice_of(text), true);
    return (sap_slice){file.bytes, file.length};
}

START_TEST(members_come_in_any_order)
{
    assert_rows(load_json(WHOLE), "NA|1234.5;9007199254740993|;");
    assert_rows(load_json("\xEF\xBB\xBF{" ROWS ", " COLUMNS ", \"records\": 2}\r\n"),
                "NA|1234.5;9007199254740993|;");
    assert_rows(load_json("{" COLUMNS ", \"records\": 0}"), "");
}
END_TEST

START_TEST(json_cut_anywhere_is_refused)
{
    static const char *const files[] = {WHOLE, "{\"records\": 2, " COLUMNS "}\n[\"a\", 1]\n[\"b\", 22]"};
    for (size_t length = 1; length < strlen(files[_i]); length++) {
        const loaded result = load_with(&sap_dataset_json_reader, (sap_slice){files[_i], length});
        assert_said(result, SAP_EXIT_DATA, "truncated");
    }
}
END_TEST

START_TEST(unsound_json_is_refused)
{
    const char *const cases[][2] = {
        {"{\"records\": 1, " COLUMNS ", " ROWS "}", "has 2 rows, but its \"records\" says 1"},
        {"{" COLUMNS ", " ROWS "}", "not CDISC Dataset-JSON 1.1"},
        {"[{\"id\": 1}]", "not CDISC Dataset-JSON 1.1"},
        {"{\"clinicalData\": {}}", "Dataset-JSON 1.0"},
        {"{\"records\": 2, " COLUMNS ", " ROWS ", " ROWS "}", "\"rows\" twice"},
        {WHOLE WHOLE, "more follows"},
        {"{\"records\": 1, " COLUMNS "}\n[1]\n", "a.csv:2: error: the row is not a list of 2 values"},
        {"{\"records\": 1, " COLUMNS "}\n[1, [2]]\n", "column `x`: a list or an object"},
        {"{\"records\": 1, " COLUMNS "}\n[\"\xFC\", 1]\n", "not sound JSON"},
        {repeated("{\"label\": ", '[', 5000), "nests deeper than the limit of 2048"},
        {repeated("{\"label\": ", ' ', SAP_MOST_ROW_BYTES + SAP_MIB), "longer than the limit of 16 MiB"},
    };
    for (size_t i = 0; i < SAP_COUNT(cases); i++) {
        const loaded result = load_json(cases[i][0]);
        assert_said(result, SAP_EXIT_DATA, cases[i][1]);
    }
}
END_TEST

START_TEST(gzip_is_hashed_as_it_is_stored)
{
    sap_text file = {.arena = arena};
    zip_add_stream(&file, BYTES("id,x\na,1\n"), true);
    zip_add_stream(&file, BYTES("b,2\n"), true);
    const loaded result = load_with(&sap_gzipped_text_reader, (sap_slice){file.bytes, file.length});
    assert_rows(result, "a|1;b|2;");
    ck_assert_str_eq(result.sha256, sap_sha256_text(arena, file.bytes, file.length));
}
END_TEST

START_TEST(damaged_gzip_is_refused)
{
    const sap_slice whole = gzipped("id,x\na,1\nb,2\n");
    for (size_t length = 2; length < whole.length; length++) {
        const loaded result = load_with(&sap_gzipped_text_reader, (sap_slice){whole.bytes, length});
        assert_said(result, SAP_EXIT_DATA, "truncated");
    }
    ((char *)whole.bytes)[whole.length - 6] ^= 1;
    loaded result = load_with(&sap_gzipped_text_reader, whole);
    assert_said(result, SAP_EXIT_DATA, "damaged");
    result =
        load_with(&sap_gzipped_text_reader, gzipped(repeated("id,x", '\n', SAP_MOST_ROW_BYTES + SAP_MIB)));
    assert_said(result, SAP_EXIT_DATA, "200 times its size");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, members_come_in_any_order);
    tcase_add_loop_test(tests, json_cut_anywhere_is_refused, 0, 2);
    tcase_add_test(tests, unsound_json_is_refused);
    tcase_add_test(tests, gzip_is_hashed_as_it_is_stored);
    tcase_add_test(tests, damaged_gzip_is_refused);
}
