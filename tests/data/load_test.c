#include "base/decimal.h"
#include "support/loading.h"
#include "support/suite.h"

#define ID           \
    {                \
        "id", SAP_ID \
    }
#define PEOPLE(text)                                             \
    {                                                            \
        .bytes = BYTES(text), .columns = {ID}, .is_roster = true \
    }

START_TEST(rows_are_grouped_by_subject_in_the_order_of_levels)
{
    const test_file files[] = {PEOPLE("id\n10\n9\n100\n"),
                               {.bytes = BYTES("id,day,x\n10,1,5\n9,2,4\n10,3,3\n9,4,\n"),
                                .columns = {ID, {.name = "day"}, {.name = "x"}}}};
    const loaded result = load_files(files, 2);
    assert_rows(result, "9|2|4;9|4|;10|1|5;10|3|3;");
    ck_assert_str_eq(result.trial.subjects.items[2], "100");
    ck_assert_uint_eq(result.trial.tables[1].first_row[2], 4);
    ck_assert(result.trial.columns[MOST_TEST_COLUMNS + 1].ascending);
    ck_assert(!result.trial.columns[MOST_TEST_COLUMNS + 2].ascending);
    assert_said(result, SAP_EXIT_DONE,
                "b.csv: text in UTF-8, separated by commas, with the header in row 1; 4 rows",
                "b.csv: missing values: x 1");
}
END_TEST

START_TEST(without_a_roster_every_id_is_a_subject)
{
    const test_file files[] = {{.bytes = BYTES("id\nb\nb\n"), .columns = {ID}},
                               {.bytes = BYTES("id\nc\na\n"), .columns = {ID}}};
    const loaded result = load_files(files, 2);
    assert_rows(result, "a;c;");
    ck_assert_uint_eq(result.trial.tables[2].row_count, 3);
}
END_TEST

START_TEST(a_row_of_totals_is_a_warning)
{
    const loaded result =
        LOAD(.bytes = BYTES("id,x\n1,2\n2,3\nTotal,5\n"), .columns = {{.name = "id", SAP_ID}, {.name = "x"}});
    assert_said(result, SAP_EXIT_DONE, "a.csv:4: warning: column `id`: \"Total\" is taken for a subject");
}
END_TEST

START_TEST(every_fault_is_reported_with_its_place)
{
    const test_file files[] = {PEOPLE("id\n007\n8\n8\n"),
                               {.bytes = BYTES("id,week,arm,kg\n8,1,A,70\n\n8,1,C,7o\n7,2,A,900\n,3,A,70\n"),
                                .columns = {ID,
                                            {.name = "week", .in_key = true},
                                            {.name = "arm", SAP_CATEGORY, .levels = STRINGS("A", "B")},
                                            {.name = "kg", .field.range = {2, (const double[]){30, 200}}},
                                            {.name = "height"}}},
                               {.file.name = "absent.csv", .columns = {ID}}};
    const loaded result = load_files(files, 3);
    assert_said(result, SAP_EXIT_DATA, "a.csv:4: error: column `id`: subject \"8\" is repeated from row 3",
                "b.csv:1: error: there is no column \"height\"",
                "b.csv:4: error: subject \"8\" repeats the key of row 2 (week 1)",
                "b.csv:4: error: column `arm`, subject \"8\": \"C\" is not a declared level",
                "b.csv:4: error: column `kg`, subject \"8\": \"7o\" is not a number",
                "b.csv:5: error: column `kg`, subject \"7\": \"900\" is outside the range 30 to 200",
                "b.csv:5: error: column `id`: subject \"7\" is not in a.csv, which has \"007\"",
                "b.csv:6: error: column `id`: the row has no id", "absent.csv: error: there is no such file");
}
END_TEST

START_TEST(many_faults_of_a_kind_are_counted)
{
    sap_text file = {.arena = arena};
    sap_text_add(&file, "x\n8.0\n");
    for (int row = 1; row <= 22; row++)
        sap_text_printf(&file, "%d.5\n", row);
    const loaded result =
        LOAD(.bytes = {file.bytes, file.length}, .columns = {{.name = "x", .field.whole = true}});
    assert_said(result, SAP_EXIT_DATA, "\"20.5\" is not a whole number", "2 more rows, 22 in all");
    ck_assert_ptr_null(strstr(result.messages, "21.5"));
}
END_TEST

START_TEST(dropped_rows_are_counted_and_leave_no_level)
{
    const test_file files[] = {PEOPLE("id\n1\n2\n"),
                               {.bytes = BYTES("id,site\n2,York\n3,Bath\n1,Hull\n3,Bath\n"),
                                .file.drop_unknown_subjects = true,
                                .columns = {ID, {.name = "site", SAP_CATEGORY}}}};
    const loaded result = load_files(files, 2);
    assert_rows(result, "1|Hull;2|York;");
    assert_said(result, SAP_EXIT_DONE, "left out 2 of 4 rows, of 1 subject not in a.csv");
    ck_assert_uint_eq(result.trial.columns[MOST_TEST_COLUMNS + 1].levels.count, 2);
}
END_TEST

START_TEST(a_key_of_several_columns_is_checked_in_any_order)
{
    test_file file = {.bytes = BYTES("t,k\n2,a\n1,b\n2,b\n,a\n1,a\n"),
                      .columns = {{.name = "t", .in_key = true}, {.name = "k", SAP_TEXT, .in_key = true}}};
    ck_assert_int_eq(load_files(&file, 1).status, SAP_EXIT_DONE);
    file.bytes = BYTES("t,k\n2,a\n,b\n2,b\n,b\n2,a\n");
    const loaded result = load_files(&file, 1);
    assert_said(result, SAP_EXIT_DATA, ":5: error: this row repeats the key of row 3 (t missing, k \"b\")",
                ":6: error: this row repeats the key of row 2");
}
END_TEST

START_TEST(a_rise_between_subjects_does_not_hide_a_repeated_key)
{
    const test_file files[] = {
        PEOPLE("id\n1\n2\n"),
        {.bytes = BYTES("id,t\n1,1\n1,2\n1,2\n2,5\n2,6\n"), .columns = {ID, {.name = "t", .in_key = true}}}};
    const loaded result = load_files(files, SAP_COUNT(files));
    assert_said(result, SAP_EXIT_DATA, "subject \"1\" repeats the key of row 3 (t 2)");
}
END_TEST

START_TEST(a_cell_matches_a_code_or_a_name)
{
    assert_rows(LOAD(.bytes = BYTES("sex\n1\n2.0\n male \nFEMALE\nNA\n9\n.b\n"),
                     .columns = {{.name = "sex",
                                  SAP_CATEGORY,
                                  {.codes = STRINGS("1", "2"), .missing = STRINGS("9")},
                                  STRINGS("Male", "Female")}}),
                "Male;Female;Male;Female;;;;");
    assert_rows(LOAD(.bytes = BYTES("a,b\nNA,NA\nna,\"NA\"\n"),
                     .columns = {{.name = "a", SAP_CATEGORY, .levels = STRINGS("EU", "NA")},
                                 {.name = "b", SAP_CATEGORY}}),
                "NA|;NA|NA;");
    const loaded twins = LOAD(.bytes = BYTES("x\nab\nAB\nAb\n"),
                              .columns = {{.name = "x", SAP_CATEGORY, .levels = STRINGS("ab", "AB")}});
    assert_said(twins, SAP_EXIT_DATA, ":4: error: column `x`: \"Ab\" is not a declared level");
}
END_TEST

START_TEST(yes_and_no_have_many_spellings)
{
    assert_rows(
        LOAD(.bytes = BYTES("a,b\ny,Y\nNO,\nTrue,N\n0,.a\n1,NA\n1,.\n"),
             .columns = {{.name = "a", SAP_YESNO}, {.name = "b", SAP_YESNO, .field.blank_is_no = true}}),
        "Yes|Yes;No|No;Yes|No;No|;Yes|;Yes|;");
}
END_TEST

START_TEST(text_that_looks_the_same_is_one_level)
{
    const loaded result =
        LOAD(.bytes = BYTES("x\nCre\u0301teil\nCr\u00E9teil\u00A0\n'=1+1\n\"a\r\nb\"\n\"a\nb\"\n"),
             .columns = {{.name = "x", SAP_CATEGORY}});
    assert_rows(result, "Créteil;Créteil;=1+1;a\nb;a\nb;");
    const loaded cased = LOAD(.bytes = BYTES("x\nYork\nyork\n"), .columns = {{.name = "x", SAP_CATEGORY}});
    assert_said(cased, SAP_EXIT_DONE, "warning: column `x`: \"York\" and \"york\" are different levels");
    const loaded numbered = LOAD(.bytes = BYTES("x\n1\n1.0\n"), .columns = {{.name = "x", SAP_CATEGORY}});
    assert_said(numbered, SAP_EXIT_DONE, "warning: column `x`: \"1\" and \"1.0\" are different levels");
}
END_TEST

START_TEST(levels_with_decimal_commas_are_numbers)
{
    const loaded result = LOAD(.bytes = BYTES("x;y\n10,0;\n-99,0;\n2,5;\n"),
                               .columns = {{.name = "x", SAP_CATEGORY, .field.missing = STRINGS("-99")}});
    assert_rows(result, "10,0;;2,5;");
    ck_assert_str_eq(result.trial.columns[0].levels.items[0], "2,5");
}
END_TEST

START_TEST(precision_that_the_data_exceed_is_a_warning)
{
    const loaded result = LOAD(.bytes = BYTES("x\n1.50\n0.30000000000000004\n1.25\n"),
                               .columns = {{.name = "x", .one_decimal = true}});
    assert_rows(result, "1.5;0.30000000000000004;1.25;");
    assert_said(result, SAP_EXIT_DONE,
                ":4: warning: column `x`: the data exceed the declared precision (decimals: 1) in 1 row");
}
END_TEST

START_TEST(the_order_of_a_date_is_found_from_its_column)
{
    test_file file = {.bytes = BYTES("d\n03/04/2019\n23/04/2019\n2019-05-06\n"),
                      .columns = {{.name = "d", SAP_DATE}}};
    assert_rows(load_files(&file, 1), "2019-04-03;2019-04-23;2019-05-06;");
    file.bytes = BYTES("d\n3/4/2019\n4/23/2019\n2019-05-06\n");
    assert_rows(load_files(&file, 1), "2019-03-04;2019-04-23;2019-05-06;");
    file.bytes = BYTES("d\n03.04.2019\n");
    loaded result = load_files(&file, 1);
    assert_said(result, SAP_EXIT_DATA, "\"03.04.2019\"", "format: \"DD.MM.YYYY\"");
    file.bytes = BYTES("d\n23/04/2019\n04/23/2019\n");
    result = load_files(&file, 1);
    assert_said(result, SAP_EXIT_DATA, "has the month first, but \"23/04/2019\" in row 2 has the day first");
}
END_TEST

START_TEST(two_variables_may_read_one_column)
{
    assert_rows(
        LOAD(.bytes = BYTES("Seen at\n2019-03-04 10:30\n1900-01-01 00:00\n"),
             .columns = {{.name = "a", SAP_DATETIME, {.header = "seen AT", .missing = STRINGS("1900-01-01")}},
                         {.name = "b", SAP_TIME, {.header = "Seen at"}}}),
        "2019-03-04T10:30:00|10:30:00;|00:00:00;");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, rows_are_grouped_by_subject_in_the_order_of_levels);
    tcase_add_test(tests, without_a_roster_every_id_is_a_subject);
    tcase_add_test(tests, a_row_of_totals_is_a_warning);
    tcase_add_test(tests, every_fault_is_reported_with_its_place);
    tcase_add_test(tests, many_faults_of_a_kind_are_counted);
    tcase_add_test(tests, dropped_rows_are_counted_and_leave_no_level);
    tcase_add_test(tests, a_key_of_several_columns_is_checked_in_any_order);
    tcase_add_test(tests, a_rise_between_subjects_does_not_hide_a_repeated_key);
    tcase_add_test(tests, a_cell_matches_a_code_or_a_name);
    tcase_add_test(tests, yes_and_no_have_many_spellings);
    tcase_add_test(tests, text_that_looks_the_same_is_one_level);
    tcase_add_test(tests, levels_with_decimal_commas_are_numbers);
    tcase_add_test(tests, precision_that_the_data_exceed_is_a_warning);
    tcase_add_test(tests, the_order_of_a_date_is_found_from_its_column);
    tcase_add_test(tests, two_variables_may_read_one_column);
}
