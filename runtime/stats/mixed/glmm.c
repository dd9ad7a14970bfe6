#include "stats/mixed/glmm.h"

#include "stats/core/newton.h"
#include "stats/mixed/arrangement.h"
#include "stats/mixed/glmm_likelihood.h"

#include <gsl/gsl_sf_gamma.h>
#include <math.h>
#include <string.h>

static const double FIRST_SD = 0.7;
/* A rule is too rough if one of twice the size moves the estimates by this many standard errors. */
static const double ROUGH = 0.05;

static sap_glmm_likelihood likelihood_with(sap_arena *arena, const sap_glmm_data *data, const size_t *order,
                                           size_t points)
{
    return (sap_glmm_likelihood){arena,
                                 data,
                                 sap_hermite_rule_of(arena, points),
                                 order,
                                 SAP_NEW(arena, double, data->group_count),
                                 SAP_NEW(arena, double, data->x.rows),
                                 sap_matrix_new(arena, data->group_count, data->x.columns + 1)};
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    return sap_glmm_evaluate(context, at, score, information);
}

/* The likelihood is even in the SD, so at zero its score and its mixed derivatives vanish. Any positive
 * curvature then holds it there. */
static double evaluate_at_zero(void *context, const double *at, double *score, sap_matrix information)
{
    const double value = sap_glmm_evaluate(context, at, score, information);
    const size_t last = information.rows - 1;
    memset(sap_row(information, last), 0, last * sizeof(double));
    sap_row(information, last)[last] = 1;
    score[last] = 0;
    return value;
}

typedef struct {
    double *score;
    sap_matrix information;
} derivatives;

static derivatives derivatives_at(const sap_glmm_likelihood *likelihood, const double *at)
{
    const size_t count = likelihood->scores.columns;
    const derivatives d = {SAP_NEW(likelihood->arena, double, count),
                           sap_matrix_new(likelihood->arena, count, count)};
    (void)sap_glmm_evaluate(likelihood, at, d.score, d.information);
    return d;
}

static sap_glmm_fit fit_from(const sap_glmm_likelihood *likelihood, sap_maximum best, const char *caution)
{
    const sap_glmm_data *data = likelihood->data;
    double constant = 0;
    for (size_t i = 0; !data->is_logistic && i < data->x.rows; i++)
        constant += (data->weights ? data->weights[i] : 1) * gsl_sf_lngamma(data->y[i] + 1);
    return (sap_glmm_fit){NULL,
                          caution,
                          best.at,
                          best.covariance,
                          likelihood->scores,
                          2 * (constant - best.log_likelihood),
                          likelihood->fitted};
}

static sap_glmm_fit fit_at_zero(const sap_glmm_likelihood *likelihood, sap_maximum plain, const char *caution)
{
    const size_t last = plain.covariance.rows - 1;
    sap_row(plain.covariance, last)[last] = 0;
    return fit_from(likelihood, plain, caution);
}

typedef struct {
    bool has_pair;     /* some group has two rows */
    bool has_contrast; /* ... whose outcomes differ */
} agreement;

static agreement agreement_within_groups(const sap_glmm_data *data, const size_t *order)
{
    agreement found = {0};
    for (size_t i = 1; i < data->x.rows; i++)
        if (data->group_of[order[i]] == data->group_of[order[i - 1]]) {
            found.has_pair = true;
            found.has_contrast |= data->y[order[i]] != data->y[order[i - 1]];
        }
    return found;
}

static bool rule_is_rough(const sap_glmm_likelihood *used, sap_maximum best)
{
    const sap_glmm_likelihood finer =
        likelihood_with(used->arena, used->data, used->order, 2 * used->rule.count);
    const double *score = derivatives_at(&finer, best.at).score;
    return !(sap_dot(score, sap_apply(used->arena, best.covariance, score), best.covariance.rows) <
             ROUGH * ROUGH);
}

static sap_maximum maximise(sap_glmm_likelihood *likelihood, const double *coefficients)
{
    const size_t last = likelihood->data->x.columns;
    const sap_likelihood function = {last + 1, likelihood, evaluate};
    double *start = SAP_COPY(likelihood->arena, double, coefficients, last + 1);
    start[last] = FIRST_SD;
    const sap_maximum best = sap_newton(likelihood->arena, &function, start);
    if (best.status != SAP_NEWTON_CONVERGED || best.at[last] >= 0)
        return best;
    best.at[last] = -best.at[last];
    return sap_newton(likelihood->arena, &function, best.at);
}

sap_glmm_fit sap_fit_glmm(sap_arena *arena, const sap_glmm_data *data)
{
    const size_t last = data->x.columns;
    const size_t *order =
        sap_sort_by_part(arena, (sap_partition){data->group_count, data->group_of}, NULL, data->x.rows);
    const agreement within = agreement_within_groups(data, order);
    if (data->is_logistic && within.has_pair && !within.has_contrast)
        return (sap_glmm_fit){.failure =
                                  "the outcome never varies within a group, so the variance of the random "
                                  "intercept has no finite estimate"};

    double *start = SAP_NEW(arena, double, last + 1);
    if (data->start)
        memcpy(start, data->start, last * sizeof(double));
    sap_glmm_likelihood at_zero = likelihood_with(arena, data, order, 1);
    const sap_maximum plain =
        sap_newton(arena, &(sap_likelihood){last + 1, &at_zero, evaluate_at_zero}, start);
    if (plain.status != SAP_NEWTON_CONVERGED)
        return (sap_glmm_fit){.failure = "the fit did not converge"};
    if (data->is_logistic && !within.has_pair)
        return fit_at_zero(&at_zero, plain,
                           "no group has two rows, so the random intercept's variance is held at zero");

    sap_glmm_likelihood likelihood = likelihood_with(arena, data, order, data->points);
    const sap_maximum best = maximise(&likelihood, plain.at);
    const bool zero_is_a_peak = sap_row(derivatives_at(&at_zero, plain.at).information, last)[last] > -1e-8;
    if (zero_is_a_peak && best.log_likelihood <= plain.log_likelihood + 1e-8)
        return fit_at_zero(&at_zero, plain, "the variance of the random intercept is estimated at zero");
    if (best.status != SAP_NEWTON_CONVERGED)
        return (sap_glmm_fit){.failure = "the fit did not converge"};
    const bool is_rough = data->points > 1 && rule_is_rough(&likelihood, best);
    return fit_from(&likelihood, best,
                    is_rough ? "the estimates change with the number of quadrature points" : NULL);
}

/* The trapezoid rule converges geometrically here, at a rate set by the poles of the logistic function. */
sap_marginal_risk sap_marginal_risk_at(double eta, double sd)
{
    const double step = fmax(0.6 / fmax(sd, 1), 1e-4);
    const int reach = (int)ceil((8 + fmin(sd, 8)) / step);
    sap_marginal_risk sum = {0};
    double total = 0;
    for (int k = -reach; k <= reach; k++) {
        const double u = k * step;
        const double weight = exp(-u * u / 2);
        const double odds = exp(-fabs(eta + sd * u));
        const double slope = weight * odds / ((1 + odds) * (1 + odds));
        sum.risk += weight * (eta + sd * u > 0 ? 1 : odds) / (1 + odds);
        sum.by_eta += slope;
        sum.by_sd += slope * u;
        total += weight;
    }
    return (sap_marginal_risk){sum.risk / total, sum.by_eta / total, sum.by_sd / total};
}
