#include "stats/design/boundaries.h"

#include "stats/core/distributions.h"
#include "support/suite.h"

/* The chance of crossing at one of two looks, by Simpson's rule over the first z. */
static double two_look_level(double fraction, const double *z)
{
    enum { STEPS = 40000 };
    const double r = sqrt(fraction), s = sqrt(1 - fraction), h = 2 * z[0] / STEPS;
    double sum = 0;
    for (int i = 0; i <= STEPS; i++) {
        const double x = i * h - z[0], weight = i == 0 || i == STEPS ? 1 : 2 + 2 * (i % 2);
        sum += weight * exp(-x * x / 2) * 2 * sap_normal_upper((z[1] - r * x) / s);
    }
    return 2 * sap_normal_upper(z[0]) + sum * h / 3 / sqrt(2 * M_PI);
}

START_TEST(two_looks_have_the_level_however_early_or_close)
{
    static const double fractions[] = {0.01, 0.3, 0.9, 0.9999};
    const sap_boundary_shape shape = (sap_boundary_shape)_i;
    for (size_t i = 0; i < SAP_COUNT(fractions); i++) {
        const sap_numbers looks = {2, (double[]){fractions[i], 1}};
        assert_close(two_look_level(fractions[i], sap_classical_bounds(arena, looks, shape, 0.05)), 0.05,
                     1e-8);
        assert_close(two_look_level(fractions[i], sap_spending_bounds(arena, looks, shape, 0.01)), 0.01,
                     1e-8);
    }
}
END_TEST

START_TEST(one_look_is_the_fixed_design)
{
    const sap_numbers looks = {1, (double[]){1}};
    assert_close(sap_classical_bounds(arena, looks, (sap_boundary_shape)_i, 0.05)[0], 1.959963984540054,
                 1e-10);
    assert_close(sap_spending_bounds(arena, looks, (sap_boundary_shape)_i, 0.05)[0], 1.959963984540054,
                 1e-10);
}
END_TEST

START_TEST(a_spent_bound_ignores_later_looks)
{
    const double looks[] = {0.001, 0.02, 0.4, 0.7, 0.71, 1};
    const double *all = sap_spending_bounds(arena, (sap_numbers){6, looks}, SAP_SHAPE_OBRIEN_FLEMING, 0.05);
    const double *some = sap_spending_bounds(arena, (sap_numbers){4, looks}, SAP_SHAPE_OBRIEN_FLEMING, 0.05);
    ck_assert_double_infinite(all[0]);
    assert_close(sap_normal_upper(all[1]), 2 * sap_normal_upper(-sap_normal_inverse(0.0125) / sqrt(0.02)),
                 1e-6);
    assert_close(some[3], all[3], 1e-10);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, two_looks_have_the_level_however_early_or_close, 0, 2);
    tcase_add_loop_test(tests, one_look_is_the_fixed_design, 0, 2);
    tcase_add_test(tests, a_spent_bound_ignores_later_looks);
}
