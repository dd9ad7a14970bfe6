#include "stats/multiplicity/largest_t.h"

#include "stats/core/distributions.h"
#include "support/suite.h"

/* With equal arms, either law is an integral over one normal variable: the control's mean, or the largest. */
static double chance_beyond(double z, size_t arms, bool pairwise)
{
    const double step = 0.01, width = z * M_SQRT2;
    double within = 0;
    for (int i = -900; i <= 900; i++) {
        const double x = i * step, density = exp(-x * x / 2) / sqrt(2 * M_PI);
        const double other = sap_normal_lower(pairwise ? x : x + width) - sap_normal_lower(x - width);
        within += step * density * pow(other, (double)arms - 1) * (pairwise ? (double)arms : 1);
    }
    return 1 - within;
}

static sap_matrix covariance_of(size_t arms, bool pairwise)
{
    sap_matrix contrasts = sap_matrix_new(arena, arms * arms, arms);
    contrasts.rows = 0;
    for (size_t earlier = 0; earlier < (pairwise ? arms : 1); earlier++)
        for (size_t later = earlier + 1; later < arms; later++) {
            double *row = sap_row(contrasts, contrasts.rows++);
            row[later] = 1;
            row[earlier] = -1;
        }
    return sap_congruent(arena, contrasts, sap_scaled_identity(arena, arms, 1));
}

START_TEST(equal_arms_agree_with_one_dimensional_integrals)
{
    static const size_t arms[] = {2, 3, 4, 5, 8};
    for (size_t i = 0; i < 2 * SAP_COUNT(arms); i++) {
        const bool pairwise = i % 2;
        const sap_largest_t *law = sap_largest_t_of(arena, covariance_of(arms[i / 2], pairwise));
        for (int k = 0; k < 12; k++)
            ck_assert_double_eq_tol(sap_largest_t_upper(law, 0.005 + 0.4 * k, INFINITY),
                                    chance_beyond(0.005 + 0.4 * k, arms[i / 2], pairwise), 1e-4);
        ck_assert_double_eq_tol(
            chance_beyond(sap_largest_t_critical(law, 0.95, INFINITY), arms[i / 2], pairwise), 0.05, 1e-4);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, equal_arms_agree_with_one_dimensional_integrals);
}
