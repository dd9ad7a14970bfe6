#include "stats/missing/imputation.h"

#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"
#include "stats/core/polya_gamma.h"
#include "stats/missing/rubin.h"
#include "support/suite.h"

static void add_variable(sap_imputation_model *model, const double *values, size_t levels, bool is_essential)
{
    sap_imputation_term term = {.is_essential = is_essential};
    SAP_PUSH(arena, term.variables, model->variables.count);
    SAP_PUSH(arena, model->terms, term);
    SAP_PUSH(arena, model->variables, (sap_imputed_variable){values, .levels = levels});
}

/* The mean of one variable, by Rubin's rules. */
static sap_pooled_estimate pooled_mean(const sap_imputation_model *model, size_t variable, size_t count,
                                       uint64_t seed)
{
    const sap_imputer imputer = sap_plan_imputation(arena, model);
    double *means = SAP_NEW(arena, double, count), *variances = SAP_NEW(arena, double, count);
    for (size_t i = 0; i < count; i++) {
        const sap_imputation done = sap_impute(arena, &imputer, sap_key_number(seed, i));
        if (done.status != SAP_IMPUTED)
            ck_abort_msg("status %d", done.status);
        const sap_moments moments = sap_moments_of(done.values[variable], model->units);
        means[i] = moments.mean;
        variances[i] = moments.variance / (double)model->units;
    }
    return sap_rubin_estimate(means, variances, count, (double)model->units - 1);
}

/* y is missing at random given x, so that complete cases are biased. In the second run it is yes or no; in
 * the third another variable is missing elsewhere, which takes cycles. */
START_TEST(intervals_cover_a_mean_that_complete_cases_miss)
{
    enum { UNITS = 80, TRIALS = 300 };
    sap_random random = sap_random_stream(9);
    double covered = 0, bias = 0;
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        double x[UNITS], y[UNITS], z[UNITS];
        for (size_t i = 0; i < UNITS; i++) {
            x[i] = sap_random_normal(&random);
            y[i] = x[i] + sap_random_normal(&random);
            z[i] = _i == 2 && i % 5 == 0 ? NAN : y[i] + sap_random_normal(&random);
            y[i] = x[i] + sap_random_normal(&random) > 0.6 ? NAN : _i == 1 ? (double)(y[i] > 0) : y[i];
        }
        const sap_mark mark = sap_arena_mark(arena);
        sap_imputation_model model = {.units = UNITS};
        add_variable(&model, y, _i == 1 ? 2 : 0, false);
        add_variable(&model, x, 0, false);
        if (_i == 2)
            add_variable(&model, z, 0, false);
        const sap_pooled_estimate mean = pooled_mean(&model, 0, 5, trial);
        const double error = (mean.estimate - (_i == 1 ? 0.5 : 0)) / mean.se;
        covered += (fabs(error) < sap_t_critical(0.9, mean.df)) / (double)TRIALS;
        bias += error / TRIALS;
        sap_arena_release(arena, mark);
    }
    ck_assert_double_eq_tol(covered, 0.9, 0.05);
    ck_assert_double_eq_tol(bias, 0, 0.3);
}
END_TEST

START_TEST(variables_that_determine_each_other_do_not_keep_their_start)
{
    enum { UNITS = 60 };
    double x[UNITS], y[UNITS], twice[UNITS], other[UNITS];
    sap_random random = sap_random_stream(10);
    for (size_t i = 0; i < UNITS; i++) {
        x[i] = (double)i;
        y[i] = i >= 40 ? NAN : x[i] + 0.1 * sap_random_normal(&random);
        twice[i] = 2 * y[i];
        other[i] = i % 2 ? NAN : sap_random_normal(&random);
    }
    sap_imputation_model model = {.units = UNITS};
    const double *const columns[] = {x, twice, y, other};
    for (size_t i = 0; i < SAP_COUNT(columns); i++)
        add_variable(&model, columns[i], 0, false);
    ck_assert_double_eq_tol(pooled_mean(&model, 2, 5, 1).estimate, 29.5, 0.2);
}
END_TEST

START_TEST(levels_are_drawn_in_their_proportions_even_if_perfectly_predicted)
{
    enum { UNITS = 400 };
    double group[UNITS], y[UNITS], counts[2][4] = {{0}};
    for (size_t i = 0; i < UNITS; i++) {
        group[i] = (double)(i % 2);
        y[i] = i >= 240 ? NAN : (double)(i % 2 ? 3 : i % 8 ? 2 : 0);
    }
    sap_imputation_model model = {.units = UNITS};
    add_variable(&model, group, 2, false);
    add_variable(&model, y, 4, false);
    const sap_imputer imputer = sap_plan_imputation(arena, &model);
    for (uint64_t seed = 0; seed < 50; seed++) {
        const sap_imputation done = sap_impute(arena, &imputer, seed);
        for (size_t i = 240; i < UNITS; i++)
            counts[i % 2][(size_t)done.values[1][i]] += 1.0 / (50 * 80);
    }
    ck_assert_double_eq_tol(counts[0][0], 0.25, 0.04);
    ck_assert_double_eq(counts[0][1] + counts[1][1], 0);
    ck_assert_double_gt(counts[1][3], 0.95);
}
END_TEST

START_TEST(an_arm_that_was_never_observed_is_not_made_up)
{
    sap_imputation_model model = {.units = 6};
    add_variable(&model, (double[]){0, 0, 0, 0, 1, 1}, 2, _i == 1);
    add_variable(&model, (double[]){1, 2, 4, 3, NAN, NAN}, 0, false);
    const sap_imputer imputer = sap_plan_imputation(arena, &model);
    ck_assert_int_eq(sap_impute(arena, &imputer, 1).status,
                     _i == 1 ? SAP_IMPUTATION_UNSUPPORTED : SAP_IMPUTED_BEYOND_DATA);
}
END_TEST

/* The mean of PG(1, c) is tanh(c / 2) / (2 c), and its variance (sinh c - c) / (4 c^3 cosh^2(c / 2)). */
START_TEST(polya_gamma_draws_have_their_moments)
{
    enum { DRAWS = 20000 };
    const double c = (double[]){0.1, -2, 5, 30}[_i];
    sap_random random = sap_random_stream(4);
    double *draws = SAP_NEW(arena, double, DRAWS);
    for (size_t i = 0; i < DRAWS; i++)
        draws[i] = sap_random_polya_gamma(&random, c);
    const sap_moments moments = sap_moments_of(draws, DRAWS);
    const double variance = (sinh(c) - c) / (4 * c * c * c * cosh(c / 2) * cosh(c / 2));
    ck_assert_double_eq_tol(moments.mean, tanh(c / 2) / (2 * c), 4 * sqrt(variance / DRAWS));
    ck_assert_double_eq_tol(moments.variance / variance, 1, 0.08);
}
END_TEST

/* Between is 1 and within 2, so the total is 10/3 and the share of missing data 0.4. */
START_TEST(rubins_rules_are_solved_by_algebra)
{
    double estimates[] = {4, 5, 6}, variances[] = {1, 2, 3};
    const sap_pooled_estimate pooled = sap_rubin_estimate(estimates, variances, 3, 17);
    const double df = 1 / (0.16 / 2 + 20 / (18 * 17 * 0.6));
    assert_close(pooled.se, sqrt(10.0 / 3), 1e-14);
    assert_close(pooled.df, df, 1e-14);
    assert_close(pooled.missing_information, 0.4 + 1.2 / (df + 3), 1e-14);
    assert_close(sap_rubin_estimate(estimates, variances, 3, INFINITY).df, 12.5, 1e-14);
    assert_close(
        sap_rubin_test(arena, (sap_matrix){3, 1, estimates}, (sap_matrix){1, 1, variances + 1}, 17).p,
        sap_t_two_sided(5 / pooled.se, df), 1e-12);
}
END_TEST

/* The variances between are 5/3 and 20/3, each 5/3 of that within. */
START_TEST(the_joint_test_is_solved_by_algebra)
{
    double estimates[] = {1, 2, 2, 8, 3, 4, 4, 6}, within[] = {1, 0, 0, 4};
    const sap_pooled_test test =
        sap_rubin_test(arena, (sap_matrix){4, 2, estimates}, (sap_matrix){2, 2, within}, INFINITY);
    const double increase = 1.25 * 5 / 3;
    assert_close(test.f, (6.25 + 25.0 / 4) / (2 * (1 + increase)), 1e-14);
    assert_close(test.df2, 4 + 2 * pow(1 + 2 / (3 * increase), 2), 1e-14);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, intervals_cover_a_mean_that_complete_cases_miss, 0, 3);
    tcase_add_test(tests, variables_that_determine_each_other_do_not_keep_their_start);
    tcase_add_test(tests, levels_are_drawn_in_their_proportions_even_if_perfectly_predicted);
    tcase_add_loop_test(tests, an_arm_that_was_never_observed_is_not_made_up, 0, 2);
    tcase_add_loop_test(tests, polya_gamma_draws_have_their_moments, 0, 4);
    tcase_add_test(tests, rubins_rules_are_solved_by_algebra);
    tcase_add_test(tests, the_joint_test_is_solved_by_algebra);
}
