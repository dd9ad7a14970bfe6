#include "stats/core/random.h"
#include "stats/regression/separation.h"
#include "support/suite.h"

/* With entries from -1 to 1 in three columns, the edges of the cone are cross products, so small whole
 * directions are enough. */
static void separate_by_search(sap_matrix rows, bool *separated)
{
    for (int code = 0; code < 125; code++) {
        const int parts[] = {code % 5 - 2, code / 5 % 5 - 2, code / 25 - 2};
        const double direction[] = {parts[0], parts[1], parts[2]};
        bool is_allowed = true;
        for (size_t i = 0; i < rows.rows; i++)
            is_allowed &= sap_dot(sap_row(rows, i), direction, 3) >= 0;
        for (size_t i = 0; is_allowed && i < rows.rows; i++)
            separated[i] |= sap_dot(sap_row(rows, i), direction, 3) > 0;
    }
}

START_TEST(it_finds_the_rows_that_a_search_of_all_directions_finds)
{
    sap_random random = sap_random_stream(11);
    size_t partly = 0;
    for (int trial = 0; trial < 2000; trial++) {
        const sap_matrix rows = sap_matrix_new(arena, 1 + sap_random_below(&random, 12), 3);
        for (size_t i = 0; i < rows.rows * 3; i++)
            rows.cells[i] = (double)sap_random_below(&random, 3) - 1;
        bool wanted[12] = {0}, found[12];
        separate_by_search(rows, wanted);

        /* A change of units and origin changes nothing. */
        for (size_t i = 0; i < rows.rows; i++) {
            double *row = sap_row(rows, i);
            row[1] = 1e-5 * row[1];
            row[2] = 2019 * row[0] + row[2] / 3;
        }
        const size_t count = sap_find_separation(arena, rows, found);
        for (size_t i = 0; i < rows.rows; i++)
            ck_assert_msg(found[i] == wanted[i], "trial %d, row %zu", trial, i);
        partly += count > 0 && count < rows.rows;
    }
    ck_assert_uint_gt(partly, 200);
}
END_TEST

/* Events are those with x above 500, but for one row, a little to one side of its neighbour. */
START_TEST(a_hair_of_overlap_is_not_separation)
{
    const double shifts[] = {1e-3, -1e-3};
    const sap_matrix rows = sap_matrix_new(arena, 1000, 2);
    for (size_t i = 0; i < rows.rows; i++) {
        const double sign = i > 500 ? 1 : -1;
        sap_row(rows, i)[0] = sign;
        sap_row(rows, i)[1] = sign * (i == 501 ? 500 + shifts[_i] : (double)i);
    }
    ck_assert_uint_eq(sap_find_separation(arena, rows, SAP_NEW(arena, bool, 1000)), _i == 0 ? 1000 : 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, it_finds_the_rows_that_a_search_of_all_directions_finds);
    tcase_add_loop_test(tests, a_hair_of_overlap_is_not_separation, 0, 2);
}
