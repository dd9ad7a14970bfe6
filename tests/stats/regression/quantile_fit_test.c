#include "stats/regression/quantile_fit.h"
#include "support/suite.h"

static double loss(const sap_quantile_problem *problem, const double *coefficients)
{
    double sum = 0;
    for (size_t i = 0; i < problem->x.rows; i++) {
        const double residual =
            problem->y[i] - sap_dot(sap_row(problem->x, i), coefficients, problem->x.columns);
        sum += residual * (problem->tau - (residual < 0));
    }
    return sum;
}

/* Tries the line through every two rows. Returns whether one line alone has the least loss. */
static bool search_lines(const sap_quantile_problem *problem, double *least)
{
    double best[2] = {0};
    bool is_unique = true;
    *least = INFINITY;
    for (size_t i = 0; i < problem->x.rows; i++)
        for (size_t j = 0; j < i; j++) {
            const double run = sap_row(problem->x, i)[1] - sap_row(problem->x, j)[1];
            if (run == 0)
                continue;
            const double slope = (problem->y[i] - problem->y[j]) / run;
            const double line[] = {problem->y[i] - slope * sap_row(problem->x, i)[1], slope};
            const double value = loss(problem, line);
            if (value < *least - 1e-9) {
                *least = value;
                best[0] = line[0];
                best[1] = line[1];
                is_unique = true;
            } else if (value < *least + 1e-9 && fabs(line[0] - best[0]) + fabs(line[1] - best[1]) > 1e-9) {
                is_unique = false;
            }
        }
    return is_unique;
}

/* The solutions are a polygon, so a slope's extremes are at lines through two rows. */
static double extreme_slope(const sap_quantile_problem *problem, double least, double side)
{
    double furthest = -INFINITY;
    for (size_t i = 0; i < problem->x.rows; i++)
        for (size_t j = 0; j < i; j++) {
            const double run = sap_row(problem->x, i)[1] - sap_row(problem->x, j)[1];
            const double slope = run == 0 ? 0 : (problem->y[i] - problem->y[j]) / run;
            const double line[] = {problem->y[i] - slope * sap_row(problem->x, i)[1], slope};
            if (run != 0 && loss(problem, line) < least + 1e-9)
                furthest = fmax(furthest, side * slope);
        }
    return side * furthest;
}

START_TEST(tied_lines_agree_with_a_search_of_every_vertex)
{
    const double taus[] = {0.5, 0.25, 0.9};
    sap_random random = sap_random_stream(5);
    int unique = 0;
    for (int trial = 0; trial < 900; trial++) {
        const sap_matrix x = sap_matrix_new(arena, 3 + sap_random_below(&random, 14), 2);
        double *y = SAP_NEW(arena, double, x.rows), least;
        for (size_t i = 0; i < x.rows; i++) {
            sap_row(x, i)[0] = 1;
            sap_row(x, i)[1] = (double)(i < 2 ? i : sap_random_below(&random, 4)) / 10;
            y[i] = (double)sap_random_below(&random, 4) * 0.7;
        }
        const sap_quantile_problem problem = {x, y, taus[trial % 3]};
        const sap_quantile_fit fit = sap_quantile_solve(arena, &problem, NULL, NULL);
        const bool is_unique = search_lines(&problem, &least);
        ck_assert(fit.converged);
        ck_assert_double_eq_tol(fit.objective, least, 1e-9);
        ck_assert_double_eq_tol(loss(&problem, fit.coefficients), least, 1e-9);
        ck_assert_msg(sap_quantile_is_unique(arena, &problem, &fit) == is_unique, "trial %d", trial);
        for (int side = -1; side <= 1; side += 2)
            ck_assert_double_eq_tol(sap_quantile_extreme(arena, &problem, &fit, (double[]){0, 1}, side),
                                    extreme_slope(&problem, least, side), 1e-9);
        unique += is_unique;
    }
    ck_assert(unique > 100 && unique < 850);
}
END_TEST

/* Duals within their bounds and orthogonal to x prove a minimum. */
START_TEST(tied_days_in_thirty_centres_reach_a_proven_minimum)
{
    sap_random random = sap_random_stream((uint64_t)_i);
    const sap_matrix x = sap_matrix_new(arena, 1500, 32);
    double *y = SAP_NEW(arena, double, x.rows);
    for (size_t i = 0; i < x.rows; i++) {
        double *row = sap_row(x, i);
        row[0] = row[i % 30] = 1;
        row[30] = (double)sap_random_below(&random, 2);
        row[31] = (double)(18 + sap_random_below(&random, 60));
        y[i] = sap_random_poisson(&random, 0.5 + _i + row[30] + (double)(i % 30) / 15);
    }
    const sap_quantile_problem problem = {x, y, 0.5};
    const sap_quantile_fit fit = sap_quantile_solve(arena, &problem, NULL, NULL);
    ck_assert(fit.converged);
    for (size_t i = 0; i < x.rows; i++)
        ck_assert(fabs(fit.duals[i]) < 0.5 + 1e-8);
    const double *balance = sap_apply(arena, sap_transpose(arena, x), fit.duals);
    for (size_t j = 0; j < x.columns; j++)
        ck_assert_double_eq_tol(balance[j], 0, 1e-7);
    assert_close(sap_dot(fit.duals, y, x.rows), loss(&problem, fit.coefficients), 1e-10);
}
END_TEST

START_TEST(a_resample_without_an_arm_says_so)
{
    const sap_quantile_problem problem = {{3, 2, (double[]){1, 0, 1, 1, 1, 1}}, (double[]){1, 5, 7}, 0.5};
    const sap_quantile_fit fit = sap_quantile_solve(arena, &problem, (double[]){0, 2, 1}, NULL);
    ck_assert(fit.converged && fit.is_free[1]);
    assert_close(fit.objective, 1, 1e-14);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, tied_lines_agree_with_a_search_of_every_vertex);
    tcase_add_loop_test(tests, tied_days_in_thirty_centres_reach_a_proven_minimum, 0, 4);
    tcase_add_test(tests, a_resample_without_an_arm_says_so);
}
