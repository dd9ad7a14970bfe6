#include "report/model/outline.h"
#include "report/model/words.h"
#include "support/suite.h"

START_TEST(a_level_may_hold_the_marks_that_divide_a_by_cell)
{
    const sap_variable old = {.heading.name = "age >= 65"}, term = {.heading.name = "term"},
                       sex = {.heading.name = "sex"};
    const sap_variable *const expected[] = {&old, &term, &sex};
    const sap_by_parts parts =
        sap_split_by(arena, (sap_variables){3, expected}, "age >= 65=Yes; term=Pain; mild=no; sex");
    ck_assert_uint_eq(parts.count, 3);
    ck_assert_ptr_eq(parts.items[0].variable, &old);
    ck_assert_str_eq(parts.items[0].level, "Yes");
    ck_assert_str_eq(parts.items[1].level, "Pain; mild=no");
    ck_assert_ptr_eq(parts.items[2].variable, &sex);
    ck_assert_ptr_null(parts.items[2].level);
}
END_TEST

START_TEST(what_xml_cannot_hold_is_replaced)
{
    ck_assert_str_eq(sap_printable(arena, "a\tb\x1B\nµ\xFF\xEF\xBF\xBF"), "a b \nµ\uFFFD\uFFFD");
}
END_TEST

START_TEST(names_keep_their_case_in_a_sentence)
{
    ck_assert_str_eq(sap_sentence(arena, "there are no values"), "There are no values.");
    ck_assert_str_eq(sap_sentence(arena, "pH is aliased."), "pH is aliased.");
    ck_assert_str_eq(sap_sentence(arena, "log_dose is aliased"), "log_dose is aliased.");
    ck_assert_str_eq(sap_in_sentence(arena, "LS mean"), "LS mean");
}
END_TEST

START_TEST(an_outline_keeps_names_in_the_order_that_they_first_came)
{
    sap_outline root = {0};
    for (int round = 0; round < 2; round++)
        for (size_t i = 0; i < 1000; i++)
            ck_assert_uint_eq(sap_outline_child(arena, &root, sap_format(arena, "%zu", 5000 - i))->position,
                              i);
    ck_assert_uint_eq(root.children.count, 1000);
    ck_assert_ptr_null(sap_outline_find(&root, "1"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_level_may_hold_the_marks_that_divide_a_by_cell);
    tcase_add_test(tests, what_xml_cannot_hold_is_replaced);
    tcase_add_test(tests, names_keep_their_case_in_a_sentence);
    tcase_add_test(tests, an_outline_keeps_names_in_the_order_that_they_first_came);
}
