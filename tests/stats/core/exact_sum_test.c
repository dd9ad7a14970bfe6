#include "stats/core/exact_sum.h"
#include "stats/core/random.h"
#include "support/suite.h"

#include <float.h>

START_TEST(a_small_term_survives_large_ones_that_cancel)
{
    const double terms[] = {DBL_MAX, 1e100, -DBL_TRUE_MIN, DBL_MAX, -1e100, -DBL_MAX, -DBL_MAX};
    sap_exact_sum sum = {0};
    for (size_t i = 0; i < SAP_COUNT(terms); i++)
        sap_exact_add(&sum, terms[i]);
    ck_assert_double_eq((double)sap_exact_value(&sum), -DBL_TRUE_MIN);
}
END_TEST

START_TEST(it_agrees_with_whole_number_arithmetic_in_any_grouping)
{
    sap_random r = sap_random_stream(7);
    for (int exponent = -1000; exponent < 900; exponent += 37) {
        sap_exact_sum parts[2] = {0};
        int64_t units = 0;
        for (int i = 0; i < 500; i++) {
            const int64_t term = (int64_t)(sap_random_bits(&r) >> 11) - ((int64_t)1 << 52);
            units += term;
            sap_exact_add(&parts[sap_random_below(&r, 2)], ldexp((double)term, exponent));
        }
        sap_exact_join(&parts[0], &parts[1]);
        ck_assert_ldouble_eq(sap_exact_value(&parts[0]), ldexpl((long double)units, exponent));
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_small_term_survives_large_ones_that_cancel);
    tcase_add_test(tests, it_agrees_with_whole_number_arithmetic_in_any_grouping);
}
