#include "stats/core/random.h"
#include "stats/tests/tables.h"
#include "support/suite.h"

#include <gsl/gsl_sf_gamma.h>

enum { MOST = 8 };

/* Lists every table with the margins, a cell at a time. A table's weight is one over its cells' factorials.
 */
typedef struct {
    size_t rows, columns;
    unsigned in_row[MOST], in_column[MOST];
    double seen, all, no_more_likely;
} listing;

static void list_tables(listing *l, size_t cell, double weight)
{
    if (cell == l->rows * l->columns) {
        l->all += weight;
        l->no_more_likely += weight <= l->seen * (1 + 1e-7) ? weight : 0;
        return;
    }
    unsigned *row = &l->in_row[cell / l->columns], *column = &l->in_column[cell % l->columns];
    for (unsigned n = (cell + 1) % l->columns ? 0 : *row; n <= *row && n <= *column; n++) {
        *row -= n;
        *column -= n;
        list_tables(l, cell + 1, weight / gsl_sf_fact(n));
        *row += n;
        *column += n;
    }
}

static double p_by_listing(sap_matrix table)
{
    listing l = {table.rows, table.columns, .seen = 1};
    for (size_t cell = 0; cell < table.rows * table.columns; cell++) {
        const unsigned n = (unsigned)table.cells[cell];
        l.in_row[cell / table.columns] += n;
        l.in_column[cell % table.columns] += n;
        l.seen /= gsl_sf_fact(n);
    }
    list_tables(&l, 0, 1);
    return l.no_more_likely / l.all;
}

START_TEST(it_agrees_with_listing_every_table)
{
    sap_random r = sap_random_stream(1);
    for (int round = 0; round < 500; round++) {
        const size_t rows = 2 + sap_random_below(&r, 3), columns = 2 + sap_random_below(&r, MOST - 1);
        const sap_matrix counts = sap_matrix_new(arena, rows, columns);
        for (uint64_t n = 1 + sap_random_below(&r, rows * columns > 12 ? 13 : 30); n > 0; n--) {
            const size_t column = sap_random_below(&r, columns);
            const bool associated = round % 2 && sap_random_uniform(&r) < 0.7;
            sap_row(counts, associated ? column % rows : sap_random_below(&r, rows))[column]++;
        }
        const sap_matrix table = sap_observed_table(arena, counts);
        const double p = sap_fisher_test(table).p, want = p_by_listing(table);
        assert_close(p, want, 1e-10);
    }
}
END_TEST

/* R 4.2's fisher.test. */
START_TEST(large_tables_and_small_p_values_keep_their_digits)
{
    double skewed[] = {150, 20, 8, 3, 1, 160, 14, 11, 1, 4, 140, 31, 6, 5, 0}, strong[] = {500, 10, 20, 480};
    assert_close(sap_fisher_test((sap_matrix){3, 5, skewed}).p, 0.0269031768079162, 1e-9);
    assert_close(sap_fisher_test((sap_matrix){2, 2, strong}).p, 4.56619240857972e-247, 1e-9);
}
END_TEST

/* With 66 expected in each cell, the exact p is near Pearson's. */
START_TEST(five_levels_in_three_arms_of_a_thousand_subjects_are_within_the_limit)
{
    double cells[] = {70, 61, 72, 60, 70, 62, 75, 59, 71, 66, 68, 64, 69, 73, 60};
    const sap_matrix table = {3, 5, cells};
    assert_close(sap_fisher_test(table).p, sap_pearson_test(arena, table, false).p, 0.01);
}
END_TEST

START_TEST(a_table_past_the_limit_gets_only_a_bound)
{
    const sap_matrix table = sap_matrix_new(arena, 40, 40);
    for (size_t i = 0; i < table.rows; i++)
        sap_row(table, i)[i] = 50;
    const sap_fisher_result result = sap_fisher_test(table);
    ck_assert_double_nan(result.p);
    ck_assert_double_lt(result.bound, 1e-100);
}
END_TEST

START_TEST(a_table_that_would_run_out_of_work_is_given_up_early)
{
    const sap_matrix table = sap_matrix_new(arena, 4, 8);
    sap_random r = sap_random_stream(1);
    for (size_t i = 0; i < 300; i++)
        sap_row(table, i % 4)[sap_random_below(&r, 8)]++;
    ck_assert_double_nan(sap_fisher_test(table).p);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_table_that_would_run_out_of_work_is_given_up_early);
    tcase_add_test(tests, it_agrees_with_listing_every_table);
    tcase_add_test(tests, large_tables_and_small_p_values_keep_their_digits);
    tcase_add_test(tests, five_levels_in_three_arms_of_a_thousand_subjects_are_within_the_limit);
    tcase_add_test(tests, a_table_past_the_limit_gets_only_a_bound);
}
