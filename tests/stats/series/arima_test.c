#include "stats/series/arima.h"

#include "stats/core/descriptive.h"
#include "stats/core/matrix.h"
#include "support/suite.h"

/* Synthetic: ARMA(1, 1) about 50. */
static const double series[] = {52.9, 52.4, 56.4, 55.5, 52.8, 50.4, 56,   56.7, 59.5, 63,
                                62.2, 57.1, 58.9, 61,   54.3, 56.1, 56.2, 58.2, 53.6, 45,
                                48.1, 48.6, 47.6, 51.9, 50.8, 47.2, 52.7, 54.5, 58.1, 50.2,
                                44.1, 41.7, 44,   45.1, 49.3, 43.6, 40.6, 40.8, 43.2, 47.5};
enum { LENGTH = SAP_COUNT(series) };

/* R's arima(method = "ML"), on the differenced series. */
START_TEST(it_agrees_with_r)
{
    assert_close(sap_arima_sd(arena, series, LENGTH, 1, 0, 1), 3.491528864269462, 1e-7);
    assert_close(sap_arima_sd(arena, series, LENGTH, 3, 0, 0), 3.463308378685868, 1e-7);
    assert_close(sap_arima_sd(arena, series, LENGTH, 0, 1, 2), 3.567366948788201, 1e-7);
    assert_close(sap_arima_sd(arena, series, LENGTH, 2, 1, 0), 3.61808784497299, 1e-7);
}
END_TEST

START_TEST(white_noise_has_the_sd_over_n)
{
    assert_close(sap_arima_sd(arena, series, LENGTH, 0, 0, 0),
                 sqrt(sap_moments_of(series, LENGTH).squares / LENGTH), 1e-13);
}
END_TEST

/* Differenced white noise has its maximum at an MA root of 1, where the variance is the sample's. */
START_TEST(a_maximum_on_the_edge_is_found)
{
    const double noise[] = {3, -1, 2, -4, 1, 0, -2, 5, -3, 1, -1, 2};
    assert_close(sap_arima_sd(arena, noise, SAP_COUNT(noise), 0, 1, 1), sap_sd_of(noise, SAP_COUNT(noise)),
                 1e-5);
}
END_TEST

START_TEST(short_series_are_missing_and_constant_ones_zero)
{
    ck_assert_double_nan(sap_arima_sd(arena, series, 4, 2, 1, 0));
    ck_assert_double_finite(sap_arima_sd(arena, series, 5, 2, 1, 0));
    ck_assert_double_nan(sap_arima_sd(arena, NULL, 0, 0, 0, 0));
    ck_assert_double_eq(sap_arima_sd(arena, (double[]){5.1, 5.1, 5.1, 5.1, 5.1, 5.1}, 6, 1, 0, 1), 0);
}
END_TEST

/* R's arima(method = "ML", kappa = 1e9), with NA in the gaps. */
START_TEST(gaps_are_missing_values)
{
    size_t steps[LENGTH];
    for (size_t i = 0; i < LENGTH; i++)
        steps[i] = i == 1 ? 2 : i == 8 ? 4 : i == 16 ? 3 : i == 29 ? 7 : 1;
    assert_close(sap_gapped_arima_sd(arena, series, steps, LENGTH, 1, 0, 1), 3.370923438, 1e-6);
    assert_close(sap_gapped_arima_sd(arena, series, steps, LENGTH, 3, 0, 0), 3.290494059, 1e-6);
    assert_close(sap_gapped_arima_sd(arena, series, steps, LENGTH, 0, 1, 2), 3.331028087, 1e-6);
    assert_close(sap_gapped_arima_sd(arena, series, steps, LENGTH, 2, 1, 0), 3.375391069, 1e-6);
    assert_close(sap_gapped_arima_sd(arena, series, steps, LENGTH, 1, 2, 0), 4.608218813, 1e-6);
    assert_close(sap_gapped_arima_sd(arena, series, steps, LENGTH, 0, 1, 0), 3.542323038, 1e-6);
}
END_TEST

/* R's residuals() of the same fits: within a run, after a gap, and at the end. */
START_TEST(residuals_are_the_scaled_innovations)
{
    static const struct {
        int p, d, q;
        double expected[3];
    } fits[] = {{2, 1, 0, {2.6012571654, -3.1554773866, 4.5896545390}},
                {1, 0, 1, {3.5696727, -1.8213385, 2.1971657}},
                {1, 2, 0, {-1.51561842146, -3.32684592398, 2.85921023868}}};
    double times[LENGTH] = {0}, residuals[LENGTH];
    for (size_t i = 1; i < LENGTH; i++)
        times[i] = times[i - 1] + (i == 1 ? 10 : i == 8 ? 20 : i == 16 ? 15 : i == 29 ? 35 : 5);
    sap_fit_arima(arena, series, sap_steps_between(arena, times, LENGTH, 5), LENGTH, fits[_i].p, fits[_i].d,
                  fits[_i].q, residuals);
    assert_close(residuals[8], fits[_i].expected[0], 1e-5);
    assert_close(residuals[29], fits[_i].expected[1], 1e-5);
    assert_close(residuals[39], fits[_i].expected[2], 1e-5);

    const double sd =
        sap_fit_arima(arena, series, NULL, LENGTH, fits[_i].p, fits[_i].d, fits[_i].q, residuals);
    assert_close(sap_dot(residuals, residuals, LENGTH) / (LENGTH - fits[_i].d), sd * sd, 1e-8);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, residuals_are_the_scaled_innovations, 0, 3);
    tcase_add_test(tests, it_agrees_with_r);
    tcase_add_test(tests, gaps_are_missing_values);
    tcase_add_test(tests, white_noise_has_the_sd_over_n);
    tcase_add_test(tests, a_maximum_on_the_edge_is_found);
    tcase_add_test(tests, short_series_are_missing_and_constant_ones_zero);
}
