#include "stats/core/matrix.h"
#include "stats/core/random.h"
#include "stats/core/sparse.h"
#include "support/suite.h"

enum { WIDTH = 3, CLIQUES = 25, SIZE = 20 };

/* Three crossed groupings of 12, 5 and 3 levels, some of which occur in no clique. */
static const size_t *random_cliques(sap_random *random)
{
    static const size_t FIRST[] = {0, 12, 17, SIZE};
    size_t *cliques = SAP_NEW(arena, size_t, (size_t)CLIQUES * WIDTH);
    for (size_t i = 0; i < (size_t)CLIQUES * WIDTH; i++)
        cliques[i] = FIRST[i % WIDTH] + sap_random_below(random, FIRST[i % WIDTH + 1] - FIRST[i % WIDTH]);
    return cliques;
}

START_TEST(it_agrees_with_the_dense_factor)
{
    sap_random random = sap_random_stream((uint64_t)_i);
    const size_t *cliques = random_cliques(&random);
    const sap_matrix dense = sap_scaled_identity(arena, SIZE, 1);
    for (size_t i = 0; i < CLIQUES; i++) {
        double row[SIZE] = {0};
        for (size_t k = 0; k < WIDTH; k++)
            row[cliques[i * WIDTH + k]] = sap_random_normal(&random);
        sap_add_outer(dense, 1, row, SIZE);
    }
    sap_sparse_pattern pattern;
    ck_assert(sap_sparse_pattern_of(arena, SIZE, cliques, CLIQUES, WIDTH, INFINITY, &pattern));
    double *factor = SAP_NEW(arena, double, pattern.places),
           *inverse = SAP_NEW(arena, double, pattern.places);
    double solved[SIZE], wanted[SIZE];
    for (size_t j = 0; j < SIZE; j++) {
        solved[j] = wanted[j] = sap_random_normal(&random);
        for (size_t place = pattern.first[j]; place < pattern.first[j + 1]; place++)
            factor[place] = sap_row(dense, pattern.row[place])[j];
    }

    sap_cholesky(dense);
    assert_close(sap_sparse_factor(&pattern, factor), sap_cholesky_log_determinant(dense), 1e-12);
    sap_sparse_solve(&pattern, factor, solved);
    sap_cholesky_solve(dense, wanted);
    sap_sparse_invert(&pattern, factor, inverse);
    const sap_matrix whole = sap_cholesky_inverse(arena, dense);
    for (size_t j = 0; j < SIZE; j++) {
        ck_assert_double_eq_tol(solved[j], wanted[j], 1e-12);
        for (size_t place = pattern.first[j]; place < pattern.first[j + 1]; place++)
            ck_assert_double_eq_tol(inverse[place], sap_row(whole, pattern.row[place])[j], 1e-12);
    }
}
END_TEST

START_TEST(nested_groups_fill_nothing_in)
{
    static const size_t CELLS[] = {0, 4, 6, 1, 4, 6, 2, 5, 6, 3, 5, 6};
    sap_sparse_pattern pattern;
    ck_assert(sap_sparse_pattern_of(arena, 7, CELLS, 4, WIDTH, INFINITY, &pattern));
    ck_assert_uint_eq(pattern.places, 4 * 3 + 2 * 2 + 1);
    ck_assert(!sap_sparse_pattern_of(arena, 7, CELLS, 4, WIDTH, 5, &pattern));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, it_agrees_with_the_dense_factor, 0, 10);
    tcase_add_test(tests, nested_groups_fill_nothing_in);
}
