#include "stats/core/breaks.h"
#include "support/suite.h"

START_TEST(steps_are_one_two_or_five)
{
    ck_assert_double_eq(sap_round_step(0.1 * 2), 0.2);
    ck_assert_double_eq(sap_round_step(0.0021), 0.005);
    ck_assert_double_eq(sap_round_step(51), 100);
    ck_assert_double_eq(sap_round_step(1000), 1000);
}
END_TEST

START_TEST(a_value_on_a_break_opens_the_step_above)
{
    for (int tenths = -500; tenths <= 500; tenths++) {
        ck_assert_double_eq(sap_steps_within(tenths / 10.0, 0.1), tenths);
        ck_assert_double_eq(sap_steps_within(tenths / 10.0 - 0.001, 0.1), tenths - 1);
        ck_assert_double_eq(sap_steps(tenths, 0.1), tenths / 10.0);
    }
    ck_assert(!signbit(sap_steps(-0.0, 0.1)));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, steps_are_one_two_or_five);
    tcase_add_test(tests, a_value_on_a_break_opens_the_step_above);
}
