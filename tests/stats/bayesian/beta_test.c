#include "stats/bayesian/beta.h"
#include "stats/core/random.h"
#include "support/suite.h"

#include <gsl/gsl_sf_gamma.h>

/* The difference between two uniforms is triangular. */
START_TEST(uniforms_differ_by_a_triangle)
{
    const sap_law law = sap_beta_difference(arena, (sap_beta){1, 1}, (sap_beta){1, 1});
    assert_close(sap_law_above(&law, 0.4), 0.18, 1e-7);
    assert_close(sap_law_above(&law, -0.9), 0.995, 1e-7);
    assert_close(sap_law_quantile(&law, 0.025), sqrt(0.05) - 1, 1e-7);
}
END_TEST

static sap_beta any_posterior(sap_random *r)
{
    const double prior = (double[]){0.001, 0.5, 1, 7}[sap_random_below(r, 4)];
    const double n = floor(pow(1e5, sap_random_uniform(r)));
    const double events = round(n * fmin(fmax(1.6 * sap_random_uniform(r) - 0.3, 0), 1));
    return (sap_beta){prior + events, prior + (n - events)};
}

/* If x has b = 1, then P(x < y) is the mean of y to the power a. */
START_TEST(any_difference_is_integrated)
{
    sap_random r = sap_random_stream(1);
    for (int i = 0; i < 200; i++) {
        const sap_beta x = any_posterior(&r), y = any_posterior(&r);
        const sap_law power = sap_beta_difference(arena, (sap_beta){x.a, 1}, y);
        ck_assert_double_eq_tol(1 - sap_law_above(&power, 0),
                                exp(gsl_sf_lnbeta(y.a + x.a, y.b) - gsl_sf_lnbeta(y.a, y.b)), 1e-6);
        const sap_law law = sap_beta_difference(arena, x, y), back = sap_beta_difference(arena, y, x);
        const double t = 2 * sap_random_uniform(&r) - 1;
        ck_assert_double_eq_tol(sap_law_above(&law, t) + sap_law_above(&back, -t), 1, 1e-6);
        ck_assert_double_eq_tol(sap_law_quantile(&law, 0.025), -sap_law_quantile(&back, 0.975), 1e-6);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, uniforms_differ_by_a_triangle);
    tcase_add_test(tests, any_difference_is_integrated);
}
