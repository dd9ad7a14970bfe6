/* Wilcoxon (1945); Kruskal and Wallis (1952); Hodges and Lehmann (1963) with the limits of Moses (1965),
 * whose order statistics are selected as in Monahan (1984), without listing the differences. */
#include "stats/tests/ranks.h"

#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"
#include "stats/core/random.h"

/* About the mean rank. It holds the correction for ties. */
static double squares_of(const double *ranks, size_t n)
{
    sap_compensated squares = {0};
    for (size_t i = 0; i < n; i++)
        sap_compensated_add(&squares, (ranks[i] - (double)(n + 1) / 2) * (ranks[i] - (double)(n + 1) / 2));
    return sap_compensated_value(squares);
}

sap_rank_sum sap_rank_sum_of(sap_arena *arena, sap_numbers later, sap_numbers earlier)
{
    const size_t n = later.count + earlier.count;
    double *both = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++)
        both[i] = i < later.count ? later.items[i] : earlier.items[i - later.count];
    const double *ranks = sap_mid_ranks(arena, both, n).of_value;
    const double size = (double)n, pairs = (double)later.count * (double)earlier.count;
    return (sap_rank_sum){n, later.count, ranks,
                          sap_sum_of(ranks, later.count) - (double)later.count * (size + 1) / 2,
                          pairs / size * squares_of(ranks, n) / (size - 1)};
}

sap_signed_ranks sap_signed_ranks_of(sap_arena *arena, const double *differences, size_t n)
{
    sap_signed_ranks sum = {0};
    double *sizes = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++)
        if (differences[i] != 0)
            sizes[sum.n++] = fabs(differences[i]);
    sum.ranks = sap_mid_ranks(arena, sizes, sum.n).of_value;
    for (size_t i = 0, at = 0; i < n; i++) {
        const double half = differences[i] != 0 ? sum.ranks[at++] / 2 : 0;
        sum.excess += copysign(half, differences[i]);
        sum.variance += half * half;
    }
    return sum;
}

sap_test_result sap_rank_z_test(double excess, double variance, bool correct)
{
    if (!(variance > 0))
        return SAP_NO_TEST;
    const double z = (correct && excess != 0 ? excess - copysign(0.5, excess) : excess) / sqrt(variance);
    return (sap_test_result){z, NAN, NAN, sap_t_two_sided(z, INFINITY)};
}

sap_test_result sap_kruskal_wallis(sap_arena *arena, const double *x, const sap_code *group, size_t n,
                                   size_t groups)
{
    const double *ranks = sap_mid_ranks(arena, x, n).of_value;
    double *excess = SAP_NEW(arena, double, groups), *sizes = SAP_NEW(arena, double, groups);
    for (size_t i = 0; i < n; i++) {
        excess[group[i]] += ranks[i] - (double)(n + 1) / 2;
        sizes[group[i]]++;
    }
    double between = 0, df = -1;
    for (size_t g = 0; g < groups; g++) {
        between += sizes[g] > 0 ? excess[g] * excess[g] / sizes[g] : 0;
        df += sizes[g] > 0;
    }
    const double total = squares_of(ranks, n);
    if (df < 1 || total == 0)
        return SAP_NO_TEST;
    const double statistic = ((double)n - 1) * between / total;
    return (sap_test_result){statistic, df, NAN, sap_chi_square_upper(statistic, df)};
}

/* Difference (i, j) is later i less the j-th largest earlier value, so that it rises with both. */
typedef struct {
    sap_numbers later, earlier;
} differences;

static double difference_at(const differences *d, size_t i, size_t j)
{
    return sap_difference_of(d->later.items[i], d->earlier.items[d->earlier.count - 1 - j]);
}

/* Counts the differences below the bound, in all and for each i. */
static size_t count_below(const differences *d, double bound, size_t *each)
{
    size_t total = 0;
    for (size_t i = 0, j = d->earlier.count; i < d->later.count; i++) {
        while (j > 0 && difference_at(d, i, j - 1) >= bound)
            j--;
        total += each[i] = j;
    }
    return total;
}

/* From 0. For each i, those from low[i] up to high[i] are still in question. */
static double select_difference(sap_arena *arena, const differences *d, size_t k)
{
    const sap_mark mark = sap_arena_mark(arena);
    const size_t m = d->later.count;
    size_t *low = SAP_NEW(arena, size_t, m), *high = SAP_NEW(arena, size_t, m),
           *spare = SAP_NEW(arena, size_t, m);
    for (size_t i = 0; i < m; i++)
        high[i] = d->earlier.count;
    sap_random random = sap_random_stream(k);
    for (size_t below = 0, up_to = m * d->earlier.count;;) {
        size_t pick = sap_random_below(&random, up_to - below), i = 0;
        for (; pick >= high[i] - low[i]; i++)
            pick -= high[i] - low[i];
        const double pivot = difference_at(d, i, low[i] + pick);
        size_t *const counted = spare;
        size_t count = count_below(d, pivot, counted);
        if (k < count) {
            up_to = count;
            spare = high;
            high = counted;
        } else if (isinf(pivot) || k < (count = count_below(d, nextafter(pivot, INFINITY), counted))) {
            sap_arena_release(arena, mark);
            return pivot;
        } else {
            below = count;
            spare = low;
            low = counted;
        }
    }
}

sap_shift sap_hodges_lehmann(sap_arena *arena, sap_numbers later, sap_numbers earlier, double variance,
                             double confidence)
{
    const differences d = {later, earlier};
    const size_t pairs = later.count * earlier.count;
    sap_shift shift = {select_difference(arena, &d, pairs / 2), {NAN, NAN}};
    if (pairs % 2 == 0)
        shift.estimate = sap_halfway(select_difference(arena, &d, pairs / 2 - 1), shift.estimate);
    const double rank = floor((double)pairs / 2 - sap_t_critical(confidence, INFINITY) * sqrt(variance));
    if (rank >= 1 && variance > 0)
        shift.limits = (sap_limits){select_difference(arena, &d, (size_t)rank - 1),
                                    select_difference(arena, &d, pairs - (size_t)rank)};
    return shift;
}
