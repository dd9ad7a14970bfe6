#include "stats/mixed/glmm.h"

#include "stats/mixed/glmm_likelihood.h"

#include <gsl/gsl_sf_gamma.h>
#include <math.h>
#include <string.h>

static const double FIRST_SD = 0.7;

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

static bool is_peak_in_sd(const sap_glmm_likelihood *likelihood, const double *at)
{
    const size_t count = likelihood->scores.columns;
    const sap_matrix information = sap_matrix_new(likelihood->arena, count, count);
    (void)sap_glmm_evaluate(likelihood, at, SAP_NEW(likelihood->arena, double, count), information);
    return sap_row(information, count - 1)[count - 1] > -1e-8;
}

static sap_glmm_fit fit_from(const sap_glmm_likelihood *likelihood, sap_maximum best)
{
    const sap_glmm_data *data = likelihood->data;
    double constant = 0;
    for (size_t i = 0; !data->is_logistic && i < data->x.rows; i++)
        constant += (data->weights ? data->weights[i] : 1) * gsl_sf_lngamma(data->y[i] + 1);
    return (sap_glmm_fit){.converged = true,
                          .estimates = best.at,
                          .covariance = best.covariance,
                          .scores = likelihood->scores,
                          .minus2ll = 2 * (constant - best.log_likelihood),
                          .fitted = likelihood->fitted};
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
    double *start = SAP_NEW(arena, double, last + 1);
    if (data->start)
        memcpy(start, data->start, last * sizeof(double));
    sap_glmm_likelihood at_zero = sap_glmm_likelihood_of(arena, data, 1);
    const sap_maximum plain =
        sap_newton(arena, &(sap_likelihood){last + 1, &at_zero, evaluate_at_zero}, start);
    if (plain.status != SAP_NEWTON_CONVERGED)
        return (sap_glmm_fit){0};

    sap_glmm_likelihood likelihood = sap_glmm_likelihood_of(arena, data, data->points);
    const sap_maximum best = maximise(&likelihood, plain.at);
    if (best.log_likelihood <= plain.log_likelihood + 1e-8 && is_peak_in_sd(&at_zero, plain.at)) {
        sap_row(plain.covariance, last)[last] = 0;
        return fit_from(&at_zero, plain);
    }
    if (best.status != SAP_NEWTON_CONVERGED)
        return (sap_glmm_fit){0};
    sap_glmm_fit fit = fit_from(&likelihood, best);
    if (data->points > 1 && !data->likelihood_only) {
        sap_glmm_likelihood finer = sap_glmm_likelihood_of(arena, data, 2 * data->points);
        fit.is_rough = sap_glmm_is_rough(arena, &(sap_likelihood){last + 1, &finer, evaluate}, best);
    }
    return fit;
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
