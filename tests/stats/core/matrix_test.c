#include "stats/core/newton.h"
#include "stats/core/random.h"
#include "stats/core/rising.h"
#include "stats/regression/least_squares.h"
#include "stats/regression/sandwich.h"
#include "support/suite.h"

START_TEST(cholesky_skips_a_dependent_column)
{
    /* The second column is twice the first; the others form [4 2; 2 10], of determinant 36. */
    const sap_matrix m = {3, 3, (double[]){4, 8, 2, 8, 16, 4, 2, 4, 10}};
    ck_assert_uint_eq(sap_cholesky(m), 2);
    assert_close(sap_cholesky_log_determinant(m), log(36), 1e-15);
    const sap_matrix inverse = sap_cholesky_inverse(arena, m);
    const double expected[] = {10, 0, -2, 0, 0, 0, -2, 0, 4};
    for (size_t i = 0; i < 9; i++)
        assert_close(inverse.cells[i], expected[i] / 36, 1e-14);
}
END_TEST

/* The first is dense. In the second the leading columns are orthogonal, and one column repeats another. */
START_TEST(large_matrices_are_multiplied_factored_and_inverted)
{
    enum { ROWS = 300, SIZE = 91, SPARSE = 70, REPEATED = 80 };
    sap_random r = sap_random_stream(1);
    const sap_matrix x = sap_matrix_new(arena, ROWS, SIZE);
    for (size_t i = 0; i < ROWS; i++)
        for (size_t j = 0; j < SIZE; j++)
            sap_row(x, i)[j] = _i && j == REPEATED                   ? sap_row(x, i)[j - 1]
                               : _i && j < SPARSE && i % SPARSE != j ? 0
                                                                     : sap_random_normal(&r);
    const sap_matrix turned = sap_transpose(arena, x), m = sap_multiply(arena, turned, x);
    for (size_t i = 0; i < SIZE; i++)
        for (size_t j = 0; j < SIZE; j++)
            ck_assert(sap_row(m, i)[j] == sap_dot(sap_row(turned, i), sap_row(turned, j), ROWS));
    const sap_matrix factor = sap_matrix_copy(arena, m);
    ck_assert_uint_eq(sap_cholesky(factor), (size_t)(SIZE - _i));
    const sap_matrix again = sap_congruent(arena, m, sap_cholesky_inverse(arena, factor));
    for (size_t i = 0; i < m.rows * m.columns; i++)
        ck_assert_double_eq_tol(again.cells[i], m.cells[i], 1e-9);
}
END_TEST

START_TEST(cholesky_sees_that_a_matrix_is_indefinite)
{
    ck_assert_uint_eq(sap_cholesky((sap_matrix){2, 2, (double[]){1, 2, 2, 1}}), 1);
}
END_TEST

START_TEST(qr_names_the_aliased_column_and_what_stays_estimable)
{
    /* The last column is 12 times the third, less the intercept. */
    const sap_matrix x = {5, 4, (double[]){1, 0, 3, 35, 1, 0, 5, 59, 1, 1, 4, 47, 1, 1, 9, 107, 1, 1, 2, 23}};
    const sap_qr qr = sap_qr_factor(arena, x, NULL, NULL);
    ck_assert(qr.rank == 3 && !qr.kept[3]);
    const sap_matrix null_space = sap_qr_null_space(arena, &qr);
    ck_assert(null_space.cells[1] == 0);
    ck_assert(sap_is_estimable(null_space, (double[]){0, 1, 0, 0}));
    ck_assert(sap_is_estimable(null_space, (double[]){1, 0, 10, 119}));
    ck_assert(!sap_is_estimable(null_space, (double[]){0, 0, 1, 0}));
}
END_TEST

START_TEST(a_column_is_aliased_below_1e_10_of_its_length)
{
    const double gaps[] = {1e-9, 1e-11};
    const sap_matrix x = {2, 2, (double[]){1, 1 + gaps[_i], 1, 1 - gaps[_i]}};
    ck_assert_int_eq(sap_qr_factor(arena, x, NULL, NULL).kept[1], _i == 0);
}
END_TEST

START_TEST(qr_takes_more_columns_than_rows)
{
    const sap_qr qr = sap_qr_factor(arena, (sap_matrix){1, 3, (double[]){1, 2, 3}}, NULL, NULL);
    ck_assert_uint_eq(qr.rank, 1);
    ck_assert(sap_is_estimable(sap_qr_null_space(arena, &qr), (double[]){2, 4, 6}));
}
END_TEST

START_TEST(least_squares_keeps_digits_behind_a_large_constant)
{
    const sap_matrix x = {4, 2, (double[]){1, 0, 1, 0, 1, 1, 1, 1}};
    const double y[] = {1e13 + 1, 1e13 + 3, 1e13 + 6, 1e13 + 10};
    sap_least_squares_fit fit;
    ck_assert(sap_least_squares(arena, (sap_tall){.dense = x}, y, NULL, NULL, &fit));
    assert_close(fit.coefficients[1], 6, 1e-14);
    assert_close(fit.squares, 10, 1e-14);
}
END_TEST

START_TEST(an_exact_fit_leaves_no_residue)
{
    const sap_matrix x = {4, 2, (double[]){1, 0.1, 1, 0.7, 1, 1.3, 1, 2.9}};
    sap_least_squares_fit fit;
    ck_assert(sap_least_squares(arena, (sap_tall){.dense = x}, (double[]){70.33, 70.51, 70.69, 71.17}, NULL,
                                NULL, &fit));
    ck_assert(fit.squares == 0);
}
END_TEST

START_TEST(the_sandwich_sums_within_clusters)
{
    const sap_matrix bread = {1, 1, (double[]){0.5}}, scores = {4, 1, (double[]){1, 2, -4, 1}};
    assert_close(sap_sandwich(arena, bread, (sap_tall){.dense = scores}, NULL, 0, 1).cells[0], 22.0 / 4,
                 1e-15);
    assert_close(
        sap_sandwich(arena, bread, (sap_tall){.dense = scores}, (size_t[]){0, 0, 1, 1}, 2, 2).cells[0], 9,
        1e-15);
}
END_TEST

/* -log(1 + x^2), which is convex beyond 1. */
static double cauchy(void *context, const double *at, double *score, sap_matrix information)
{
    (void)context;
    const double x = at[0], spread = 1 + x * x;
    score[0] = -2 * x / spread;
    information.cells[0] = 2 * (1 - x * x) / (spread * spread);
    return -log(spread);
}

static double levelling(void *context, const double *at, double *score, sap_matrix information)
{
    (void)context;
    score[0] = information.cells[0] = exp(-at[0]);
    return -exp(-at[0]);
}

START_TEST(newton_climbs_from_where_the_curve_is_convex)
{
    const sap_maximum maximum = sap_newton(arena, &(sap_likelihood){1, NULL, cauchy}, (double[]){7});
    ck_assert_int_eq(maximum.status, SAP_NEWTON_CONVERGED);
    ck_assert_double_eq_tol(maximum.at[0], 0, 1e-9);
    assert_close(maximum.covariance.cells[0], 0.5, 1e-12);
}
END_TEST

START_TEST(newton_does_not_take_levelling_off_for_a_maximum)
{
    ck_assert_int_eq(sap_newton(arena, &(sap_likelihood){1, NULL, levelling}, NULL).status,
                     SAP_NEWTON_UNBOUNDED);
}
END_TEST

START_TEST(the_rising_factorial_is_the_product_of_its_factors)
{
    const double starts[] = {1e-9, 0.3, 1, 19.5, 20, 431.7, 1e6, 1e14};
    sap_rising sum = {0};
    for (int count = 1; count <= 300; count++) {
        const double factor = starts[_i] + (count - 1);
        sum = (sap_rising){sum.log + log(factor), sum.reciprocals + 1 / factor,
                           sum.squares + 1 / (factor * factor)};
        const sap_rising got = sap_rising_factorial(starts[_i], count);
        assert_close(got.log, sum.log, 1e-13);
        assert_close(got.reciprocals, sum.reciprocals, 1e-13);
        assert_close(got.squares, sum.squares, 1e-12);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, cholesky_skips_a_dependent_column);
    tcase_add_loop_test(tests, large_matrices_are_multiplied_factored_and_inverted, 0, 2);
    tcase_add_test(tests, cholesky_sees_that_a_matrix_is_indefinite);
    tcase_add_test(tests, qr_names_the_aliased_column_and_what_stays_estimable);
    tcase_add_loop_test(tests, a_column_is_aliased_below_1e_10_of_its_length, 0, 2);
    tcase_add_test(tests, qr_takes_more_columns_than_rows);
    tcase_add_test(tests, least_squares_keeps_digits_behind_a_large_constant);
    tcase_add_test(tests, an_exact_fit_leaves_no_residue);
    tcase_add_test(tests, the_sandwich_sums_within_clusters);
    tcase_add_test(tests, newton_climbs_from_where_the_curve_is_convex);
    tcase_add_test(tests, newton_does_not_take_levelling_off_for_a_maximum);
    tcase_add_loop_test(tests, the_rising_factorial_is_the_product_of_its_factors, 0, 8);
}
