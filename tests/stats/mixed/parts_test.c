/* Patterns summed as parts of a whole, against the same patterns taken one by one. */
#include "stats/core/random.h"
#include "stats/mixed/derivatives.h"
#include "support/suite.h"

enum { SUBJECTS = 240, VISITS = 6, CENTRES = 3, COLUMNS = VISITS + 2, MOST = SUBJECTS * VISITS };

/* The last has a variance for each visit, and the one before a matrix for each arm. */
static const sap_structure STRUCTURES[] = {{.groups = 1},
                                           {.groups = 1, .groupings = 1},
                                           {.groups = 2},
                                           {.groups = VISITS, .shared_correlation = true}};

static sap_mixed_data trial_with(sap_structure structure)
{
    sap_random r = sap_random_stream(7);
    sap_matrix x = sap_matrix_new(arena, MOST, COLUMNS);
    double *y = SAP_NEW(arena, double, MOST), *weights = SAP_NEW(arena, double, MOST);
    size_t *subject = SAP_NEW(arena, size_t, 4 * (size_t)MOST), *centre = subject + MOST;
    size_t *visit = centre + MOST, *arm = visit + MOST, n = 0;
    for (size_t row = 0; row < MOST; row++) {
        if (sap_random_uniform(&r) < 0.25)
            continue;
        subject[n] = row / VISITS, visit[n] = row % VISITS;
        centre[n] = subject[n] % CENTRES, arm[n] = subject[n] % 2;
        sap_row(x, n)[visit[n]] = 1;
        sap_row(x, n)[VISITS] = (double)arm[n];
        sap_row(x, n)[VISITS + 1] = sap_random_normal(&r);
        weights[n] = 0.5 + sap_random_uniform(&r);
        y[n++] = sap_random_normal(&r);
    }
    x.rows = n;
    structure.series = SAP_SERIES_UNSTRUCTURED;
    structure.visits = VISITS;
    const size_t *group = structure.groups == 1 ? NULL : structure.groups == 2 ? arm : visit;
    return (sap_mixed_data){structure,           x,     y,    weights, {{CENTRES, centre}}, NULL,
                            {SUBJECTS, subject}, visit, group};
}

static void assert_same(sap_matrix a, sap_matrix b)
{
    for (size_t i = 0; i < a.rows * a.columns; i++)
        ck_assert_double_eq_tol(a.cells[i], b.cells[i], 1e-10 * (1 + fabs(b.cells[i])));
}

START_TEST(parts_give_what_lone_patterns_give)
{
    const sap_mixed_data data = trial_with(STRUCTURES[_i]);
    sap_blocks blocks[2];
    ck_assert(sap_blocks_of(arena, &data, &blocks[0]));
    ck_assert_ptr_nonnull(blocks[0].wholes[0]);
    blocks[1] = blocks[0];
    sap_pattern *lone = SAP_COPY(arena, sap_pattern, blocks[0].patterns.items, blocks[0].patterns.count);
    for (size_t i = 0; i < blocks[0].patterns.count; i++)
        lone[i].places = NULL;
    blocks[1].patterns.items = lone;
    blocks[1].wholes = SAP_NEW(arena, const sap_pattern *, data.structure.groups);

    const sap_parameters parameters = sap_structure_parameters(arena, &data.structure);
    double *theta = SAP_NEW(arena, double, parameters.count);
    for (size_t i = 0; i < parameters.count; i++)
        theta[i] = (parameters.items[i].role == SAP_ROLE_VARIANCE ? 1 : 0.4) + 0.05 * sin((double)i);
    sap_mixed_slopes slopes[2];
    sap_matrix adjusted[2];
    for (size_t way = 0; way < 2; way++) {
        sap_mixed_point point = sap_mixed_evaluate(arena, &blocks[way], true, theta, parameters.count);
        sap_mixed_invert(arena, &point);
        slopes[way] = sap_mixed_differentiate(arena, &point);
        adjusted[way] = sap_mixed_adjusted_covariance(arena, &point, &slopes[way], slopes[0].expected);
    }
    assert_same(slopes[0].expected, slopes[1].expected);
    assert_same(slopes[0].observed, slopes[1].observed);
    assert_same(adjusted[0], adjusted[1]);
    for (size_t i = 0; i < parameters.count; i++)
        assert_same(slopes[0].changes[i].inner, slopes[1].changes[i].inner);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, parts_give_what_lone_patterns_give, 0, SAP_COUNT(STRUCTURES));
}
