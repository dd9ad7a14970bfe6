#include "stats/series/autocorrelation.h"
#include "support/suite.h"

/* About their mean 1, 2, 3, 4 are -1.5, -0.5, 0.5, 1.5, whose squares sum to 5. */
START_TEST(a_short_series_by_hand)
{
    const double *acf = sap_autocorrelations(arena, (const double[]){1, 2, 3, 4}, 4, 4);
    assert_close(acf[0], 1, 1e-15);
    assert_close(acf[1], 1.25 / 5, 1e-15);
    assert_close(acf[2], -1.5 / 5, 1e-15);
    assert_close(acf[3], -2.25 / 5, 1e-15);
    ck_assert(isnan(acf[4]));
}
END_TEST

START_TEST(a_constant_series_has_none)
{
    const double *acf = sap_autocorrelations(arena, (const double[]){0.1, 0.1, 0.1}, 3, 2);
    ck_assert(isnan(acf[1]));
    ck_assert(isnan(sap_yule_walker(arena, acf, 2).partial[2]));
}
END_TEST

START_TEST(an_autoregression_is_recovered_from_its_correlations)
{
    const double first = 0.5, second = -0.3;
    double acf[6] = {1, first / (1 - second)};
    for (size_t lag = 2; lag < SAP_COUNT(acf); lag++)
        acf[lag] = first * acf[lag - 1] + second * acf[lag - 2];
    const sap_autoregression fit = sap_yule_walker(arena, acf, 5);
    assert_close(fit.partial[1], acf[1], 1e-14);
    assert_close(fit.partial[2], second, 1e-14);
    assert_close(fit.coefficients[1], first, 1e-14);
    assert_close(fit.coefficients[2], second, 1e-14);
    for (size_t lag = 3; lag <= 5; lag++)
        ck_assert_double_eq_tol(fit.partial[lag], 0, 1e-15);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_short_series_by_hand);
    tcase_add_test(tests, a_constant_series_has_none);
    tcase_add_test(tests, an_autoregression_is_recovered_from_its_correlations);
}
