#include "stats/core/roots.h"
#include "support/suite.h"

static double cube_less(double x, const void *context)
{
    return x * x * x - *(const double *)context;
}

static double wall_at(double x, const void *context)
{
    return x < *(const double *)context ? -INFINITY : INFINITY;
}

static double arctangent_less(double x, const void *context)
{
    return atan(x) - *(const double *)context;
}

START_TEST(a_root_has_all_its_digits)
{
    const double two = 2, large = -1e30;
    assert_close(sap_root((sap_equation){cube_less, &two, 0}, 0, 10), cbrt(2), 1e-15);
    assert_close(sap_root((sap_equation){wall_at, &two, 0}, 10, -7), 2, 1e-15);
    assert_close(sap_root_rising((sap_equation){cube_less, &large, 0}, 5, 0.1), -1e10, 1e-15);
}
END_TEST

START_TEST(there_is_no_answer_without_a_change_of_sign)
{
    const double two = 2, eight = 8;
    ck_assert_double_nan(sap_root((sap_equation){cube_less, &two, 0}, 2, 10));
    ck_assert_double_nan(sap_root_rising((sap_equation){arctangent_less, &two, 0}, 0, 1));
    ck_assert_double_eq(sap_root((sap_equation){cube_less, &eight, 0}, 2, 10), 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_root_has_all_its_digits);
    tcase_add_test(tests, there_is_no_answer_without_a_change_of_sign);
}
