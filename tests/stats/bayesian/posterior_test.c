#include "stats/bayesian/posterior.h"
#include "stats/bayesian/trapezoid.h"
#include "stats/core/distributions.h"
#include "support/suite.h"

enum { ROWS = 8 };
static const double Y[ROWS] = {3, 5, 10, 9, 4, 8, 1, 0};

static sap_posterior_data mean_only(const double *y, const double prior[2], double scale)
{
    const sap_matrix x = sap_matrix_new(arena, ROWS, 1);
    for (size_t i = 0; i < ROWS; i++)
        x.cells[i] = 1;
    return (sap_posterior_data){
        .x = x, .y = y, .prior_means = prior, .prior_sds = prior + 1, .sd_df = 3, .sd_scale = scale};
}

static sap_mixture margin_of(const sap_posterior_data *data)
{
    sap_posterior posterior;
    ck_assert(sap_posterior_of(arena, data, &posterior));
    return sap_posterior_margin(arena, &posterior, (double[]){1});
}

/* Flat in the mean and in sigma, the posterior is t on n - 2 df. The sum of squares about 5 is 96. */
START_TEST(flat_priors_give_a_t_distribution)
{
    const sap_posterior_data data = mean_only(Y, (double[]){0, 1e8}, 1e8);
    const sap_mixture mean = margin_of(&data);
    const double scale = sqrt(96.0 / 6 / ROWS);
    assert_close(mean.mean, 5, 1e-9);
    assert_close(mean.sd, scale * sqrt(6.0 / 4), 1e-7);
    assert_close(sap_mixture_above(&mean, 9), sap_t_two_sided(4 / scale, 6) / 2, 1e-7);
    assert_close(sap_mixture_quantile(&mean, 0.975), 5 + scale * sap_t_inverse(0.975, 6), 1e-7);
}
END_TEST

static double half_t_kernel(double sd)
{
    return pow(1 + sd * sd / (3 * 2 * 2), -2);
}

/* The four pairs have means 4, 9.5, 6 and 0.5, and 11 as their sum of squares within. The second prior is in
 * conflict with the data, which gives the posterior two peaks. */
START_TEST(a_random_intercept_agrees_with_a_plain_grid)
{
    const double prior[2] = {_i ? -25 : 2, 6};
    sap_posterior_data data = mean_only(Y, prior, 2);
    data.group_count = 4;
    data.group_of = (size_t[]){0, 0, 1, 1, 2, 2, 3, 3};
    double total = 0, first = 0, above = 0;
    for (int i = -30; i < 90; i++)
        for (int j = -200; j < 90; j++) {
            const double sigma = exp(i / 10.0), tau = exp(j / 10.0);
            const double of_pair = tau * tau + sigma * sigma / 2, of_mean = of_pair / 4 + prior[1] * prior[1];
            const double squares = 11 / (sigma * sigma) + 42.5 / of_pair + pow(5 - prior[0], 2) / of_mean;
            const double weight = half_t_kernel(sigma) * half_t_kernel(tau) * tau * pow(sigma, -3) *
                                  pow(of_pair, -1.5) / sqrt(of_mean) * exp(-squares / 2);
            const double shrink = prior[1] * prior[1] / of_mean, mean = prior[0] + shrink * (5 - prior[0]);
            total += weight;
            first += weight * mean;
            above += weight * sap_normal_upper((3 - mean) / sqrt(shrink * of_pair / 4));
        }
    const sap_mixture mean = margin_of(&data);
    assert_close(mean.mean, first / total, 1e-6);
    assert_close(sap_mixture_above(&mean, 3), above / total, 1e-6);
}
END_TEST

START_TEST(an_exact_fit_has_no_posterior)
{
    sap_posterior posterior;
    sap_posterior_data data = mean_only((double[]){2, 2, 2, 2, 2, 2, 2, 2}, (double[]){0, 10}, 1);
    ck_assert(!sap_posterior_of(arena, &data, &posterior));
    data.y = (double[]){1, 1, 2, 2, 4, 4, 7, 7};
    data.group_count = 4;
    data.group_of = (size_t[]){0, 0, 1, 1, 2, 2, 3, 3};
    ck_assert(!sap_posterior_of(arena, &data, &posterior));
}
END_TEST

static double peak(double x, void *width)
{
    const double z = (x - 3.37) / *(double *)width;
    return -z * z / 2 - log(*(double *)width);
}

START_TEST(the_trapezoid_rule_fits_a_peak_of_any_width)
{
    double width = (double[]){8, 0.3, 1e-4}[_i];
    const sap_quadrature q = sap_trapezoid(arena, &(sap_density){peak, &width, -1, 1, .step = 1});
    assert_close(q.log_integral, log(sqrt(2 * M_PI)), 1e-8);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, flat_priors_give_a_t_distribution);
    tcase_add_loop_test(tests, a_random_intercept_agrees_with_a_plain_grid, 0, 2);
    tcase_add_test(tests, an_exact_fit_has_no_posterior);
    tcase_add_loop_test(tests, the_trapezoid_rule_fits_a_peak_of_any_width, 0, 3);
}
