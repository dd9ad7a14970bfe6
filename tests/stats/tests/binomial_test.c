#include "stats/tests/binomial.h"

#include "stats/tests/risks.h"
#include "support/suite.h"

static void assert_limits(sap_limits got, double lower, double upper, double tolerance)
{
    ck_assert_double_eq_tol(got.lower, lower, tolerance);
    ck_assert_double_eq_tol(got.upper, upper, tolerance);
}

START_TEST(limits_of_no_events_have_closed_forms)
{
    const sap_binomial none = {0, 20};
    const double square = 1.959963984540054 * 1.959963984540054;
    assert_limits(sap_clopper_pearson_limits(none, 0.95), 0, 1 - pow(0.025, 1 / 20.0), 1e-14);
    assert_limits(sap_clopper_pearson_limits((sap_binomial){20, 20}, 0.95), pow(0.025, 1 / 20.0), 1, 1e-14);
    assert_limits(sap_wilson_limits(none, 0.95), 0, square / (20 + square), 1e-14);
    assert_limits(sap_poisson_limits(0, 0.95), 0, -log(0.025), 1e-13);
    ck_assert_double_nan(sap_jeffreys_limits((sap_binomial){0, 0}, 0.95).lower);

    /* With no events in either arm, each limit is Wilson's for one arm, with z² times N / (N - 1). */
    const double inflated = square * 30 / 29;
    assert_limits(sap_difference_score_limits(&(sap_two_risks){{0, 10}, none}, 1, 0.95),
                  -inflated / (20 + inflated), inflated / (10 + inflated), 1e-13);
}
END_TEST

START_TEST(an_even_split_is_counted_exactly)
{
    assert_close(sap_even_split_p(2, 8), 2 * (1 + 10 + 45) / 1024.0, 1e-14);
    ck_assert_double_eq(sap_even_split_p(4, 5), 1);
    ck_assert_double_eq(sap_even_split_p(0, 0), 1);
}
END_TEST

/* The extremes of n values miss the median with chance 2 / 2^n. */
START_TEST(limits_of_a_median_cover_at_least_the_confidence)
{
    ck_assert_uint_eq(sap_median_limit_rank(5, 0.95), 0);
    ck_assert_uint_eq(sap_median_limit_rank(5, 0.9375), 1);
    ck_assert_uint_eq(sap_median_limit_rank(6, 0.95), 1);
    ck_assert_uint_eq(sap_median_limit_rank(100, 0.95), 40);
    ck_assert_uint_eq(sap_median_limit_rank(0, 0.95), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, limits_of_no_events_have_closed_forms);
    tcase_add_test(tests, an_even_split_is_counted_exactly);
    tcase_add_test(tests, limits_of_a_median_cover_at_least_the_confidence);
}
