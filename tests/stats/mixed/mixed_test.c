/* The blockwise fit against the textbook formulae on the dense n by n matrix, differentiated numerically. */
#include "stats/core/random.h"
#include "stats/mixed/arrangement.h"
#include "stats/mixed/degrees_of_freedom.h"
#include "support/suite.h"

#include <string.h>

enum { SUBJECTS = 36, VISITS = 3, CENTRES = 3, ASSESSORS = 4, COLUMNS = 3 };
enum { BY_SUBJECT = 1, BY_CENTRE = 2, BY_ASSESSOR = 4 };
typedef enum { ONE_GROUP, GROUP_BY_ARM, GROUP_BY_VISIT } grouping;

typedef struct {
    unsigned random;
    bool slope, weighted, ml;
    sap_series_kind series;
    grouping groups;
} scenario;

static const scenario SCENARIOS[] = {
    {.random = BY_SUBJECT},
    {.random = BY_SUBJECT, .weighted = true, .groups = GROUP_BY_VISIT},
    {.random = BY_SUBJECT | BY_CENTRE, .groups = GROUP_BY_ARM},
    {.random = BY_SUBJECT | BY_CENTRE | BY_ASSESSOR, .weighted = true},
    {.random = BY_SUBJECT | BY_ASSESSOR, .ml = true},
    {.random = BY_SUBJECT, .slope = true, .weighted = true},
    {.random = BY_SUBJECT, .slope = true, .ml = true, .groups = GROUP_BY_ARM},
    {.groups = GROUP_BY_ARM, .weighted = true},
    {.series = SAP_SERIES_UNSTRUCTURED, .weighted = true},
    {.series = SAP_SERIES_UNSTRUCTURED, .random = BY_CENTRE},
    {.series = SAP_SERIES_COMPOUND_SYMMETRY, .groups = GROUP_BY_ARM},
    {.series = SAP_SERIES_TOEPLITZ, .groups = GROUP_BY_VISIT},
    {.series = SAP_SERIES_AR1, .groups = GROUP_BY_VISIT, .ml = true},
    {.series = SAP_SERIES_AR1, .random = BY_CENTRE | BY_ASSESSOR},
    {.series = SAP_SERIES_COMPOUND_SYMMETRY, .random = BY_CENTRE, .slope = true},
};

static sap_mixed_data trial_for(const scenario *s)
{
    const size_t most = (size_t)SUBJECTS * VISITS;
    const sap_matrix x = sap_matrix_new(arena, most, COLUMNS);
    double *y = SAP_NEW(arena, double, most), *weights = SAP_NEW(arena, double, most);
    double *time = SAP_NEW(arena, double, most);
    size_t *levels = SAP_NEW(arena, size_t, 5 * most);
    size_t *subject = levels, *centre = subject + most, *assessor = centre + most, *visit = assessor + most;
    size_t *arm = visit + most;
    sap_random r = sap_random_stream(3);
    size_t n = 0;
    for (size_t i = 0; i < SUBJECTS; i++) {
        const double level = 1.5 * sap_random_normal(&r), trend = sap_random_normal(&r);
        for (size_t v = 0; v < VISITS; v++) {
            if (v != i % VISITS && sap_random_uniform(&r) < 0.2)
                continue;
            subject[n] = i;
            centre[n] = i * CENTRES / SUBJECTS;
            assessor[n] = sap_random_below(&r, ASSESSORS);
            visit[n] = v;
            arm[n] = i % 2;
            time[n] = (double)v + sap_random_uniform(&r);
            weights[n] = 1 + 2 * sap_random_uniform(&r);
            memcpy(sap_row(x, n), (double[]){1, (double)arm[n], time[n]}, sizeof(double[COLUMNS]));
            y[n] = level + sap_random_normal(&r) + (s->random & BY_ASSESSOR ? (double)assessor[n] : 0);
            if (s->random & BY_CENTRE)
                y[n] += 2.0 * (double)centre[n] + (s->slope && centre[n] == 1 ? 2 * time[n] : 0);
            y[n] += s->slope ? trend * time[n] : 0;
            n++;
        }
    }
    sap_mixed_data data = {
        .structure = {0, s->slope, s->series, VISITS, (size_t[]){1, 2, VISITS}[s->groups],
                      s->groups == GROUP_BY_VISIT && s->series},
        .x = {n, COLUMNS, x.cells},
        .y = y,
        .weights = s->weighted ? weights : NULL,
        .slope = time,
        .subjects = {SUBJECTS, subject},
        .visit = visit,
        .group = (size_t *[]){NULL, arm, visit}[s->groups],
    };
    const sap_groups all[] = {{SUBJECTS, subject}, {CENTRES, centre}, {ASSESSORS, assessor}};
    for (size_t g = 0; g < SAP_COUNT(all); g++)
        if (s->random & (1U << g))
            data.groupings[data.structure.groupings++] = all[g];
    return data;
}

/* ---- The dense reference ---- */

typedef struct {
    sap_mixed_data data;
    sap_parameters parameters;
    bool restricted;
} reference;

static bool matches(int wanted, size_t value)
{
    return wanted == SAP_NOWHERE || wanted == (int)value;
}

static double residual_parameter(const reference *ref, const double *theta, size_t a, size_t b)
{
    const size_t *visit = ref->data.visit;
    const size_t later = visit[a] > visit[b] ? visit[a] : visit[b], earlier = visit[a] + visit[b] - later;
    SAP_EACH(p, ref->parameters)
        if (p->grouping == SAP_NOWHERE && (p->role == SAP_ROLE_VARIANCE) == (a == b) &&
            matches(p->group, ref->data.group ? ref->data.group[a] : 0) && matches(p->visit, later) &&
            matches(p->earlier_visit, earlier) && matches(p->lag, later - earlier))
            return theta[p - ref->parameters.items];
    return 0;
}

static double residual_element(const reference *ref, const double *theta, size_t a, size_t b)
{
    const sap_mixed_data *d = &ref->data;
    if (d->subjects.of_row[a] != d->subjects.of_row[b])
        return 0;
    double value = residual_parameter(ref, theta, a, b);
    if (a != b && d->structure.series == SAP_SERIES_AR1)
        value = pow(value, fabs((double)d->visit[a] - (double)d->visit[b]));
    if (a != b && (d->structure.series == SAP_SERIES_AR1 || d->structure.shared_correlation))
        value *= sqrt(residual_parameter(ref, theta, a, a) * residual_parameter(ref, theta, b, b));
    return d->weights ? value / sqrt(d->weights[a] * d->weights[b]) : value;
}

static sap_matrix dense_v(const reference *ref, const double *theta, bool with_random)
{
    const sap_mixed_data *d = &ref->data;
    const sap_matrix v = sap_matrix_new(arena, d->x.rows, d->x.rows);
    for (size_t a = 0; a < v.rows; a++)
        for (size_t b = 0; b <= a; b++) {
            sap_row(v, a)[b] = residual_element(ref, theta, a, b);
            SAP_EACH(p, ref->parameters) {
                const size_t *level = p->grouping == SAP_NOWHERE ? NULL : d->groupings[p->grouping].of_row;
                if (with_random && level && level[a] == level[b])
                    sap_row(v, a)[b] += theta[p - ref->parameters.items] * (p->role == SAP_ROLE_INTERCEPT ? 1
                                                                            : p->role == SAP_ROLE_SLOPE
                                                                                ? d->slope[a] * d->slope[b]
                                                                                : d->slope[a] + d->slope[b]);
            }
        }
    sap_mirror(v);
    return v;
}

typedef struct {
    double minus2ll;
    sap_matrix factor, covariance;
    sap_matrix weighted; /* X' V^-1 */
    double *coefficients, *pull;
} solution;

static solution solve(const reference *ref, const double *theta)
{
    const sap_matrix x = ref->data.x;
    solution s = {.factor = dense_v(ref, theta, true), .weighted = sap_transpose(arena, x)};
    ck_assert_uint_eq(sap_cholesky(s.factor), x.rows);
    for (size_t j = 0; j < COLUMNS; j++)
        sap_cholesky_solve(s.factor, sap_row(s.weighted, j));
    const sap_matrix information = sap_multiply(arena, s.weighted, x);
    sap_cholesky(information);
    s.covariance = sap_cholesky_inverse(arena, information);
    s.coefficients = sap_apply(arena, s.covariance, sap_apply(arena, s.weighted, ref->data.y));
    s.pull = SAP_COPY(arena, double, ref->data.y, x.rows);
    sap_add_scaled(s.pull, -1, sap_apply(arena, x, s.coefficients), x.rows);
    sap_cholesky_solve(s.factor, s.pull);
    s.minus2ll = sap_cholesky_log_determinant(s.factor) + sap_dot(s.pull, ref->data.y, x.rows) +
                 (double)x.rows * log(2 * M_PI);
    if (ref->restricted)
        s.minus2ll += sap_cholesky_log_determinant(information) - COLUMNS * log(2 * M_PI);
    return s;
}

static const double STEP = 1e-4;

static double *nudged(const reference *ref, const double *theta, size_t i, double steps)
{
    double *moved = SAP_COPY(arena, double, theta, ref->parameters.count);
    moved[i] += steps * STEP;
    return moved;
}

static double gradient_of(const reference *ref, const double *theta, size_t i)
{
    return (solve(ref, nudged(ref, theta, i, 1)).minus2ll - solve(ref, nudged(ref, theta, i, -1)).minus2ll) /
           (2 * STEP);
}

static sap_matrix inverse_information(const reference *ref, const double *theta)
{
    const sap_matrix information = sap_matrix_new(arena, ref->parameters.count, ref->parameters.count);
    for (size_t i = 0; i < information.rows; i++)
        for (size_t j = 0; j <= i; j++) {
            const sap_mark mark = sap_arena_mark(arena);
            sap_row(information, i)[j] = (gradient_of(ref, nudged(ref, theta, i, 5), j) -
                                          gradient_of(ref, nudged(ref, theta, i, -5), j)) /
                                         (20 * STEP);
            sap_arena_release(arena, mark);
        }
    sap_cholesky(information);
    return sap_cholesky_inverse(arena, information);
}

/* Satterthwaite's df and the Kenward-Roger variance of the arm's coefficient. */
static void check_arm(const reference *ref, const sap_mixed_fit *fit, const solution *s)
{
    const size_t n = ref->data.x.rows, count = ref->parameters.count;
    const double *estimator = sap_row(sap_multiply(arena, s->covariance, s->weighted), 1);
    const sap_matrix changes = sap_matrix_new(arena, count, n);
    for (size_t i = 0; i < count; i++)
        for (int side = -1; side <= 1; side += 2)
            sap_add_scaled(sap_row(changes, i), side / (2 * STEP),
                           sap_apply(arena, dense_v(ref, nudged(ref, fit->theta, i, side), true), estimator),
                           n);
    const sap_matrix w = inverse_information(ref, fit->theta);
    const double variance = sap_row(s->covariance, 1)[1];
    assert_close(sap_satterthwaite_df(arena, fit, (double[]){0, 1, 0}),
                 2 * variance * variance / sap_quadratic_form(w, sap_apply(arena, changes, estimator)), 1e-3);

    const sap_matrix within = sap_congruent(arena, changes, sap_cholesky_inverse(arena, s->factor));
    const sap_matrix across =
        sap_congruent(arena, sap_multiply(arena, changes, sap_transpose(arena, s->weighted)), s->covariance);
    const double correction =
        sap_dot(w.cells, within.cells, count * count) - sap_dot(w.cells, across.cells, count * count);
    assert_close(sap_quadratic_form(fit->adjusted, sap_row(fit->basis, 1)) - variance, 2 * correction, 1e-3);
}

START_TEST(every_structure_agrees_with_the_dense_formulae)
{
    const scenario *chosen = &SCENARIOS[_i];
    reference ref = {.data = trial_for(chosen), .restricted = !chosen->ml};
    const sap_mixed_fit fit = sap_fit_mixed(
        arena, &ref.data, (sap_mixed_settings){.restricted = ref.restricted, .kenward_roger = true});
    ck_assert_int_eq(fit.status, SAP_MIXED_CONVERGED);
    ck_assert_uint_le(fit.steps, 25);
    ck_assert(!fit.slope_is_singular);
    ref.parameters = fit.parameters;

    const solution s = solve(&ref, fit.theta);
    assert_close(fit.minus2ll, s.minus2ll, 1e-11);
    for (size_t i = 0; i < fit.parameters.count; i++) {
        ck_assert_int_eq(fit.states[i], SAP_PARAMETER_FREE);
        ck_assert_double_eq_tol(gradient_of(&ref, fit.theta, i), 0, 1e-4);
    }
    for (size_t j = 0; j < COLUMNS; j++) {
        assert_close(fit.coefficients[j], s.coefficients[j], 1e-9);
        assert_close(sap_quadratic_form(fit.covariance, sap_row(fit.basis, j)), sap_row(s.covariance, j)[j],
                     1e-9);
    }
    const double *residuals = sap_apply(arena, dense_v(&ref, fit.theta, false), s.pull);
    for (size_t row = 0; row < ref.data.x.rows; row++) {
        assert_close(fit.pull[row], s.pull[row], 1e-8);
        assert_close(fit.residuals[row], residuals[row], 1e-8);
    }
    check_arm(&ref, &fit, &s);
}
END_TEST

/* With every visit seen and only the visits' means fitted, REML gives the sample covariance. */
START_TEST(many_visits_give_the_sample_covariance)
{
    enum { PEOPLE = 60, WEEKS = 15, ALL = PEOPLE * WEEKS };
    sap_random r = sap_random_stream(5);
    const sap_matrix x = sap_matrix_new(arena, ALL, WEEKS), y = sap_matrix_new(arena, PEOPLE, WEEKS);
    size_t subject[ALL], visit[ALL];
    double means[WEEKS] = {0};
    for (size_t row = 0; row < ALL; row++) {
        subject[row] = row / WEEKS;
        visit[row] = row % WEEKS;
        sap_row(x, row)[visit[row]] = 1;
        y.cells[row] = (visit[row] ? 0.7 * y.cells[row - 1] : 0) + sap_random_normal(&r);
        means[visit[row]] += y.cells[row] / PEOPLE;
    }
    const sap_mixed_data data = {{.series = SAP_SERIES_UNSTRUCTURED, .visits = WEEKS, .groups = 1},
                                 x,
                                 y.cells,
                                 .subjects = {PEOPLE, subject},
                                 .visit = visit};
    const sap_mixed_fit fit = sap_fit_mixed(arena, &data, (sap_mixed_settings){.restricted = true});
    ck_assert_int_eq(fit.status, SAP_MIXED_CONVERGED);
    for (size_t i = 0; i < fit.parameters.count; i++) {
        const sap_parameter *p = &fit.parameters.items[i];
        const int a = p->visit, b = p->role == SAP_ROLE_VARIANCE ? a : p->earlier_visit;
        double sum = 0;
        for (size_t s = 0; s < PEOPLE; s++)
            sum += (sap_row(y, s)[a] - means[a]) * (sap_row(y, s)[b] - means[b]);
        ck_assert_double_eq_tol(fit.theta[i], sum / (PEOPLE - 1), 1e-8);
    }
}
END_TEST

START_TEST(the_scenarios_reach_both_kinds_of_grouping)
{
    const sap_mixed_data crossed = trial_for(&(scenario){.random = BY_SUBJECT | BY_ASSESSOR});
    const sap_arrangement a = sap_cheapest_arrangement(arena, &crossed);
    ck_assert(!a.is_outer[0] && a.is_outer[1]);
    const sap_mixed_data slopes = trial_for(&SCENARIOS[SAP_COUNT(SCENARIOS) - 1]);
    ck_assert_uint_eq(sap_cheapest_arrangement(arena, &slopes).outer_columns, (size_t)2 * CENTRES);
}
END_TEST

static const sap_mixed_settings REML = {.restricted = true, .kenward_roger = true};

/* Pure noise puts most fits on the boundary. From there, no semidefinite matrix nearby may be better. */
START_TEST(a_slope_stops_at_the_best_point_of_its_boundary)
{
    reference ref = {.data = trial_for(&(scenario){.random = BY_SUBJECT, .slope = true}), .restricted = true};
    sap_random r = sap_random_stream(8);
    double *y = SAP_NEW(arena, double, ref.data.x.rows);
    ref.data.y = y;
    size_t of_rank[3] = {0};
    for (int trial = 0; trial < 30; trial++) {
        for (size_t row = 0; row < ref.data.x.rows; row++)
            y[row] = sap_random_normal(&r);
        const sap_mixed_fit fit = sap_fit_mixed(arena, &ref.data, REML);
        ck_assert_int_eq(fit.status, SAP_MIXED_CONVERGED);
        ref.parameters = fit.parameters;
        const double *g = fit.theta + 1;
        ck_assert_double_le(g[1] * g[1], g[0] * g[2] * (1 + 1e-9));
        of_rank[(g[2] > 0) + !fit.slope_is_singular]++;
        const double a = sqrt(g[0]), b = a > 0 ? g[1] / a : 0, c = sqrt(fmax(g[2] - b * b, 0));
        for (int tries = 0; tries < 8; tries++) {
            double root[] = {a, b, c};
            for (size_t i = 0; i < SAP_COUNT(root); i++)
                root[i] += 1e-3 * sap_random_normal(&r);
            const double theta[] = {fit.theta[0], root[0] * root[0], root[0] * root[1],
                                    sap_dot(root + 1, root + 1, 2)};
            const sap_mark mark = sap_arena_mark(arena);
            ck_assert_double_gt(solve(&ref, theta).minus2ll, fit.minus2ll - 1e-10);
            sap_arena_release(arena, mark);
        }
    }
    ck_assert(of_rank[0] && of_rank[1] && of_rank[2]);
}
END_TEST

/* ---- Cases that algebra solves ---- */

/* Clusters of two rows, centre +- spread, randomised in turn to `arms` arms. */
static sap_mixed_data clusters_of_two(const double *centres, size_t count, double spread, size_t arms)
{
    const sap_matrix x = sap_matrix_new(arena, 2 * count, arms);
    double *y = SAP_NEW(arena, double, x.rows);
    size_t *cluster = SAP_NEW(arena, size_t, x.rows);
    for (size_t row = 0; row < x.rows; row++) {
        cluster[row] = row / 2;
        y[row] = centres[row / 2] + (row % 2 ? spread : -spread);
        sap_row(x, row)[0] = sap_row(x, row)[row / 2 % arms] = 1;
    }
    return (sap_mixed_data){
        .structure = {.groupings = 1, .groups = 1}, .x = x, .y = y, .groupings = {{count, cluster}}};
}

/* The mean squares are 2 within clusters and 20 between them. */
START_TEST(a_balanced_trial_gives_the_analysis_of_variance_on_any_scale)
{
    const double scale = (double[]){1, 1e-9, 1e9}[_i], shift = _i ? 1e6 : 0;
    double centres[] = {0, 1, 7, 2, 7};
    for (size_t i = 0; i < SAP_COUNT(centres); i++)
        centres[i] = (centres[i] + shift) * scale;
    const sap_mixed_data data = clusters_of_two(centres, 5, scale, 3);
    const sap_mixed_fit fit = sap_fit_mixed(arena, &data, REML);
    assert_close(fit.theta[0], 2 * scale * scale, 1e-7);
    assert_close(fit.theta[1], 9 * scale * scale, 1e-7);
    const sap_matrix arms = {2, 3, (double[]){0, 1, 0, 0, 0, 1}};
    assert_close(sap_satterthwaite_df(arena, &fit, arms.cells), 2, 1e-7);
    assert_close(sap_kenward_roger_f(arena, &fit, arms).df, 2, 1e-7);
    assert_close(sap_kenward_roger_f(arena, &fit, arms).scale, 1, 1e-7);
    assert_close(sap_fai_cornelius_df(arena, &fit, arms), 2, 1e-7);
}
END_TEST

/* Four centres, two an arm, of 200 subjects. The centres' mean square is 400 * 2 * 1000^2. */
START_TEST(centres_that_differ_hugely_keep_their_exact_df)
{
    enum { PAIRS = 800 };
    double means[PAIRS];
    size_t centre[2 * PAIRS];
    for (size_t i = 0; i < PAIRS; i++) {
        centre[2 * i] = centre[2 * i + 1] = i % 4;
        means[i] = (i % 4 < 2 ? 1000 : -1000) + (i % 8 < 4 ? 2 : -2);
    }
    sap_mixed_data data = clusters_of_two(means, PAIRS, 1, 2);
    data.groupings[data.structure.groupings++] = (sap_groups){4, centre};
    const sap_mixed_fit fit = sap_fit_mixed(arena, &data, REML);
    ck_assert_int_eq(fit.status, SAP_MIXED_CONVERGED);
    assert_close(sap_quadratic_form(fit.adjusted, sap_row(fit.basis, 1)), 2e6, 1e-5);
    assert_close(sap_satterthwaite_df(arena, &fit, (double[]){0, 1}), 2, 1e-5);
}
END_TEST

START_TEST(a_variance_at_zero_is_held_there)
{
    const sap_mixed_data data = clusters_of_two((double[]){0, 5, 1, 4}, 4, 3, 2);
    const sap_mixed_fit fit = sap_fit_mixed(arena, &data, REML);
    ck_assert_int_eq(fit.states[1], SAP_PARAMETER_AT_ZERO);
    ck_assert_double_eq(fit.theta[1], 0);
    assert_close(fit.theta[0], 74.0 / 6, 1e-7);
    assert_close(sap_satterthwaite_df(arena, &fit, (double[]){0, 1}), 6, 1e-7);
}
END_TEST

START_TEST(one_cluster_an_arm_gives_no_contrast)
{
    const sap_mixed_data data = clusters_of_two((double[]){0, 5}, 2, 1, 2);
    const sap_mixed_fit fit = sap_fit_mixed(arena, &data, (sap_mixed_settings){.restricted = _i});
    ck_assert_int_eq(fit.states[1], SAP_PARAMETER_UNIDENTIFIED);
    ck_assert(!sap_is_estimable(fit.undetermined, (double[]){0, 1}));
}
END_TEST

START_TEST(a_redundant_random_intercept_changes_nothing)
{
    const sap_mixed_data plain = trial_for(&(scenario){.series = SAP_SERIES_UNSTRUCTURED});
    const sap_mixed_data redundant =
        trial_for(&(scenario){.series = SAP_SERIES_UNSTRUCTURED, .random = BY_SUBJECT});
    const sap_mixed_fit a = sap_fit_mixed(arena, &plain, REML), b = sap_fit_mixed(arena, &redundant, REML);
    ck_assert_int_eq(b.states[b.parameters.count - 1], SAP_PARAMETER_UNIDENTIFIED);
    ck_assert_uint_eq(b.undetermined.rows, 0);
    ck_assert_uint_eq(b.identified, a.identified);
    assert_close(sap_row(b.adjusted, 1)[1], sap_row(a.adjusted, 1)[1], 1e-9);
}
END_TEST

START_TEST(data_without_residual_variance_are_refused)
{
    const sap_mixed_data constant_within = clusters_of_two((double[]){0, 5, 1, 3}, 4, 0, 2);
    ck_assert_int_eq(sap_fit_mixed(arena, &constant_within, REML).status, SAP_MIXED_SINGULAR);
    const sap_mixed_data exact = clusters_of_two((double[]){1, 5, 1, 5}, 4, 0, 2);
    ck_assert_int_eq(sap_fit_mixed(arena, &exact, REML).status, SAP_MIXED_EXACT_FIT);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_structure_agrees_with_the_dense_formulae, 0, SAP_COUNT(SCENARIOS));
    tcase_add_test(tests, many_visits_give_the_sample_covariance);
    tcase_add_test(tests, the_scenarios_reach_both_kinds_of_grouping);
    tcase_add_loop_test(tests, a_balanced_trial_gives_the_analysis_of_variance_on_any_scale, 0, 3);
    tcase_add_test(tests, a_slope_stops_at_the_best_point_of_its_boundary);
    tcase_add_test(tests, centres_that_differ_hugely_keep_their_exact_df);
    tcase_add_test(tests, a_variance_at_zero_is_held_there);
    tcase_add_loop_test(tests, one_cluster_an_arm_gives_no_contrast, 0, 2);
    tcase_add_test(tests, a_redundant_random_intercept_changes_nothing);
    tcase_add_test(tests, data_without_residual_variance_are_refused);
}
