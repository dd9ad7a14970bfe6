#include "stats/survival/product_limit.h"

#include "support/suite.h"

/* Deaths on days 1 to `deaths`; the others are followed to day `count`. */
static sap_survival_curve curve_of(size_t deaths, size_t count)
{
    double *times = SAP_NEW(arena, double, count);
    sap_code *events = SAP_NEW(arena, sap_code, count);
    for (size_t i = 0; i < count; i++) {
        events[i] = i < deaths;
        times[i] = (double)(i < deaths ? i + 1 : count);
    }
    return sap_product_limit(arena, &(sap_follow_up){count, times, .events = events});
}

static double median_of(sap_survival_curve curve, sap_flat_end flat_end)
{
    return sap_survival_quantile(curve, 0.5, SAP_SURVIVAL_LOG_LOG, 1.96, flat_end).estimate;
}

START_TEST(without_early_censoring_greenwood_is_binomial)
{
    const sap_survival_step step = sap_survival_at(curve_of(8, 20), 7.5);
    assert_close(step.survival, 0.65, 1e-14);
    assert_close(step.survival * sqrt(step.greenwood), sqrt(0.65 * 0.35 / 20), 1e-14);
    ck_assert_uint_eq(step.at_risk, 13);
}
END_TEST

START_TEST(a_curve_on_a_half_gives_the_midpoint_whatever_the_rounding)
{
    for (size_t half = 1; half < 3000; half += 1 + half / 7) {
        ck_assert_double_eq(median_of(curve_of(half + 1, 2 * half), SAP_FLAT_END_NOT_ESTIMABLE),
                            (double)half + 0.5);
        ck_assert_double_eq(median_of(curve_of(half, 2 * half), SAP_FLAT_END_MIDPOINT), 1.5 * (double)half);
        ck_assert_double_nan(median_of(curve_of(half, 2 * half), SAP_FLAT_END_NOT_ESTIMABLE));
    }
}
END_TEST

START_TEST(only_a_curve_at_zero_is_known_past_its_end)
{
    assert_close(sap_survival_at(curve_of(3, 4), 4).survival, 0.25, 1e-15);
    ck_assert_double_nan(sap_survival_at(curve_of(3, 4), 4.5).survival);
    ck_assert_double_eq(sap_survival_at(curve_of(4, 4), 4.5).survival, 0);
    ck_assert_double_nan(sap_survival_at(curve_of(0, 0), 0).survival);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, without_early_censoring_greenwood_is_binomial);
    tcase_add_test(tests, a_curve_on_a_half_gives_the_midpoint_whatever_the_rounding);
    tcase_add_test(tests, only_a_curve_at_zero_is_known_past_its_end);
}
