/* paired_t, sign_test, signed_rank and mcnemar. With a period they are the crossover tests of Hills and
 * Armitage (1979), Koch (1972), and Mainland (1963) and Gart (1969). */
#include "sap/within.h"

#include "analysis/contrasts.h"
#include "analysis/tests/comparisons.h"
#include "analysis/tests/pairs.h"
#include "stats/core/distributions.h"
#include "stats/tests/binomial.h"
#include "stats/tests/means.h"
#include "stats/tests/ranks.h"
#include "stats/tests/tables.h"

/* The one contrast is the test of all arms. */
static void repeat_as_overall(const sap_fit *fit, const sap_pairs *pairs)
{
    const sap_result *p = sap_results_get(fit->out.store, pairs->out.key, SAP_STAT_P);
    sap_record_noted(fit->out, SAP_STAT_P_OVERALL, p->value, p->note);
}

static sap_effect hills_armitage(const sap_pairs *pairs)
{
    const sap_effect twice =
        sap_pooled_difference(sap_settled_moments(pairs->later_second.items, pairs->later_second.count),
                              sap_settled_moments(pairs->later_first.items, pairs->later_first.count));
    return (sap_effect){twice.estimate / 2, twice.se / 2, twice.df};
}

void sap_paired_t(sap_fit *fit, const sap_within_options *options)
{
    sap_pairs pairs;
    if (!sap_find_pairs(fit, options->period, &pairs))
        return;
    sap_name_effect(fit, "Mean difference", "Ratio of geometric means");
    const sap_effect e = options->period ? hills_armitage(&pairs)
                                         : sap_one_mean(sap_settled_moments(pairs.differences, pairs.count));
    sap_record_wald(fit, pairs.out, (sap_wald){e.estimate, e.se, e.df, .note = pairs.lack});
    repeat_as_overall(fit, &pairs);
}

/* How many are below and above the centre. */
static void count_sides(sap_numbers values, double centre, double sides[2])
{
    SAP_EACH(value, values)
        if (!sap_nearly_equal(*value, centre))
            sides[*value > centre]++;
}

static sap_matrix sequence_by_side(sap_arena *arena, const sap_pairs *pairs, double centre)
{
    const sap_matrix table = sap_matrix_new(arena, 2, 2);
    count_sides(pairs->later_second, centre, sap_row(table, 0));
    count_sides(pairs->later_first, centre, sap_row(table, 1));
    return sap_observed_table(arena, table);
}

static double median_of_sorted(const double *x, size_t n)
{
    return n ? sap_halfway(x[(n - 1) / 2], x[n / 2]) : NAN;
}

static double median_period_difference(sap_arena *arena, const sap_pairs *pairs)
{
    double *all = SAP_NEW(arena, double, pairs->count);
    const size_t split = pairs->later_second.count;
    for (size_t i = 0; i < pairs->count; i++)
        all[i] = i < split ? pairs->later_second.items[i] : pairs->later_first.items[i - split];
    sap_sort_numbers(all, pairs->count);
    return median_of_sorted(all, pairs->count);
}

/* Positive if more differences are above the centre under the later treatment. */
static double lean_of_sides(const sap_pairs *pairs, bool by_period, double centre)
{
    double first[2] = {0}, second[2] = {0};
    count_sides(by_period ? pairs->later_second : (sap_numbers){pairs->count, pairs->differences}, centre,
                second);
    if (!by_period)
        return second[1] - second[0];
    count_sides(pairs->later_first, centre, first);
    return second[1] * first[0] - second[0] * first[1];
}

/* Leaves the differences sorted. */
static void record_median(sap_fit *fit, const sap_pairs *pairs)
{
    sap_name_effect(fit, "Median difference", "Median ratio");
    const size_t n = pairs->count, rank = sap_median_limit_rank(n, fit->confidence);
    double *sorted = pairs->differences;
    sap_sort_numbers(sorted, n);
    sap_record_interval(fit, pairs->out, median_of_sorted(sorted, n),
                        rank ? (sap_limits){sorted[rank - 1], sorted[n - rank]} : (sap_limits){NAN, NAN},
                        n ? "too few pairs for limits at this confidence" : pairs->lack);
}

void sap_sign_test(sap_fit *fit, const sap_within_options *options)
{
    sap_pairs pairs;
    if (!sap_find_pairs(fit, options->period, &pairs))
        return;
    record_median(fit, &pairs);
    const double centre = options->period && !pairs.lack ? median_period_difference(fit->arena, &pairs) : 0;
    double sides[2] = {0};
    count_sides((sap_numbers){pairs.count, pairs.differences}, 0, sides);
    if (pairs.lack)
        sap_record_noted(pairs.out, SAP_STAT_P, NAN, pairs.lack);
    else if (options->period)
        sap_record_fisher(fit, pairs.out, SAP_STAT_P, sequence_by_side(fit->arena, &pairs, centre), NULL);
    else
        sap_record(pairs.out, SAP_STAT_P, sap_even_split_p(sides[0], sides[1]));
    sap_record_direction(pairs.out, lean_of_sides(&pairs, options->period, centre));
    repeat_as_overall(fit, &pairs);
}

void sap_signed_rank(sap_fit *fit, const sap_within_options *options)
{
    sap_pairs pairs;
    if (!sap_find_pairs(fit, options->period, &pairs))
        return;
    if (options->median)
        record_median(fit, &pairs);
    if (pairs.lack) {
        sap_record_z_test(pairs.out, SAP_NO_TEST, pairs.lack);
    } else if (options->period) {
        const sap_rank_sum sum = sap_rank_sum_of(fit->arena, pairs.later_second, pairs.later_first);
        sap_record_z_test(pairs.out, sap_rank_z_test(sum.excess, sum.variance, false),
                          "all period differences are equal");
        if (options->exact)
            sap_record_exact_p(fit, pairs.out, sap_exact_rank_sum_p(fit->arena, sum));
        sap_record_direction(pairs.out, sum.excess);
    } else {
        const sap_signed_ranks sum = sap_signed_ranks_of(fit->arena, pairs.differences, pairs.count);
        sap_record_z_test(pairs.out, sap_rank_z_test(sum.excess, sum.variance, false),
                          "all differences are zero");
        if (options->exact)
            sap_record_exact_p(fit, pairs.out, sap_exact_signed_rank_p(fit->arena, sum));
        sap_record_direction(pairs.out, sum.excess);
    }
    repeat_as_overall(fit, &pairs);
}

static sap_test_result discordance_test(const double sides[2], bool correct)
{
    const double gap = fmax(fabs(sides[1] - sides[0]) - correct, 0),
                 statistic = gap * gap / (sides[0] + sides[1]);
    return isnan(statistic) ? SAP_NO_TEST
                            : (sap_test_result){statistic, 1, NAN, sap_chi_square_upper(statistic, 1)};
}

void sap_mcnemar(sap_fit *fit, const sap_within_options *options)
{
    sap_pairs pairs;
    if (!sap_find_pairs(fit, options->period, &pairs))
        return;
    if (pairs.lack) {
        sap_record_chi_square(pairs.out, SAP_NO_TEST, pairs.lack);
    } else if (options->period) {
        const sap_matrix table = sequence_by_side(fit->arena, &pairs, 0);
        sap_record_chi_square(pairs.out, sap_pearson_test(fit->arena, table, options->correction),
                              "the discordant pairs are not of both sequences and both periods");
        if (options->exact)
            sap_record_fisher(fit, sap_revising(pairs.out), SAP_STAT_P, table, NULL);
    } else {
        double sides[2] = {0};
        count_sides((sap_numbers){pairs.count, pairs.differences}, 0, sides);
        sap_record_chi_square(pairs.out, discordance_test(sides, options->correction),
                              "no pair is discordant");
        if (options->exact)
            sap_record(sap_revising(pairs.out), SAP_STAT_P, sap_even_split_p(sides[0], sides[1]));
    }
    sap_record_direction(pairs.out, lean_of_sides(&pairs, options->period, 0));
    repeat_as_overall(fit, &pairs);
}
