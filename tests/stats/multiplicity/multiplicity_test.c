#include "stats/multiplicity/multiplicity.h"

#include "stats/core/random.h"
#include "support/suite.h"

enum { COUNT = 5, TRIALS = 20000, FAMILIES = 2000 };
static const double ALPHA = 0.05;

typedef void procedure(sap_family family, sap_ruling *rulings);

static void test_matrix(sap_family family, const double *weights, const double *cells, sap_ruling *rulings)
{
    sap_numbers rows[COUNT];
    for (size_t i = 0; i < family.count; i++)
        rows[i] = (sap_numbers){family.count, cells + i * family.count};
    sap_test_graph(family, weights, rows, rulings);
}

static void holm_as_graph(sap_family family, sap_ruling *rulings)
{
    double weights[COUNT], cells[COUNT * COUNT];
    for (size_t i = 0; i < SAP_COUNT(cells); i++) {
        weights[i / COUNT] = 1.0 / COUNT;
        cells[i] = i / COUNT == i % COUNT ? 0 : 1.0 / (COUNT - 1);
    }
    test_matrix(family, weights, cells, rulings);
}

static void sequence_as_graph(sap_family family, sap_ruling *rulings)
{
    double weights[COUNT] = {1}, cells[COUNT * COUNT] = {0};
    for (size_t i = 0; i + 1 < COUNT; i++)
        cells[i * COUNT + i + 1] = 1;
    test_matrix(family, weights, cells, rulings);
}

static void uneven_graph(sap_family family, sap_ruling *rulings)
{
    static const double weights[COUNT] = {0.6, 0.4};
    static const double cells[COUNT][COUNT] = {
        {0, 0.3, 0.7, 0, 0}, {0.5, 0, 0, 0.5, 0}, {0, 0.9, 0, 0, 0.1}, {1 - 1e-9, 0, 0, 0, 1e-9}, {0.5, 0.5}};
    test_matrix(family, weights, (const double *)cells, rulings);
}

static void fixed_sequence(sap_family family, sap_ruling *rulings)
{
    sap_test_unadjusted(family, rulings);
    for (size_t i = 1; i < COUNT; i++)
        sap_apply_gate(rulings, i, i + 1, family.alpha);
}

static void holm_then_hochberg(sap_family family, sap_ruling *rulings)
{
    sap_test_holm((sap_family){arena, 2, family.p, family.alpha}, rulings);
    sap_test_hochberg((sap_family){arena, COUNT - 2, family.p + 2, family.alpha}, rulings + 2);
    sap_apply_gate(rulings, 2, COUNT, family.alpha);
}

static procedure *const familywise[] = {sap_test_bonferroni, sap_test_holm, sap_test_hochberg,
                                        sap_test_hommel,     uneven_graph,  fixed_sequence,
                                        holm_then_hochberg};
static procedure *const discovery[] = {sap_test_discovery_up, sap_test_discovery_down};

typedef struct {
    double familywise, discovery;
} error_rates;

/* The first `effects` hypotheses are false, and all but sure to be rejected: the hardest case for the rest.
 */
static error_rates simulate(procedure *test, size_t effects)
{
    sap_random random = sap_random_stream(sap_key_number(5, effects));
    error_rates rates = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        const sap_mark mark = sap_arena_mark(arena);
        double p[COUNT], wrong = 0, all = 0;
        sap_ruling rulings[COUNT];
        for (size_t i = 0; i < COUNT; i++)
            p[i] = sap_random_uniform(&random) * (i < effects ? 1e-12 : 1);
        test((sap_family){arena, COUNT, p, ALPHA}, rulings);
        for (size_t i = 0; i < COUNT; i++) {
            all += sap_rejects(rulings[i].adjusted, ALPHA);
            wrong += i >= effects && sap_rejects(rulings[i].adjusted, ALPHA);
        }
        rates.familywise += (wrong > 0) / (double)TRIALS;
        rates.discovery += wrong / fmax(all, 1) / TRIALS;
        sap_arena_release(arena, mark);
    }
    return rates;
}

static double simulation_error(void)
{
    return 3.5 * sqrt(ALPHA * (1 - ALPHA) / TRIALS);
}

START_TEST(the_familywise_error_rate_is_held_and_nearly_spent)
{
    ck_assert_double_gt(simulate(familywise[_i], 0).familywise, 0.95 * ALPHA - simulation_error());
    for (size_t effects = 0; effects < COUNT; effects++)
        ck_assert_double_lt(simulate(familywise[_i], effects).familywise, ALPHA + simulation_error());
}
END_TEST

START_TEST(the_false_discovery_rate_is_held)
{
    for (size_t effects = 0; effects < COUNT; effects++)
        ck_assert_double_lt(simulate(discovery[_i], effects).discovery,
                            ALPHA * (double)(COUNT - effects) / COUNT + simulation_error());
}
END_TEST

START_TEST(unadjusted_tests_each_have_the_level)
{
    ck_assert_double_eq_tol(simulate(sap_test_unadjusted, COUNT - 1).familywise, ALPHA, simulation_error());
    ck_assert_double_eq_tol(simulate(sap_test_unadjusted, 0).familywise, 1 - pow(1 - ALPHA, COUNT), 0.01);
}
END_TEST

/* Around the level, and often tied. */
static sap_family random_family(sap_random *random)
{
    double *p = SAP_NEW(arena, double, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        p[i] = (double)sap_random_below(random, 40) * (sap_random_below(random, 6) ? 0.00151 : 0.025);
    return (sap_family){arena, COUNT, p, ALPHA};
}

static void assert_same_answers(procedure *one, procedure *other)
{
    sap_random random = sap_random_stream(6);
    for (int n = 0; n < FAMILIES; n++) {
        const sap_family family = random_family(&random);
        sap_ruling a[COUNT], b[COUNT];
        one(family, a);
        other(family, b);
        for (size_t i = 0; i < COUNT; i++)
            if (fabs(a[i].adjusted - b[i].adjusted) > 1e-14 || a[i].tested != b[i].tested)
                ck_abort_msg("family %d, hypothesis %zu: %g and %g", n, i, a[i].adjusted, b[i].adjusted);
    }
}

START_TEST(graphs_give_holm_and_the_fixed_sequence)
{
    assert_same_answers(holm_as_graph, sap_test_holm);
    assert_same_answers(sequence_as_graph, fixed_sequence);
}
END_TEST

static void closed_simes(sap_family family, sap_ruling *rulings)
{
    sap_test_unadjusted(family, rulings);
    for (unsigned set = 1; set < 1U << COUNT; set++) {
        double simes = 1;
        for (size_t i = 0; i < COUNT; i++) {
            double rank = 0;
            for (size_t j = 0; j < COUNT; j++)
                rank += (set >> j & 1) && family.p[j] <= family.p[i];
            simes = set >> i & 1 ? fmin(simes, family.p[i] * __builtin_popcount(set) / rank) : simes;
        }
        for (size_t i = 0; i < COUNT; i++)
            rulings[i].adjusted = fmax(rulings[i].adjusted, set >> i & 1 ? simes : 0);
    }
}

START_TEST(hommel_is_the_closure_of_simes)
{
    assert_same_answers(sap_test_hommel, closed_simes);
}
END_TEST

/* What the report says of the deciding step must be true. */
START_TEST(a_decision_follows_from_the_comparison_that_is_named)
{
    procedure *const test =
        _i < (int)SAP_COUNT(familywise) - 1 ? familywise[_i] : discovery[_i + 1 - SAP_COUNT(familywise)];
    sap_random random = sap_random_stream(7);
    for (int n = 0; n < FAMILIES; n++) {
        const sap_family family = random_family(&random);
        sap_ruling r[COUNT];
        test(family, r);
        for (size_t i = 0; i < COUNT; i++) {
            size_t by = i;
            for (size_t j = 0; j < COUNT && r[i].step != r[i].decided_at; j++)
                by = r[j].step == r[i].decided_at ? j : by;
            if (sap_rejects(r[i].adjusted, ALPHA) !=
                (r[i].tested && sap_rejects(family.p[by], r[by].threshold)))
                ck_abort_msg("family %d, hypothesis %zu", n, i);
        }
    }
}
END_TEST

/* Two nodes that pass nearly all to each other pass it all on, once both are rejected. */
START_TEST(a_tiny_edge_loses_no_weight)
{
    const double p[] = {0.001, 0.002, 0.05}, weights[] = {0.5, 0.5, 0};
    const double cells[] = {0, 1, 0, 1 - 1e-13, 0, 1e-13, 0, 0, 0};
    sap_ruling rulings[3];
    test_matrix((sap_family){arena, 3, p, ALPHA}, weights, cells, rulings);
    assert_close(rulings[2].adjusted, 0.05, 1e-14);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_familywise_error_rate_is_held_and_nearly_spent, 0, SAP_COUNT(familywise));
    tcase_add_loop_test(tests, the_false_discovery_rate_is_held, 0, SAP_COUNT(discovery));
    tcase_add_test(tests, unadjusted_tests_each_have_the_level);
    tcase_add_test(tests, graphs_give_holm_and_the_fixed_sequence);
    tcase_add_test(tests, hommel_is_the_closure_of_simes);
    tcase_add_loop_test(tests, a_decision_follows_from_the_comparison_that_is_named, 0,
                        SAP_COUNT(familywise) + 1);
    tcase_add_test(tests, a_tiny_edge_loses_no_weight);
}
