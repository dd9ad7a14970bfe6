#include "stats/survival/cox.h"

#include "stats/core/random.h"
#include "stats/survival/log_rank.h"
#include "support/suite.h"

enum { ROWS = 40 };

static sap_follow_up one_stratum(size_t count, const double *times, const sap_code *events)
{
    return (sap_follow_up){count, times, events, SAP_NEW(arena, size_t, count), 1, NULL};
}

static sap_hazard_model model_of(size_t rows, size_t columns, const double *cells)
{
    return (sap_hazard_model){.fixed = {rows, columns, SAP_COPY(arena, double, cells, rows *columns)},
                              .varying = sap_matrix_new(arena, rows, 0)};
}

/* The likelihood is r / (2r + 1) * 1 / (r + 1), so the hazard ratio r is the root of 1/2. */
START_TEST(three_subjects_are_solved_by_algebra)
{
    const sap_follow_up data = one_stratum(3, (double[]){1, 2, 3}, (sap_code[]){1, 1, 0});
    const sap_cox_fit fit = sap_fit_cox(arena, &data, model_of(3, 1, (double[]){1, 0, 1}), false);
    const double r = sqrt(0.5), information = 2 * r / pow(2 * r + 1, 2) + r / pow(r + 1, 2);
    assert_close(exp(fit.coefficients[0]), r, 1e-9);
    assert_close(sap_congruent(arena, fit.basis, fit.covariance).cells[0], 1 / information, 1e-9);
}
END_TEST

/* A third arm has no event. In the limit its subjects are never at risk. */
START_TEST(an_arm_without_events_leaves_the_other_contrast)
{
    const sap_follow_up data = one_stratum(5, (double[]){1, 2, 3, 1.5, 4}, (sap_code[]){1, 1, 0, 0, 0});
    const sap_cox_fit fit =
        sap_fit_cox(arena, &data, model_of(5, 2, (double[]){1, 0, 0, 0, 1, 0, 0, 1, 0, 1}), false);
    ck_assert(fit.status == SAP_COX_FITTED && fit.is_monotone);
    ck_assert(sap_is_estimable(fit.undetermined, (double[]){1, 0}));
    ck_assert(!sap_is_estimable(fit.undetermined, (double[]){0, 1}));
    assert_close(exp(fit.coefficients[0]), sqrt(0.5), 1e-9);
}
END_TEST

START_TEST(arms_that_fail_one_after_the_other_have_no_finite_ratio)
{
    const sap_follow_up data = one_stratum(4, (double[]){1, 2, 3, 4}, (sap_code[]){1, 1, 1, 1});
    const sap_cox_fit fit = sap_fit_cox(arena, &data, model_of(4, 1, (double[]){1, 1, 0, 0}), false);
    ck_assert(fit.is_monotone && !sap_is_estimable(fit.undetermined, (double[]){1}));
    assert_close(fit.log_likelihood, log(0.25), 1e-12);
}
END_TEST

typedef struct {
    double times[ROWS], x[ROWS][2], arm[ROWS], weights[ROWS];
    sap_code events[ROWS], arms[ROWS];
    size_t strata[ROWS];
    sap_risk_sets sets;
} trial;

static trial *random_trial(bool tied)
{
    trial *t = SAP_NEW(arena, trial, 1);
    sap_random random = sap_random_stream(8);
    for (size_t i = 0; i < ROWS; i++) {
        t->times[i] = tied ? 1 + (double)sap_random_below(&random, 6) : sap_random_exponential(&random);
        t->events[i] = sap_random_below(&random, 4) > 0;
        t->strata[i] = sap_random_below(&random, 2);
        t->arms[i] = (sap_code)sap_random_below(&random, 2);
        t->x[i][0] = t->arm[i] = t->arms[i];
        t->x[i][1] = sap_random_normal(&random);
        t->weights[i] = 1 + sap_random_uniform(&random);
    }
    t->sets = sap_risk_sets_of(arena, &(sap_follow_up){ROWS, t->times, t->events, t->strata, 2, NULL});
    return t;
}

typedef struct {
    double value, score[3];
    sap_matrix information;
} evaluation;

static evaluation evaluate(sap_partial_likelihood *partial, const double *at)
{
    const sap_likelihood likelihood = sap_partial_likelihood_function(partial);
    evaluation e = {.information = sap_matrix_new(arena, likelihood.count, likelihood.count)};
    e.value = likelihood.evaluate(likelihood.context, at, e.score, e.information);
    return e;
}

static sap_hazard_model varying_model(trial *t, sap_cox_ties ties)
{
    return (sap_hazard_model){
        {ROWS, 2, (double *)t->x}, {ROWS, 1, t->arm}, SAP_WITH_LOG_TIME, ties, t->weights, .fades = NULL};
}

START_TEST(derivatives_match_differences_and_rows_share_out_the_score)
{
    trial *t = random_trial(true);
    const sap_hazard_model model = varying_model(t, (sap_cox_ties)_i);
    sap_partial_likelihood *partial = sap_partial_likelihood_new(arena, t->sets, model);
    double at[] = {0.4, -0.3, 0.2};
    const evaluation here = evaluate(partial, at);
    const sap_matrix scores = sap_partial_likelihood_scores(arena, t->sets, model, at, (sap_matrix){0});
    for (size_t j = 0; j < 3; j++) {
        at[j] += 1e-5;
        const evaluation up = evaluate(partial, at);
        at[j] -= 2e-5;
        const evaluation down = evaluate(partial, at);
        at[j] += 1e-5;
        assert_close((up.value - down.value) / 2e-5, here.score[j], 1e-7);
        for (size_t k = 0; k <= j; k++)
            assert_close((down.score[k] - up.score[k]) / 2e-5, sap_row(here.information, j)[k], 1e-7);
        double sum = 0;
        for (size_t row = 0; row < ROWS; row++)
            sum += sap_row(scores, row)[j];
        assert_close(sum, here.score[j], 1e-11);
    }
}
END_TEST

START_TEST(a_rows_score_is_the_effect_of_its_weight)
{
    trial *t = random_trial(true);
    const sap_hazard_model model = varying_model(t, SAP_COX_BRESLOW);
    sap_partial_likelihood *partial = sap_partial_likelihood_new(arena, t->sets, model);
    const double at[] = {0.4, -0.3, 0.2};
    const evaluation here = evaluate(partial, at);
    const sap_matrix scores = sap_partial_likelihood_scores(arena, t->sets, model, at, (sap_matrix){0});
    for (size_t row = 0; row < ROWS; row++) {
        t->weights[row] *= 1 + 1e-7;
        const evaluation up = evaluate(partial, at);
        t->weights[row] /= 1 + 1e-7;
        for (size_t j = 0; j < 3; j++)
            ck_assert_double_eq_tol((up.score[j] - here.score[j]) / 1e-7, sap_row(scores, row)[j], 1e-5);
    }
}
END_TEST

START_TEST(without_ties_the_log_rank_test_is_the_score_test)
{
    const trial *t = random_trial(false);
    const evaluation null =
        evaluate(sap_partial_likelihood_new(arena, t->sets, model_of(ROWS, 1, t->arm)), (double[]){0});
    const sap_log_rank_result test =
        sap_log_rank_test(arena, t->sets, t->arms, 3, (sap_rank_weights){0}); /* one arm is empty */
    ck_assert_uint_eq(test.df, 1);
    assert_close(test.chi_square, null.score[0] * null.score[0] / null.information.cells[0], 1e-12);
}
END_TEST

START_TEST(times_that_differ_by_rounding_are_tied)
{
    const sap_follow_up data = one_stratum(3, (double[]){0.3, 0.1 + 0.2, 0.3}, (sap_code[]){1, 1, 0});
    const sap_risk_sets sets = sap_risk_sets_of(arena, &data);
    ck_assert_uint_eq(sets.count, 1);
    ck_assert(sets.items[0].first == 0 && sets.items[0].failed == 1 && sets.items[0].end == 3);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, three_subjects_are_solved_by_algebra);
    tcase_add_test(tests, an_arm_without_events_leaves_the_other_contrast);
    tcase_add_test(tests, arms_that_fail_one_after_the_other_have_no_finite_ratio);
    tcase_add_loop_test(tests, derivatives_match_differences_and_rows_share_out_the_score, SAP_COX_BRESLOW,
                        SAP_COX_EFRON + 1);
    tcase_add_test(tests, a_rows_score_is_the_effect_of_its_weight);
    tcase_add_test(tests, without_ties_the_log_rank_test_is_the_score_test);
    tcase_add_test(tests, times_that_differ_by_rounding_are_tied);
}
