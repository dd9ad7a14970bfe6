/* Values that are not closed forms are R 4.2's. */
#include "stats/core/distributions.h"
#include "support/suite.h"

static double t_upper(double t, double df)
{
    const double beyond = sap_t_two_sided(t, df) / 2;
    return t > 0 ? beyond : 1 - beyond;
}

START_TEST(tails_match_closed_forms)
{
    for (int i = -40; i <= 40; i++) {
        const double x = pow(1.15, i);
        assert_close(t_upper(x, 1), atan(1 / x) / M_PI, 1e-13);
        assert_close(t_upper(-x, 2), 0.5 + x / (2 * sqrt(2 + x * x)), 1e-13);
        assert_close(sap_chi_square_upper(x, 2), exp(-x / 2), 1e-13);
        assert_close(sap_chi_square_upper(x, 1), erfc(sqrt(x / 2)), 1e-12);
        assert_close(sap_f_upper(x, 2, 7), pow(1 + 2 * x / 7, -3.5), 1e-13);
    }
}
END_TEST

START_TEST(far_tails_keep_their_digits_at_any_df)
{
    assert_close(sap_f_upper(120, 1, 1e7), 6.32838386165472e-28, 1e-11);
    assert_close(t_upper(3, 1e9), 0.00134989806486896, 1e-11);
    assert_close(sap_chi_square_upper(700, 3), 2.09913085342041e-151, 1e-11);
    assert_close(sap_f_upper(2, 3, INFINITY), 0.111610225094713, 1e-12);
    assert_close(sap_f_upper(2, INFINITY, 3), 0.317729669663787, 1e-12);
}
END_TEST

START_TEST(quantiles_hold_where_those_of_gsl_fail)
{
    assert_close(sap_beta_inverse(0.025, 2, 259), 0.000932935506064702, 1e-12);
    assert_close(sap_beta_inverse(0.975, 3, 258), 0.0275094647749559, 1e-12);
    assert_close(sap_chi_square_inverse(0.025, 50000), 49382.101443275, 1e-12);
    assert_close(sap_t_critical(0.95, 271), 1.96875631382325, 1e-12);
    assert_close(sap_t_inverse(1e-10, 2.5), -8765.4377713646, 1e-11);
    assert_close(sap_t_critical(0.95, INFINITY), 1.959963984540054, 1e-15);
}
END_TEST

START_TEST(quantiles_invert_the_tails)
{
    for (int power = -1; power < 24; power++) {
        const double df = pow(2, power);
        for (int i = 1; i < 20; i++) {
            const double p = i / 20.0;
            assert_close(t_upper(sap_t_inverse(p, df), df), 1 - p, 1e-11);
            assert_close(sap_chi_square_upper(sap_chi_square_inverse(p, df), df), 1 - p, 1e-10);
            assert_close(sap_beta_lower(sap_beta_inverse(p, 3.5, df), 3.5, df), p, 1e-11);
        }
    }
}
END_TEST

START_TEST(ends_and_arguments_outside_the_domain)
{
    ck_assert_double_eq(sap_t_two_sided(0, 5), 1);
    ck_assert_double_eq(sap_t_two_sided(INFINITY, 5), 0);
    ck_assert_double_eq(sap_chi_square_upper(0, 3), 1);
    ck_assert_double_eq(sap_f_upper(INFINITY, 2, 3), 0);
    ck_assert_double_eq(sap_t_inverse(0.5, 3), 0);
    ck_assert(sap_t_inverse(1, 3) == INFINITY);
    ck_assert_double_nan(t_upper(1, 0));
    ck_assert_double_nan(sap_t_inverse(1.1, 4));
    ck_assert_double_nan(sap_normal_inverse(NAN));
    ck_assert_double_nan(sap_chi_square_upper(NAN, 1));
    ck_assert_double_nan(sap_beta_inverse(0.5, 0, 1));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, tails_match_closed_forms);
    tcase_add_test(tests, far_tails_keep_their_digits_at_any_df);
    tcase_add_test(tests, quantiles_hold_where_those_of_gsl_fail);
    tcase_add_test(tests, quantiles_invert_the_tails);
    tcase_add_test(tests, ends_and_arguments_outside_the_domain);
}
