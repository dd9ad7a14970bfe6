#include "stats/bayesian/posterior.h"
#include "stats/bayesian/sampler.h"
#include "stats/core/descriptive.h"
#include "stats/core/random.h"
#include "stats/regression/family.h"
#include "support/suite.h"

enum { MOST_FIXED = 8, TRIALS = 150 };

typedef struct {
    bool is_normal;
    size_t rows, thresholds;
    double prior_sd;
    size_t groups[2];
} design;

typedef struct {
    sap_hierarchy_data data;
    double fixed[MOST_FIXED], sds[3];
    double prior_means[MOST_FIXED], prior_sds[MOST_FIXED];
    sap_groups groupings[2];
    bool has_every_level;
} trial;

static void draw_priors(trial *t, design d, sap_random *r)
{
    for (size_t j = 0; j < MOST_FIXED; j++) {
        t->prior_means[j] = 0.3;
        t->prior_sds[j] = d.prior_sd;
        t->fixed[j] = 0.3 + d.prior_sd * sap_random_normal(r);
    }
    sap_sort_numbers(t->fixed, d.thresholds);
    for (size_t g = 0; g < 3; g++) {
        const double normal = sap_random_normal(r);
        t->sds[g] = t->data.sd_scale * fabs(normal) / sqrt(sap_random_chi_square(r, 4) / 4);
    }
}

/* Draws the parameters from their priors, and the rows from those. The columns are an arm, a covariate and
 * any intercept. The first grouping lies within the arms, and the second crosses both. */
static trial *simulate(design d, sap_random *r)
{
    trial *t = SAP_NEW(arena, trial, 1);
    double *y = SAP_NEW(arena, double, d.rows), *eta = SAP_NEW(arena, double, d.rows);
    const sap_matrix x = sap_matrix_new(arena, d.rows, d.thresholds ? 2 : 3);
    const size_t groupings = (size_t)(d.groups[0] > 0) + (d.groups[1] > 0);
    t->data = (sap_hierarchy_data){d.is_normal,  x, y,  d.thresholds, groupings, t->groupings, t->prior_means,
                                   t->prior_sds, 4, 0.8};
    draw_priors(t, d, r);
    for (size_t g = 0; g < groupings; g++) {
        size_t *of_row = SAP_NEW(arena, size_t, d.rows);
        double *effects = SAP_NEW(arena, double, d.groups[g]);
        for (size_t i = 0; i < d.groups[g]; i++)
            effects[i] = t->sds[g] * sap_random_normal(r);
        for (size_t i = 0; i < d.rows; i++) {
            of_row[i] = g ? i % d.groups[g] : i * d.groups[g] / d.rows;
            eta[i] += effects[of_row[i]];
        }
        t->groupings[g] = (sap_groups){d.groups[g], of_row};
    }
    unsigned seen = 0;
    for (size_t i = 0; i < d.rows; i++) {
        for (size_t j = 0; j < x.columns; j++) {
            sap_row(x, i)[j] = j == 0 ? i >= d.rows / 2 : j == 1 ? (double)(i % 2) - 0.5 : 1;
            eta[i] += sap_row(x, i)[j] * t->fixed[d.thresholds + j];
        }
        const double u = sap_random_uniform(r);
        if (d.is_normal)
            y[i] = eta[i] + t->sds[groupings] * sap_random_normal(r);
        else if (!d.thresholds)
            y[i] = u < sap_expit(eta[i]);
        for (size_t k = 0; k < d.thresholds; k++)
            y[i] += u > sap_expit(t->fixed[k] - eta[i]);
        seen |= d.thresholds ? 1U << (unsigned)y[i] : 1;
    }
    t->has_every_level = seen + 1 == 2U << d.thresholds;
    return t;
}

/* It watches the arm's coefficient. */
static sap_sampled sample(const sap_hierarchy_data *data, double ess, uint64_t seed, size_t threads)
{
    const sap_hierarchy model = sap_hierarchy_of(arena, data);
    const sap_matrix watched = sap_matrix_new(arena, 1, model.fixed);
    watched.cells[data->thresholds] = 1;
    return sap_sample_hierarchy(arena, &model, 0, NULL,
                                &(sap_sampling){watched, ess, .seed = seed, .threads = threads});
}

static double share_above(sap_matrix draws, size_t row, double value)
{
    const sap_law law = sap_law_of_draws(arena, sap_row(draws, row), draws.columns);
    return sap_law_above(&law, value);
}

/* Kolmogorov's test at 0.1%, which sees a shift, and a test of the spread, which sees a wrong width. */
static void assert_uniform(double *ranks, size_t quantity)
{
    sap_sort_numbers(ranks, TRIALS);
    double gap = 0, spread = 0;
    for (size_t i = 0; i < TRIALS; i++) {
        gap = fmax(gap, fabs(ranks[i] - ((double)i + 0.5) / TRIALS));
        spread += fabs(2 * ranks[i] - 1) / TRIALS;
    }
    ck_assert_msg(gap < 1.95 / sqrt(TRIALS), "quantity %zu is %g from uniform", quantity, gap);
    ck_assert_msg(fabs(spread - 0.5) < 3.3 / sqrt(12 * TRIALS), "quantity %zu has spread %g", quantity,
                  spread);
}

static const design calibrated[] = {
    {.rows = 16, .prior_sd = 5}, /* mostly separated */
    {.rows = 80, .prior_sd = 1.5, .groups = {4}},
    {.rows = 24, .thresholds = 3, .prior_sd = 1.5},
    {.rows = 40, .thresholds = 2, .prior_sd = 1.5, .groups = {2}},
    {true, .rows = 24, .prior_sd = 2, .groups = {2, 3}},
};

/* Talts and others (2018): a parameter drawn from its prior has a uniform rank in its posterior. */
START_TEST(the_truth_ranks_uniformly_among_the_draws)
{
    sap_random r = sap_random_stream((uint64_t)_i);
    const sap_matrix ranks = sap_matrix_new(arena, MOST_FIXED, TRIALS);
    size_t quantities = 0;
    for (size_t done = 0; done < TRIALS;) {
        const sap_mark mark = sap_arena_mark(arena);
        const trial *t = simulate(calibrated[_i], &r);
        if (t->has_every_level) {
            const sap_sampled s = sample(&t->data, 0, sap_random_bits(&r), 1);
            ck_assert_int_eq(s.status, SAP_SAMPLED);
            quantities = 0;
            for (size_t j = 0; j < s.fixed.rows; j++)
                sap_row(ranks, quantities++)[done] = share_above(s.fixed, j, t->fixed[j]);
            for (size_t g = 0; g < s.log_sds.rows; g++)
                sap_row(ranks, quantities++)[done] = share_above(s.log_sds, g, log(t->sds[g]));
            done++;
        }
        sap_arena_release(arena, mark);
    }
    for (size_t q = 0; q < quantities; q++)
        assert_uniform(sap_row(ranks, q), q);
}
END_TEST

/* Within four Monte Carlo errors of 10,000 effective draws. */
static void assert_tail(const sap_sampled *s, double value, double want)
{
    ck_assert_double_eq_tol(share_above(s->fixed, 0, value), want, 4 * sqrt(want * (1 - want) / 10000));
}

START_TEST(four_clusters_agree_with_quadrature)
{
    sap_random r = sap_random_stream(7);
    const trial *t = simulate((design){true, .rows = 40, .prior_sd = 10, .groups = {4}}, &r);
    const sap_posterior_data data = {t->data.x,      t->data.y,    4, t->groupings[0].of_row,
                                     t->prior_means, t->prior_sds, 4, 0.8};
    sap_posterior exact;
    ck_assert(sap_posterior_of(arena, &data, &exact));
    const sap_mixture arm = sap_posterior_margin(arena, &exact, (double[]){1, 0, 0});
    const sap_sampled s = sample(&t->data, 10000, 1, 1);
    for (int i = 0; i < 3; i++) {
        const double p = (double[]){0.01, 0.5, 0.975}[i];
        assert_tail(&s, sap_mixture_quantile(&arm, p), 1 - p);
    }
}
END_TEST

/* No event in 30, under normal(0, 100): nearly half of the prior, and far wider than its peak suggests. */
START_TEST(separation_under_a_vague_prior_agrees_with_a_grid)
{
    const sap_matrix x = sap_matrix_new(arena, 30, 1);
    for (size_t i = 0; i < x.rows; i++)
        x.cells[i] = 1;
    const sap_hierarchy_data data = {
        .x = x, .y = SAP_NEW(arena, double, 30), .prior_means = (double[]){0}, .prior_sds = (double[]){100}};
    const sap_sampled s = sample(&data, 10000, 1, 1);
    for (int i = 0; i < 3; i++) {
        const double value = (double[]){-220, -70, -6}[i];
        double above = 0, total = 0;
        for (int step = -7000; step < 100; step++) {
            const double at = (step + 0.5) / 10, density = exp(-at * at / 20000) * pow(sap_expit(-at), 30);
            above += at > value ? density : 0;
            total += density;
        }
        assert_tail(&s, value, above / total);
    }
}
END_TEST

START_TEST(the_seed_decides_the_draws_and_threads_do_not)
{
    sap_random r = sap_random_stream(8);
    const trial *t = simulate(calibrated[1], &r);
    const sap_matrix one = sample(&t->data, 2000, 1, 1).fixed, three = sample(&t->data, 2000, 1, 3).fixed;
    ck_assert_uint_eq(one.columns, three.columns);
    ck_assert_mem_eq(one.cells, three.cells, one.rows * one.columns * sizeof(double));
    ck_assert_double_ne(one.cells[0], sample(&t->data, 2000, 2, 1).fixed.cells[0]);
}
END_TEST

/* An autoregression with coefficient 0.8 has a ninth of its draws' worth. */
START_TEST(mixing_is_measured)
{
    enum { COUNT = 80000 };
    sap_random r = sap_random_stream(9);
    double *x = SAP_NEW(arena, double, COUNT);
    for (size_t i = 1; i < COUNT; i++)
        x[i] = 0.8 * x[i - 1] + 0.6 * sap_random_normal(&r);
    assert_close(sap_mixing_of(x, COUNT).ess, COUNT / 9.0, 0.1);
    assert_close(sap_mixing_of(x, COUNT).r_hat, 1, 0.002);
    for (size_t i = 0; i < COUNT / SAP_CHAINS; i++)
        x[i] += 1;
    const sap_mixing apart = sap_mixing_of(x, COUNT);
    assert_close(apart.r_hat, sqrt(1 + 1.5 / 7), 0.02);
    ck_assert_double_lt(apart.ess, 100);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_truth_ranks_uniformly_among_the_draws, 0, SAP_COUNT(calibrated));
    tcase_add_test(tests, four_clusters_agree_with_quadrature);
    tcase_add_test(tests, separation_under_a_vague_prior_agrees_with_a_grid);
    tcase_add_test(tests, the_seed_decides_the_draws_and_threads_do_not);
    tcase_add_test(tests, mixing_is_measured);
}
