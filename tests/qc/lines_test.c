#include "run/qc/lines.h"
#include "support/suite.h"

#include <stdlib.h>

static sap_lines some_lines(unsigned *seed, int variety)
{
    static const char *const kinds[] = {"row", "row", "row", "text"};
    sap_lines lines = {0};
    for (int count = rand_r(seed) % 30; count > 0; count--) {
        const char *kind = kinds[rand_r(seed) % 4];
        const int name = rand_r(seed) % variety, cell = rand_r(seed) % 2;
        SAP_PUSH(arena, lines, sap_format(arena, "%s\t%d\t%d", kind, name, cell));
    }
    return lines;
}

static sap_lines without(sap_lines lines, sap_line_pairs pairs, bool is_old)
{
    sap_lines kept = {0};
    for (size_t i = 0; i < lines.count; i++) {
        bool is_listed = false;
        SAP_EACH(pair, pairs)
            is_listed |= (is_old ? pair->old : pair->new) == i;
        if (!is_listed)
            SAP_PUSH(arena, kept, lines.items[i]);
    }
    return kept;
}

START_TEST(what_is_not_listed_is_the_same_on_both_sides)
{
    unsigned seed = 1;
    for (int trial = 0; trial < 500; trial++) {
        const sap_lines old = some_lines(&seed, 1 + trial % 20), new = some_lines(&seed, 1 + trial % 20);
        const sap_line_pairs pairs = sap_differing_lines(arena, old, new);
        const sap_lines old_rest = without(old, pairs, true), new_rest = without(new, pairs, false);
        ck_assert_uint_eq(old_rest.count, new_rest.count);
        for (size_t i = 0; i < old_rest.count && i < new_rest.count; i++)
            ck_assert_str_eq(old_rest.items[i], new_rest.items[i]);
        ck_assert_uint_eq(sap_differing_lines(arena, old, old).count, 0);
    }
}
END_TEST

START_TEST(a_changed_row_is_paired_with_itself_past_an_added_one)
{
    const char *old[] = {"row\t1\ta", "row\t3\tRecovered", "row\t4\tb"};
    const char *new[] = {"row\t1\ta", "row\t2\tc", "row\t3\tFatal", "row\t4\tb"};
    const sap_line_pairs pairs = sap_differing_lines(arena, (sap_lines){3, 3, old}, (sap_lines){4, 4, new});
    ck_assert_uint_eq(pairs.count, 2);
    ck_assert(pairs.items[0].old == SAP_NO_LINE && pairs.items[0].new == 1);
    ck_assert(pairs.items[1].old == 1 && pairs.items[1].new == 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, what_is_not_listed_is_the_same_on_both_sides);
    tcase_add_test(tests, a_changed_row_is_paired_with_itself_past_an_added_one);
}
