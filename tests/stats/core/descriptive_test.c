#include "stats/core/descriptive.h"

#include "stats/core/random.h"
#include "support/suite.h"

#include <gsl/gsl_sort_double.h>

START_TEST(sums_keep_small_terms)
{
    ck_assert_double_eq(sap_sum_of((const double[]){1, 1e100, 1, -1e100}, 4), 2);
    assert_close(sap_sd_of((const double[]){1e9 + 4, 1e9 + 7, 1e9 + 13, 1e9 + 16}, 4), sqrt(30), 1e-15);
    ck_assert_double_nan(sap_mean_of(NULL, 0));
    ck_assert_double_nan(sap_sd_of((const double[]){1}, 1));
}
END_TEST

START_TEST(equal_values_have_no_spread)
{
    double x[200];
    for (size_t n = 2; n < SAP_COUNT(x); n++) {
        for (size_t i = 0; i < n; i++)
            x[i] = 0.1 * (double)n;
        ck_assert_double_eq(sap_mean_of(x, n), x[0]);
        ck_assert_double_eq(sap_sd_of(x, n), 0);
    }
}
END_TEST

static double *shaped(sap_random *r, size_t n, uint64_t shape)
{
    double *x = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++) {
        const double at = (double)i, few = (double)sap_random_below(r, 3);
        const double shapes[] = {sap_random_normal(r),          few, at, -at, fmin(at, (double)n - at),
                                 few > 0 ? INFINITY : -INFINITY};
        x[i] = shapes[shape % SAP_COUNT(shapes)];
    }
    return x;
}

START_TEST(sorting_selecting_and_ordering_agree_with_heapsort)
{
    sap_random r = sap_random_stream(1);
    for (uint64_t round = 0; round < 300; round++) {
        const size_t n = 1 + sap_random_below(&r, 700), k = sap_random_below(&r, n);
        double *x = shaped(&r, n, round), *want = SAP_COPY(arena, double, x, n);
        gsl_sort(want, 1, n);
        const size_t *order = sap_order_of(arena, x, n);
        size_t wrong = 0;
        for (size_t i = 0; i < n; i++)
            wrong += x[order[i]] != want[i] || (i && want[i] == want[i - 1] && order[i] < order[i - 1]);
        wrong += sap_select_number(SAP_COPY(arena, double, x, n), n, k) != want[k];
        if (isfinite(want[0]))
            wrong += sap_quantile_of(SAP_COPY(arena, double, x, n), n, 0.3, SAP_QUANTILE_TYPE_7) !=
                     sap_quantile_of_sorted(want, n, 0.3, SAP_QUANTILE_TYPE_7);
        sap_sort_numbers(x, n);
        for (size_t i = 0; i < n; i++)
            wrong += x[i] != want[i];
        ck_assert_uint_eq(wrong, 0);
    }
}
END_TEST

START_TEST(quantiles_follow_their_definitions)
{
    double x[100];
    for (size_t i = 0; i < 100; i++)
        x[i] = (double)i + 1;
    ck_assert_double_eq(sap_quantile_of_sorted(x, 4, 0.25, SAP_QUANTILE_TYPE_2), 1.5);
    ck_assert_double_eq(sap_quantile_of_sorted(x, 5, 0.25, SAP_QUANTILE_TYPE_2), 2);
    ck_assert_double_eq(sap_quantile_of_sorted(x, 4, 0.25, SAP_QUANTILE_TYPE_7), 1.75);
    ck_assert_double_eq(sap_quantile_of_sorted(x, 4, 0, SAP_QUANTILE_TYPE_2), 1);
    ck_assert_double_eq(sap_quantile_of_sorted(x, 4, 1, SAP_QUANTILE_TYPE_2), 4);
    ck_assert_double_eq(sap_quantile_of_sorted(x, 4, 1, SAP_QUANTILE_TYPE_7), 4);
    /* 100 * 0.07 is a little over 7 in binary. */
    ck_assert_double_eq(sap_quantile_of_sorted(x, 100, 0.07, SAP_QUANTILE_TYPE_2), 7.5);
    ck_assert_double_nan(sap_median_of(x, 0));
}
END_TEST

START_TEST(ranks_tie_by_the_equality_of_the_language)
{
    const sap_ranks ranks = sap_mid_ranks(arena, (const double[]){0.3, 5, 0.1 + 0.2, -1, 0.3000001}, 5);
    const double want[] = {2.5, 5, 2.5, 1, 4};
    for (size_t i = 0; i < 5; i++)
        ck_assert_double_eq(ranks.of_value[i], want[i]);
    ck_assert_double_eq(ranks.ties, 6);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, sums_keep_small_terms);
    tcase_add_test(tests, equal_values_have_no_spread);
    tcase_add_test(tests, sorting_selecting_and_ordering_agree_with_heapsort);
    tcase_add_test(tests, quantiles_follow_their_definitions);
    tcase_add_test(tests, ranks_tie_by_the_equality_of_the_language);
}
