#include "stats/core/random.h"

#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"
#include "support/suite.h"

enum { DRAWS = 100000 };

/* Kolmogorov's distance of these probabilities from uniform, against its 0.1% point. */
static void assert_uniform(double *p)
{
    sap_sort_numbers(p, DRAWS);
    double distance = 0;
    for (size_t i = 0; i < DRAWS; i++)
        distance = fmax(distance, fabs(p[i] - ((double)i + 0.5) / DRAWS));
    ck_assert_double_lt(distance, 1.95 / sqrt(DRAWS));
}

/* The first is rotl(1 + 4, 23) + 1; the state is then 7, 0, 262146 and 6 << 45. */
START_TEST(the_generator_is_xoshiro256_plus_plus)
{
    sap_random r = {{1, 2, 3, 4}};
    ck_assert_uint_eq(sap_random_bits(&r), 41943041);
    ck_assert_uint_eq(sap_random_bits(&r), 58720359);
}
END_TEST

START_TEST(draws_follow_their_distributions)
{
    static const double dfs[] = {0.3, 1, 2.5, 60};
    sap_random r = sap_random_stream(1);
    double *p = SAP_NEW(arena, double, DRAWS);
    for (size_t i = 0; i < DRAWS; i++)
        p[i] = sap_normal_lower(sap_random_normal(&r));
    assert_uniform(p);
    for (size_t i = 0; i < DRAWS; i++)
        p[i] = exp(-sap_random_exponential(&r));
    assert_uniform(p);
    for (size_t i = 0; i < DRAWS; i++)
        p[i] = ((double)sap_random_below(&r, 7) + sap_random_uniform(&r)) / 7;
    assert_uniform(p);
    for (size_t k = 0; k < SAP_COUNT(dfs); k++) {
        for (size_t i = 0; i < DRAWS; i++)
            p[i] = sap_chi_square_upper(sap_random_chi_square(&r, dfs[k]), dfs[k]);
        assert_uniform(p);
    }
}
END_TEST

START_TEST(poisson_draws_follow_theirs)
{
    static const double means[] = {0.2, 9.9, 10, 350};
    sap_random r = sap_random_stream(2);
    double *p = SAP_NEW(arena, double, DRAWS);
    for (size_t k = 0; k < SAP_COUNT(means); k++) {
        for (size_t i = 0; i < DRAWS; i++) {
            const double count = sap_random_poisson(&r, means[k]);
            const double below = count > 0 ? sap_chi_square_upper(2 * means[k], 2 * count) : 0;
            p[i] =
                below + sap_random_uniform(&r) * (sap_chi_square_upper(2 * means[k], 2 * count + 2) - below);
        }
        assert_uniform(p);
    }
    ck_assert_double_eq(sap_random_poisson(&r, 0), 0);
    ck_assert_double_nan(sap_random_poisson(&r, -1));
}
END_TEST

START_TEST(neighbouring_keys_give_unrelated_streams)
{
    double *p = SAP_NEW(arena, double, DRAWS);
    for (size_t i = 0; i < DRAWS; i++) {
        sap_random a = sap_random_stream(sap_key_number(i, i + 1)),
                   b = sap_random_stream(sap_key_number(i + 1, i));
        p[i] = sap_normal_lower((sap_random_normal(&a) - sap_random_normal(&b)) / M_SQRT2);
    }
    assert_uniform(p);
    ck_assert_uint_ne(sap_key_text(sap_key_text(1, "ab"), "c"), sap_key_text(sap_key_text(1, "a"), "bc"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_generator_is_xoshiro256_plus_plus);
    tcase_add_test(tests, draws_follow_their_distributions);
    tcase_add_test(tests, poisson_draws_follow_theirs);
    tcase_add_test(tests, neighbouring_keys_give_unrelated_streams);
}
