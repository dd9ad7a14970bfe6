/* Cases that algebra solves. */
#include "stats/regression/conditional.h"
#include "stats/regression/exact_odds.h"
#include "stats/regression/glm.h"
#include "stats/regression/proportional_odds.h"
#include "support/suite.h"

static double variance_of(const sap_likelihood_fit *fit, size_t coefficient)
{
    return sap_quadratic_form(fit->covariance, sap_row(fit->part.basis, coefficient));
}

/* 3 of 10 against 8 of 12, as weighted rows. */
static double two_arms[] = {1, 0, 1, 0, 1, 1, 1, 1};
static const sap_model_data TABLE = {
    .x = {4, 2, two_arms},
    .y = (const double[]){1, 0, 1, 0},
    .weights = (const double[]){3, 7, 8, 4},
};
static const double LOG_ODDS_VARIANCE = 1.0 / 3 + 1.0 / 7 + 1.0 / 8 + 1.0 / 4;

START_TEST(a_table_gives_its_odds_ratio_risk_ratio_and_difference)
{
    const sap_likelihood_fit odds = sap_glm_fit(arena, SAP_GLM_LOGISTIC, &TABLE);
    assert_close(odds.coefficients[1], log(14.0 / 3), 1e-9);
    assert_close(variance_of(&odds, 1), LOG_ODDS_VARIANCE, 1e-9);
    const sap_likelihood_fit ratio = sap_glm_fit(arena, SAP_GLM_POISSON, &TABLE);
    assert_close(ratio.coefficients[1], log(20.0 / 9), 1e-9);
    assert_close(variance_of(&ratio, 1), 1.0 / 3 + 1.0 / 8, 1e-9);
    const sap_likelihood_fit difference = sap_glm_fit(arena, SAP_GLM_POISSON_IDENTITY, &TABLE);
    assert_close(difference.coefficients[1], 8.0 / 12 - 0.3, 1e-9);
    assert_close(variance_of(&difference, 1), 3.0 / 100 + 8.0 / 144, 1e-9);
}
END_TEST

START_TEST(two_ordered_levels_are_logistic)
{
    sap_model_data data = TABLE;
    data.x = (sap_matrix){4, 1, (double[]){0, 0, 1, 1}};
    const sap_likelihood_fit fit = sap_proportional_odds_fit(arena, &data, 1);
    assert_close(fit.coefficients[0], log(14.0 / 3), 1e-9);
    assert_close(fit.coefficients[1], log(7.0 / 3), 1e-9);
    assert_close(variance_of(&fit, 0), LOG_ODDS_VARIANCE, 1e-9);
}
END_TEST

START_TEST(ordered_arms_that_only_touch_are_separated)
{
    const sap_model_data data = {.x = {4, 1, (double[]){0, 0, 1, 1}}, .y = (double[]){0, 1, 1, 2}};
    const sap_likelihood_fit fit = sap_proportional_odds_fit(arena, &data, 2);
    ck_assert(!sap_is_estimable(fit.part.undetermined, (double[]){1, 0, 0}));
}
END_TEST

START_TEST(an_arm_without_events_costs_only_its_own_contrast)
{
    const sap_model_data data = {
        .x = {5, 3, (double[]){1, 0, 0, 1, 0, 0, 1, 1, 0, 1, 1, 0, 1, 0, 1}},
        .y = (double[]){1, 0, 1, 0, 0},
        .weights = (double[]){3, 7, 8, 4, 9},
    };
    const sap_likelihood_fit fit = sap_glm_fit(arena, _i ? SAP_GLM_POISSON : SAP_GLM_LOGISTIC, &data);
    ck_assert(fit.converged && fit.separated[4]);
    ck_assert(!sap_is_estimable(fit.part.undetermined, (double[]){0, 0, 1}));
    ck_assert(sap_is_estimable(fit.part.undetermined, (double[]){0, 1, 0}));
    assert_close(fit.coefficients[1], log(_i ? 20.0 / 9 : 14.0 / 3), 1e-9);
    ck_assert(!sap_glm_fit(arena, SAP_GLM_POISSON_IDENTITY, &data).converged);
}
END_TEST

START_TEST(counts_that_vary_little_have_no_dispersion)
{
    const sap_model_data data = {.x = {4, 2, two_arms}, .y = (double[]){4, 5, 9, 9}};
    double dispersion;
    const sap_likelihood_fit fit = sap_negative_binomial_fit(arena, &data, true, &dispersion);
    ck_assert(fit.converged && fit.at_edge && dispersion == 0);
    assert_close(fit.coefficients[1], log(2), 1e-9);
}
END_TEST

START_TEST(dispersed_counts_keep_the_ratio_of_means)
{
    const sap_model_data data = {.x = {4, 2, two_arms}, .y = (double[]){0, 3000, 10, 11990}};
    double k;
    const sap_likelihood_fit fit = sap_negative_binomial_fit(arena, &data, false, &k);
    ck_assert(fit.converged && k > 1);
    assert_close(fit.coefficients[1], log(4), 1e-8);
    assert_close(variance_of(&fit, 1), 1.0 / 3000 + 1.0 / 12000 + k, 1e-8);
}
END_TEST

/* Pairs: the first row of each is the control. */
static sap_model_data pairs_of(const double *y, size_t count, bool with_intercept)
{
    const sap_matrix x = sap_matrix_new(arena, 2 * count, with_intercept ? 2 : 1);
    size_t *group_of = SAP_NEW(arena, size_t, x.rows);
    for (size_t i = 0; i < x.rows; i++) {
        sap_row(x, i)[0] = 1;
        sap_row(x, i)[x.columns - 1] = (double)(i % 2);
        group_of[i] = i / 2;
    }
    return (sap_model_data){.x = x, .y = y, .group_of = group_of, .group_count = count};
}

START_TEST(matched_pairs_give_the_ratio_of_the_discordant)
{
    const double y[] = {0, 1, 0, 1, 0, 1, 1, 1, 0, 0, 1, 0};
    const sap_model_data data = pairs_of(y, 6, false), one_sided = pairs_of(y, 5, false);
    const sap_likelihood_fit fit = sap_conditional_logistic_fit(arena, &data);
    assert_close(fit.coefficients[0], log(3), 1e-9);
    assert_close(variance_of(&fit, 0), 1 + 1.0 / 3, 1e-9);
    ck_assert_uint_eq(sap_conditional_logistic_fit(arena, &one_sided).part.undetermined.rows, 1);
}
END_TEST

START_TEST(steady_counts_give_the_conditional_poisson_limit)
{
    const sap_model_data data = pairs_of((double[]){2, 4, 5, 10, 3, 6, 0, 0}, 4, true);
    const sap_likelihood_fit fit = sap_conditional_negative_binomial_fit(arena, &data);
    ck_assert(fit.converged && fit.at_edge);
    assert_close(fit.coefficients[1], log(2), 1e-9);
    assert_close(variance_of(&fit, 1), 1.0 / 10 + 1.0 / 20, 1e-9);
    ck_assert(!sap_is_estimable(fit.part.undetermined, (double[]){1, 0}));
}
END_TEST

/* Three subjects have events only on the second arm and one only on the first: the odds are 3, however many.
 */
START_TEST(concentrated_counts_give_the_limit_of_infinite_dispersion)
{
    const sap_model_data data = pairs_of((double[]){0, 4, 0, 1, 0, 2, 3, 0, 0, 0}, 5, true);
    const sap_likelihood_fit fit = sap_conditional_negative_binomial_fit(arena, &data);
    ck_assert(fit.converged && fit.is_concentrated);
    assert_close(fit.coefficients[1], log(3), 1e-9);
    assert_close(variance_of(&fit, 1), 1.0 / 3 + 1, 1e-9);
    assert_close(fit.minus2ll, -2 * (3 * log(0.75) + log(0.25)), 1e-9);
}
END_TEST

/* Two routes to one estimate: the recursion over rows, and the distribution of the total. */
START_TEST(a_large_stratum_agrees_with_exact_inference)
{
    const size_t treated_events[] = {260, 0};
    double *y = SAP_NEW(arena, double, 1000);
    sap_model_data data = pairs_of(y, 500, false);
    data.group_of = SAP_NEW(arena, size_t, 1000);
    data.group_count = 1;
    for (size_t i = 0; i < 1000; i++)
        y[i] = i / 2 < (i % 2 ? treated_events[_i] : 200);
    const sap_likelihood_fit fit = sap_conditional_logistic_fit(arena, &data);
    const sap_exact_odds exact =
        sap_exact_odds_ratio(arena, &(sap_stratum_counts){{500, 500}, {200, treated_events[_i]}}, 1, 0.95);
    ck_assert_int_eq(exact.at_edge, _i);
    ck_assert_uint_eq(fit.part.undetermined.rows, _i);
    if (!exact.at_edge)
        assert_close(exp(fit.coefficients[0]), exact.estimate, 1e-9);
}
END_TEST

/* With n pairs that all favour the second arm, the chance of that is (odds / (1 + odds))^n. */
START_TEST(at_the_edge_the_estimate_is_median_unbiased)
{
    sap_stratum_counts pairs[6];
    for (size_t i = 0; i < 6; i++)
        pairs[i] = (sap_stratum_counts){{1, 1}, {0, 1}};
    const sap_exact_odds odds = sap_exact_odds_ratio(arena, pairs, 6, 0.95);
    assert_close(odds.estimate, 1 / (pow(0.5, -1.0 / 6) - 1), 1e-10);
    assert_close(odds.lower, 1 / (pow(0.025, -1.0 / 6) - 1), 1e-10);
    ck_assert(isinf(odds.upper));
    assert_close(odds.p, 2.0 / 64, 1e-13);
    ck_assert(isnan(sap_exact_odds_ratio(arena, &(sap_stratum_counts){{5, 5}, {0, 0}}, 1, 0.95).estimate));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_table_gives_its_odds_ratio_risk_ratio_and_difference);
    tcase_add_test(tests, two_ordered_levels_are_logistic);
    tcase_add_test(tests, ordered_arms_that_only_touch_are_separated);
    tcase_add_loop_test(tests, an_arm_without_events_costs_only_its_own_contrast, 0, 2);
    tcase_add_test(tests, counts_that_vary_little_have_no_dispersion);
    tcase_add_test(tests, dispersed_counts_keep_the_ratio_of_means);
    tcase_add_test(tests, matched_pairs_give_the_ratio_of_the_discordant);
    tcase_add_test(tests, steady_counts_give_the_conditional_poisson_limit);
    tcase_add_test(tests, concentrated_counts_give_the_limit_of_infinite_dispersion);
    tcase_add_loop_test(tests, a_large_stratum_agrees_with_exact_inference, 0, 2);
    tcase_add_test(tests, at_the_edge_the_estimate_is_median_unbiased);
}
