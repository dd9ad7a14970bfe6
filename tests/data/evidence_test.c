/* Cells whose meaning rests on the rest of their column, their row or their file. */
#include "base/decimal.h"
#include "data/load.h"
#include "data/read/quantities.h"
#include "support/loading.h"
#include "support/suite.h"

static loaded load_x(const char *text, const char *decimal)
{
    return LOAD(.bytes = sap_slice_of(text),
                .columns = {{.name = "x", SAP_NUMBER, .field.decimal = decimal}});
}

START_TEST(a_thousands_mark_settles_its_column)
{
    assert_rows(load_x("x;y\n250.000;\n1.098.000;\n", NULL), "250000;1098000;");
    assert_rows(load_x("x;y\n1.234;\n2.345,5;\n", NULL), "1234;2345.5;");
    assert_rows(load_x("x\ty\n1,234\t\n12,345.5\t\n", NULL), "1234;12345.5;");
    assert_rows(load_x("x,y\n\"1,234\",\n\"1,234,567\",\n", NULL), "1234;1234567;");
    assert_rows(load_x("x;y\n1.234;70,5\n1.5;\n", NULL), "1.234;1.5;");
}
END_TEST

START_TEST(a_mark_in_doubt_is_never_silent)
{
    static const char *const refused[] = {"x;y\n3.250;70,5\n", "x\ty\n3.250\t1.098.000\n",
                                          "x;y\n250.000;\n1.098.000;\n1.5;\n", "x,y\n\"1,234\",\n",
                                          "x;y\n1,234;\n1.5;\n"};
    static const char *const warned[] = {"x;y\n3.250;\n980;\n", "x,y\n3.250,\"70,5\"\n"};
    for (size_t i = 0; i < SAP_COUNT(refused); i++) {
        const loaded result = load_x(refused[i], NULL);
        assert_said(result, SAP_EXIT_DATA, "decimal:");
    }
    for (size_t i = 0; i < SAP_COUNT(warned); i++) {
        const loaded result = load_x(warned[i], NULL);
        assert_said(result, SAP_EXIT_DONE, "warning: column `x`: \"3.250\" is read as a decimal");
    }
}
END_TEST

START_TEST(a_column_has_its_own_mark)
{
    assert_rows(LOAD(.bytes = BYTES("a;b\n1.234;1.234\n70,5;1,000.5\n"), .file.decimal = ",",
                     .columns = {{.name = "a", SAP_NUMBER}, {.name = "b", SAP_NUMBER, .field.decimal = "."}}),
                "1234|1.234;70.5|1000.5;");
    assert_rows(load_x("x,y\n\"70,5\",1\n71,2\n", ","), "70.5;71;");
}
END_TEST

/* A number that keeps n bytes has 8n - 11 bits, and so holds any decimal of these digits. */
START_TEST(a_cut_number_is_what_was_typed)
{
    static const int digits[] = {[3] = 3, [4] = 6, [5] = 8, [6] = 10, [7] = 13};
    for (size_t bytes = 3; bytes < 8; bytes++)
        for (int step = 1; step < 1000; step++) {
            const double whole = floor(sap_powers_of_ten[digits[bytes]] * step / 1001);
            const double typed = (step % 2 ? whole : -whole) / sap_powers_of_ten[step % 12];
            uint64_t bits = 0;
            double cut = 0;
            memcpy(&bits, &typed, sizeof bits);
            bits &= UINT64_MAX << (64 - 8 * bytes);
            memcpy(&cut, &bits, sizeof cut);
            ck_assert_double_eq(sap_typed_cut(cut, sap_cut_unit(cut, bytes)), typed);
        }
    ck_assert_double_eq(sap_typed_single(1.1e10F), 1.1e10);
    ck_assert_double_eq(sap_typed_single(1.0F / 3), 0.33333334);
}
END_TEST

START_TEST(a_guessed_code_page_is_shown)
{
    test_file file = {.bytes = BYTES("city\n\xCC\xEE\xF1\n"), .columns = {{.name = "city", SAP_CATEGORY}}};
    const loaded result = load_files(&file, 1);
    assert_said(result, SAP_EXIT_DONE, "warning: column `city`", "\"Ìîñ\"", "encoding:");
    file.file.encoding = "windows-1252";
    ck_assert_ptr_null(strstr(load_files(&file, 1).messages, "warning"));

    static const char *const western[] = {"São Paulo", "Infecção", "Größe", "à jeun",
                                          "37 °C ± 1", "µg/m²",    "d’été", "Hämeenlinnää"};
    /* Lodz in Windows-1250, Zurich in Mac Roman and in DOS, Igdir in Windows-1254, and two words in
     * Windows-1251. */
    static const char *const other[] = {"£ódŸ", "ZŸrich", "Z\xC2\x81rich", "Iðdýr", "Äà", "Æ"};
    for (size_t i = 0; i < SAP_COUNT(western); i++)
        ck_assert_msg(sap_looks_western(sap_slice_of(western[i])), "%s", western[i]);
    for (size_t i = 0; i < SAP_COUNT(other); i++)
        ck_assert_msg(!sap_looks_western(sap_slice_of(other[i])), "%s", other[i]);
}
END_TEST

START_TEST(runs_of_spaces_separate)
{
    test_file file = {.bytes = BYTES("  a   b \n  \"x  y\"  1  \n   \nz .\n"),
                      .file.separator = " ",
                      .columns = {{.name = "a", SAP_TEXT}, {.name = "b", SAP_NUMBER}}};
    assert_rows(load_files(&file, 1), "x  y|1;z|;");
    file.bytes = BYTES("a b\nx   \n");
    const loaded result = load_files(&file, 1);
    assert_said(result, SAP_EXIT_DATA, "too few fields");
}
END_TEST

START_TEST(a_box_on_an_unfilled_form_is_missing)
{
    const loaded result =
        LOAD(.bytes =
                 BYTES("record,redcap_event_name,age,a___1,entry_complete,score,b___1,b___2,exit_complete\n"
                       "1,base,50,0,0,,0,0,0\n2,base,,0,0,,0,1,0\n3,base,,0,2,-9,0,0,0\n4,base,,1,0,,0,0,\n"),
             .file.missing = STRINGS("-9"),
             .columns = {{.name = "a___1", SAP_YESNO},
                         {.name = "b___1", SAP_YESNO},
                         {.name = "b___2", SAP_YESNO, .field.blank_is_no = true}});
    assert_rows(result, "No||No;|No|Yes;No|No|No;Yes||No;");
    assert_said(result, SAP_EXIT_DONE, "in 2 rows the REDCap form that ends with `exit_complete`",
                "a___1 1, b___1 2");
}
END_TEST

START_TEST(the_limit_of_title_rows_is_named)
{
    sap_text text = {.arena = arena};
    for (int row = 0; row < 1001; row++)
        sap_text_add(&text, "a remark\n");
    const loaded result = load_x(sap_format(arena, "%sx\n1\n", text.bytes), NULL);
    assert_said(result, SAP_EXIT_DATA, "the first 1,001 rows");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_thousands_mark_settles_its_column);
    tcase_add_test(tests, a_mark_in_doubt_is_never_silent);
    tcase_add_test(tests, a_column_has_its_own_mark);
    tcase_add_test(tests, a_cut_number_is_what_was_typed);
    tcase_add_test(tests, a_guessed_code_page_is_shown);
    tcase_add_test(tests, runs_of_spaces_separate);
    tcase_add_test(tests, a_box_on_an_unfilled_form_is_missing);
    tcase_add_test(tests, the_limit_of_title_rows_is_named);
}
