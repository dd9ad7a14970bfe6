#include "emit/c/emitter.h"
#include "stats/core/random.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

START_TEST(a_string_cannot_leave_its_quotes)
{
    ck_assert_str_eq(c_string(arena, "a\"b\\\n\0011"), "\"a\\\"b\\\\\\n\\0011\"");
    ck_assert_str_eq(c_string(arena, "?\?/ ≥"), "\"?\\?/ ≥\"");
    ck_assert_str_eq(c_string(arena, "a\342\200\216z"), "\"a\\342\\200\\216z\"");
}
END_TEST

START_TEST(no_text_ends_or_continues_a_comment)
{
    sap_random random = sap_random_stream(1);
    for (int trial = 0; trial < 5000; trial++) {
        char text[8] = {0};
        for (size_t i = 0; i + 1 < sizeof text; i++)
            text[i] = "*/?\\\n\r a"[sap_random_below(&random, 8)];
        const char *safe = c_comment_text(arena, text, strlen(text));
        if (strstr(safe, "*/") || strstr(safe, "/*") || strstr(safe, "??") || strpbrk(safe, "\r\n") ||
            (*safe && safe[strlen(safe) - 1] == '\\'))
            ck_abort_msg("%s", safe);
    }
}
END_TEST

START_TEST(numbers_are_doubles_that_read_back)
{
    ck_assert_str_eq(c_number(arena, 2), "2.0");
    ck_assert_str_eq(c_number(arena, -INFINITY), "-INFINITY");
    ck_assert(strtod(c_number(arena, 0.1 + 0.2), NULL) == 0.1 + 0.2);
    ck_assert(strtod(c_number(arena, 1e300), NULL) == 1e300);
}
END_TEST

START_TEST(names_that_look_alike_in_c_stay_apart)
{
    name_set taken = {0};
    ck_assert_str_eq(unique_name(arena, &taken, "log(x)"), "log_x");
    ck_assert_str_eq(unique_name(arena, &taken, "log_x"), "log_x_2");
    ck_assert_str_eq(unique_name(arena, &taken, "log_x_2"), "log_x_2_2");
    ck_assert_str_eq(unique_name(arena, &taken, "≥"), "x");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_string_cannot_leave_its_quotes);
    tcase_add_test(tests, no_text_ends_or_continues_a_comment);
    tcase_add_test(tests, numbers_are_doubles_that_read_back);
    tcase_add_test(tests, names_that_look_alike_in_c_stay_apart);
}
