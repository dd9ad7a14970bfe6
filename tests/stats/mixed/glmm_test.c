#include "stats/core/random.h"
#include "stats/mixed/glmm_likelihood.h"
#include "support/suite.h"

enum { GROUPS = 12, ROWS = 48, COUNT = 3 };

static sap_glmm_data trial(bool is_logistic, size_t points, double sd)
{
    const sap_matrix x = sap_matrix_new(arena, ROWS, COUNT - 1);
    double *y = SAP_NEW(arena, double, ROWS), *weights = SAP_NEW(arena, double, ROWS);
    double *offset = SAP_NEW(arena, double, ROWS);
    size_t *group_of = SAP_NEW(arena, size_t, ROWS);
    sap_random r = sap_random_stream(5);
    double effect = 0;
    for (size_t i = 0; i < ROWS; i++) {
        group_of[i] = i * GROUPS / ROWS;
        effect = i % (ROWS / GROUPS) ? effect : sd * sap_random_normal(&r);
        sap_row(x, i)[0] = 1;
        sap_row(x, i)[1] = sap_random_normal(&r);
        weights[i] = 0.5 + sap_random_uniform(&r);
        offset[i] = sap_random_uniform(&r);
        const double odds = exp(effect + offset[i] + sap_row(x, i)[1] / 2);
        y[i] = is_logistic ? sap_random_uniform(&r) < odds / (1 + odds) : sap_random_poisson(&r, odds);
    }
    return (sap_glmm_data){is_logistic, x, y, offset, weights, GROUPS, group_of, .points = points};
}

typedef struct {
    double value, score[COUNT], information[COUNT][COUNT];
} evaluation;

static evaluation evaluate(const sap_glmm_data *data, size_t nudged, double nudge)
{
    const sap_glmm_likelihood likelihood = sap_glmm_likelihood_of(arena, data, data->points);
    double at[COUNT] = {-0.3, 0.4, 1.3};
    at[nudged] += nudge;
    evaluation e = {0};
    e.value = sap_glmm_evaluate(&likelihood, at, e.score, (sap_matrix){COUNT, COUNT, e.information[0]});
    return e;
}

START_TEST(the_derivatives_are_those_of_the_approximation)
{
    sap_glmm_data data = trial(_i % 3 == 0, (size_t[]){1, 2, 3, 25}[_i / 3], 1);
    data.dispersion = _i % 3 == 2 ? 0.6 : 0;
    const evaluation here = evaluate(&data, 0, 0);
    const double step = 1e-5;
    for (size_t j = 0; j < COUNT; j++) {
        const evaluation up = evaluate(&data, j, step), down = evaluate(&data, j, -step);
        assert_close(here.score[j], (up.value - down.value) / (2 * step), 1e-6);
        for (size_t i = j; i < COUNT; i++)
            assert_close(here.information[i][j], (down.score[i] - up.score[i]) / (2 * step), 1e-6);
    }
}
END_TEST

START_TEST(the_likelihood_is_the_integral)
{
    const sap_glmm_data data = trial(_i, SAP_GLMM_MOST_POINTS, 1.5);
    const sap_glmm_fit fit = sap_fit_glmm(arena, &data);
    ck_assert(fit.converged && !fit.is_rough);
    double minus2ll = 0;
    for (size_t g = 0; g < GROUPS; g++) {
        double integral = 0;
        for (int k = -900; k <= 900; k++) {
            const double u = k / 100.0;
            double density = exp(-u * u / 2) / sqrt(2 * M_PI);
            for (size_t i = g * ROWS / GROUPS; i < (g + 1) * ROWS / GROUPS; i++) {
                const double odds = exp(sap_dot(sap_row(data.x, i), fit.estimates, 2) + data.offset[i] +
                                        fit.estimates[2] * u);
                const double rest = data.is_logistic ? log1p(odds) : odds + log(tgamma(data.y[i] + 1));
                density *= exp(data.weights[i] * (data.y[i] * log(odds) - rest));
            }
            integral += density / 100;
        }
        minus2ll -= 2 * log(integral);
    }
    assert_close(fit.minus2ll, minus2ll, 1e-9);
}
END_TEST

/* An intercept alone, in groups of two. */
static sap_glmm_fit fit_pairs(const double y[6])
{
    const sap_glmm_data data = {.is_logistic = true,
                                .x = {6, 1, (double[]){1, 1, 1, 1, 1, 1}},
                                .y = y,
                                .group_count = 3,
                                .group_of = (size_t[]){0, 1, 2, 0, 1, 2},
                                .points = 25};
    return sap_fit_glmm(arena, &data);
}

START_TEST(a_variance_at_zero_gives_the_plain_fit)
{
    const sap_glmm_fit fit = fit_pairs((double[]){1, 1, 0, 0, 0, 0});
    ck_assert(fit.converged);
    ck_assert_double_eq(fit.estimates[1], 0);
    assert_close(fit.estimates[0], log(0.5), 1e-9);
    assert_close(fit.covariance.cells[0], 0.5 + 0.25, 1e-9);
    ck_assert_double_eq(fit.covariance.cells[3], 0);
}
END_TEST

/* The mean of exp(eta + sd u), which a rare risk approaches, is exp(eta + sd^2 / 2). */
START_TEST(marginal_risks_have_their_known_limits)
{
    assert_close(sap_marginal_risk_at(1, 0).risk, 1 / (1 + exp(-1)), 1e-14);
    assert_close(sap_marginal_risk_at(0, 7).risk, 0.5, 1e-14);
    const sap_marginal_risk rare = sap_marginal_risk_at(-60, 3);
    assert_close(rare.risk, exp(-55.5), 1e-10);
    assert_close(rare.by_eta, exp(-55.5), 1e-10);
    assert_close(rare.by_sd, 3 * exp(-55.5), 1e-10);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_derivatives_are_those_of_the_approximation, 0, 12);
    tcase_add_loop_test(tests, the_likelihood_is_the_integral, 0, 2);
    tcase_add_test(tests, a_variance_at_zero_gives_the_plain_fit);
    tcase_add_test(tests, marginal_risks_have_their_known_limits);
}
