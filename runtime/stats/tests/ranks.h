/* Rank tests, with mid-ranks for ties, and the shift that goes with the rank-sum test. */
#ifndef SAP_STATS_TESTS_RANKS_H
#define SAP_STATS_TESTS_RANKS_H

#include "sap/arena.h"
#include "sap/value.h"
#include "stats/core/test_result.h"

/* a - b, and zero where the language holds them equal. */
static inline double sap_difference_of(double a, double b)
{
    return sap_nearly_equal(a, b) ? 0 : a - b;
}

/* Halfway, and zero between values that the language holds opposite. */
static inline double sap_halfway(double a, double b)
{
    return sap_difference_of(a, -b) / 2;
}

/* The first `later` of the n ranks are the later group's. */
typedef struct {
    size_t n, later;
    const double *ranks;
    double excess;   /* of the later group's rank sum over its mean */
    double variance; /* of that sum */
} sap_rank_sum;

sap_rank_sum sap_rank_sum_of(sap_arena *arena, sap_numbers later, sap_numbers earlier);

/* Of the differences that are not zero. */
typedef struct {
    size_t n;
    const double *ranks;
    double excess, variance; /* of the sum of the positive differences' ranks */
} sap_signed_ranks;

sap_signed_ranks sap_signed_ranks_of(sap_arena *arena, const double *differences, size_t n);

/* The normal approximation: `statistic` is z. */
sap_test_result sap_rank_z_test(double excess, double variance, bool correct);

/* The chance, given the ties, of a sum at least as far from its mean. NaN past the limit of work. */
double sap_exact_rank_sum_p(sap_arena *arena, sap_rank_sum sum);
double sap_exact_signed_rank_p(sap_arena *arena, sap_signed_ranks sum);

sap_test_result sap_kruskal_wallis(sap_arena *arena, const double *x, const sap_code *group, size_t n,
                                   size_t groups);

/* The median of all differences between two sorted groups that are not empty. Its limits are NaN if there are
 * too few values for that confidence. `variance` is the rank sum's. */
typedef struct {
    double estimate;
    sap_limits limits;
} sap_shift;

sap_shift sap_hodges_lehmann(sap_arena *arena, sap_numbers later, sap_numbers earlier, double variance,
                             double confidence);

#endif
