#include "stats/tests/ranks.h"

#include "stats/core/descriptive.h"
#include "stats/core/random.h"
#include "stats/tests/rank_inversion.h"
#include "support/suite.h"

static sap_numbers tied_sample(sap_random *r, size_t most, uint64_t values)
{
    const size_t n = 1 + sap_random_below(r, most);
    double *x = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++)
        x[i] = (double)sap_random_below(r, values) - 2;
    sap_sort_numbers(x, n);
    return (sap_numbers){n, x};
}

/* Over every subset of the ranks, or every one of `size` if that is not 0. */
static double share_as_far(const double *ranks, size_t n, size_t size, double mean, double excess)
{
    double all = 0, far = 0;
    for (unsigned subset = 0; subset < 1U << n; subset++) {
        if (size && (size_t)__builtin_popcount(subset) != size)
            continue;
        double sum = 0;
        for (size_t i = 0; i < n; i++)
            sum += subset >> i & 1 ? ranks[i] : 0;
        all++;
        far += fabs(sum - mean) >= fabs(excess);
    }
    return far / all;
}

START_TEST(exact_tests_agree_with_listing_every_outcome)
{
    sap_random r = sap_random_stream(1);
    for (uint64_t round = 0; round < 400; round++) {
        const sap_numbers a = tied_sample(&r, 9, 2 + round % 20), b = tied_sample(&r, 6, 2 + round % 20);
        const sap_rank_sum sum = sap_rank_sum_of(arena, a, b);
        assert_close(sap_exact_rank_sum_p(arena, sum),
                     share_as_far(sum.ranks, sum.n, a.count, (double)(a.count * (sum.n + 1)) / 2, sum.excess),
                     1e-12);
        const sap_signed_ranks signs = sap_signed_ranks_of(arena, a.items, a.count);
        assert_close(
            sap_exact_signed_rank_p(arena, signs),
            share_as_far(signs.ranks, signs.n, 0, (double)(signs.n * (signs.n + 1)) / 4, signs.excess),
            1e-12);
    }
}
END_TEST

static const double *first_ranks(size_t n)
{
    double *ranks = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++)
        ranks[i] = (double)i + 1;
    return ranks;
}

/* R 4.2: 2 * pwilcox(4000, 100, 100) and 2 * psignrank(8000, 200). */
START_TEST(exact_tests_hold_at_trial_sizes_and_refuse_beyond_them)
{
    const double *ranks = first_ranks(5000);
    assert_close(sap_exact_rank_sum_p(arena, (sap_rank_sum){200, 100, ranks, .excess = 1000}),
                 0.0143770885211578, 1e-11);
    assert_close(sap_exact_signed_rank_p(arena, (sap_signed_ranks){200, ranks, .excess = 2050}),
                 0.0121782297041494, 1e-11);
    ck_assert_double_nan(sap_exact_rank_sum_p(arena, (sap_rank_sum){5000, 2500, ranks, .excess = 1000}));
    ck_assert_double_nan(sap_exact_signed_rank_p(arena, (sap_signed_ranks){5000, ranks, .excess = 1000}));
}
END_TEST

static sap_numbers on_scale(const size_t *counts, size_t levels)
{
    SAP_VECTOR(double) values = {0};
    for (size_t level = 0; level < levels; level++)
        for (size_t i = 0; i < counts[level]; i++)
            SAP_PUSH(arena, values, (double)level);
    return (sap_numbers){values.count, values.items};
}

/* R 4.2: multivariate hypergeometric chances summed over every table; for seven levels, coin's exact test.
 * Half of the 2,060 subjects have just more subsets than a double can count. */
START_TEST(the_exact_rank_sum_test_takes_large_trials_on_a_scale_of_few_levels)
{
    static const struct {
        size_t later[7], earlier[7];
        double p;
    } trials[] = {
        {{31, 52, 148, 170, 99}, {40, 70, 152, 161, 77}, 0.0127239043809022},
        {{5, 22, 100, 200, 173}, {40, 70, 152, 161, 77}, 4.24266782909899e-24},
        {{490, 540}, {540, 490}, 0.0308100160479422},
        {{10, 22, 31, 25, 30, 12, 20}, {18, 30, 28, 27, 21, 11, 14}, 0.0300387859908864},
    };
    for (size_t i = 0; i < SAP_COUNT(trials); i++) {
        const sap_rank_sum sum =
            sap_rank_sum_of(arena, on_scale(trials[i].later, 7), on_scale(trials[i].earlier, 7));
        assert_close(sap_exact_rank_sum_p(arena, sum) / trials[i].p, 1, 1e-9);
    }
}
END_TEST

START_TEST(inversion_agrees_with_listing_every_subset)
{
    enum { N = 12 };
    sap_random r = sap_random_stream(3);
    for (int round = 0; round < 60; round++) {
        size_t scores[N] = {0};
        for (size_t i = 1; i < N; i++)
            scores[i] = scores[i - 1] + (i == N / 2) + sap_random_below(&r, 2 + (uint64_t)round % 3);
        const size_t chosen = 1 + sap_random_below(&r, N / 2);
        size_t limit = 0, total = 0;
        for (size_t i = 0; i < N; i++) {
            limit += i < chosen ? scores[round % 4 < 2 ? 2 * i + 1 : N - 1 - i] : 0;
            total += scores[i];
        }
        const bool upper = limit * N > total * chosen;
        double within = 0, all = 0;
        for (unsigned subset = 0; subset < 1U << N; subset++) {
            size_t size = 0, sum = 0;
            for (size_t i = 0; i < N; i++) {
                size += subset >> i & 1;
                sum += (subset >> i & 1) * scores[i];
            }
            all += size == chosen;
            within += size == chosen && (upper ? sum >= limit : sum <= limit);
        }
        assert_close(sap_tail_by_inversion(arena, scores, N, chosen, (double)limit, upper, INFINITY) /
                         (within / all),
                     1, 1e-10);
    }
}
END_TEST

/* The reference is from a separate program, which counts the subsets by size and sum, a level at a time. */
START_TEST(the_exact_rank_sum_test_takes_a_thousand_pain_scores)
{
    static const size_t later[] = {40, 52, 61, 70, 66, 58, 49, 41, 30, 21, 12};
    static const size_t earlier[] = {31, 40, 52, 63, 68, 64, 55, 48, 37, 26, 16};
    const sap_rank_sum sum = sap_rank_sum_of(arena, on_scale(later, 11), on_scale(earlier, 11));
    assert_close(sap_exact_rank_sum_p(arena, sum) / 0.00992329262969367, 1, 1e-9);
}
END_TEST

START_TEST(the_shift_agrees_with_listing_every_difference)
{
    sap_random r = sap_random_stream(2);
    for (uint64_t round = 0; round < 300; round++) {
        const sap_numbers a = tied_sample(&r, 30, 3 + round), b = tied_sample(&r, 30, 3 + round);
        const size_t pairs = a.count * b.count;
        double *all = SAP_NEW(arena, double, pairs);
        for (size_t i = 0; i < pairs; i++)
            all[i] = a.items[i / b.count] - b.items[i % b.count];
        sap_sort_numbers(all, pairs);
        const double variance = (double)(pairs * (a.count + b.count + 1)) / 12;
        const double rank = floor((double)pairs / 2 - 1.959963984540054 * sqrt(variance));
        const sap_shift shift = sap_hodges_lehmann(arena, a, b, variance, 0.95);
        ck_assert_double_eq(shift.estimate, (all[(pairs - 1) / 2] + all[pairs / 2]) / 2);
        if (rank < 1) {
            ck_assert_double_nan(shift.limits.lower);
        } else {
            ck_assert_double_eq(shift.limits.lower, all[(size_t)rank - 1]);
            ck_assert_double_eq(shift.limits.upper, all[pairs - (size_t)rank]);
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, exact_tests_agree_with_listing_every_outcome);
    tcase_add_test(tests, exact_tests_hold_at_trial_sizes_and_refuse_beyond_them);
    tcase_add_test(tests, the_exact_rank_sum_test_takes_large_trials_on_a_scale_of_few_levels);
    tcase_add_test(tests, inversion_agrees_with_listing_every_subset);
    tcase_add_test(tests, the_exact_rank_sum_test_takes_a_thousand_pain_scores);
    tcase_add_test(tests, the_shift_agrees_with_listing_every_difference);
}
