#include "stats/design/power.h"

#include "stats/core/distributions.h"
#include "support/suite.h"

START_TEST(the_noncentral_t_agrees_with_r_and_the_central)
{
    assert_close(sap_noncentral_t_upper(2, 5, 1.5), 0.3685507527443789, 1e-10);
    assert_close(sap_noncentral_t_upper(12.7, 1, 20), 0.8835718214755854, 1e-10);
    assert_close(sap_noncentral_t_upper(1.96, 5000, 3), 0.8508064196409737, 1e-10);
    assert_close(sap_noncentral_t_upper(-1, 2.5, -0.3), 0.7108158665853443, 1e-10);
    for (int i = 0; i < 12; i++)
        assert_close(sap_noncentral_t_upper(3, pow(3.1, i), 0), sap_t_two_sided(3, pow(3.1, i)) / 2, 1e-8);
}
END_TEST

START_TEST(each_unknown_inverts_the_power)
{
    static const double ratios[] = {0, 0.25, 1, 3}, effects[] = {1e-4, 0.02, 0.5, 2.5};
    for (size_t i = 0; i < SAP_COUNT(ratios) * SAP_COUNT(effects); i++) {
        const sap_means_test test = {0.01, ratios[i % SAP_COUNT(ratios)], _i == 1};
        const double effect = effects[i / SAP_COUNT(ratios)], n = sap_means_n(test, 0.9, effect);
        assert_close(sap_means_power(test, n, effect), 0.9, 1e-9);
        assert_close(sap_means_effect(test, n, 0.9), effect, 1e-8);
    }
    assert_close(sap_proportions_power(0.3, 0.2, 0.05, sap_proportions_n(0.3, 0.2, 0.05, 0.8)), 0.8, 1e-12);
}
END_TEST

START_TEST(a_huge_effect_still_needs_a_degree_of_freedom)
{
    ck_assert_double_eq(sap_means_n((sap_means_test){.alpha = 0.05}, 0.8, 100), 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_noncentral_t_agrees_with_r_and_the_central);
    tcase_add_loop_test(tests, each_unknown_inverts_the_power, 0, 2);
    tcase_add_test(tests, a_huge_effect_still_needs_a_degree_of_freedom);
}
