/* The likelihood is concave in the coefficients over the scale, and the scale's reciprocal, so it is
 * maximised in those. */
#include "stats/survival/failure_time.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_erf.h>

/* A scale below this has only been stopped from reaching 0 by rounding. */
static const double LEAST_SCALE = 1e-7;
static const double FAR_TAIL = -30; /* a normal hazard below this is 0 */

typedef struct {
    const sap_follow_up *follow_up;
    sap_failure_distribution distribution;
    sap_tall x;
    const bool *separated;
    const double *logs; /* of the times, less `centre` */
} model;

/* The log density, or the log survival, of a standard error z; its slope; and minus its curvature. */
typedef struct {
    double value, slope, bend;
} contribution;

static contribution contribution_of(sap_failure_distribution distribution, double z, bool failed)
{
    if (distribution == SAP_FAILURE_LOG_NORMAL) {
        if (failed)
            return (contribution){-(z * z + M_LN2 + M_LNPI) / 2, -z, 1};
        const double hazard = z > FAR_TAIL ? gsl_sf_hazard(z) : 0;
        return (contribution){gsl_sf_log_erfc(z / M_SQRT2) - M_LN2, -hazard, hazard * (hazard - z)};
    }
    if (distribution == SAP_FAILURE_LOG_LOGISTIC) {
        const double p = 1 / (1 + exp(-z)), q = 1 / (1 + exp(z)),
                     softplus = fmax(z, 0) + log1p(exp(-fabs(z)));
        return failed ? (contribution){z - 2 * softplus, q - p, 2 * p * q}
                      : (contribution){-softplus, -p, p * q};
    }
    const double hazard = exp(z);
    return (contribution){(failed ? z : 0) - hazard, failed - hazard, hazard};
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const model *m = context;
    const size_t last = sap_tall_width(m->x), count = information.rows;
    const double precision = count > last ? at[last] : 1;
    double value = 0, events = 0;
    for (size_t row = 0; row < m->x.dense.rows; row++) {
        if (m->separated[row])
            continue;
        const bool failed = m->follow_up->events[row] == SAP_YES;
        const double z = precision * m->logs[row] - sap_tall_dot(m->x, row, at);
        if (!isfinite(z))
            return NAN;
        const contribution c = contribution_of(m->distribution, z, failed);
        value += c.value;
        events += failed;
        sap_tall_add(score, -c.slope, m->x, row);
        sap_tall_add_outer(information, c.bend, m->x, row);
        if (count > last) {
            score[last] += c.slope * m->logs[row];
            sap_tall_add(sap_row(information, last), -c.bend * m->logs[row], m->x, row);
            sap_row(information, last)[last] += c.bend * m->logs[row] * m->logs[row];
        }
    }
    if (count > last) {
        score[last] += events / precision;
        sap_row(information, last)[last] += events / (precision * precision);
    }
    return value + events * log(precision);
}

/* The censored rows whose times the likelihood would make infinite. */
static const bool *separated_rows(sap_arena *arena, const sap_follow_up *follow_up, sap_tall x)
{
    bool *failed = SAP_NEW(arena, bool, follow_up->count),
         *separated = SAP_NEW(arena, bool, follow_up->count);
    for (size_t row = 0; row < follow_up->count; row++)
        failed[row] = follow_up->events[row] == SAP_YES;
    sap_find_separated_rows(arena, x, failed, separated);
    return separated;
}

/* The log of the mean time under a constant hazard, which is where the search starts. */
static double centre_of(const sap_follow_up *follow_up)
{
    double total = 0, events = 0;
    for (size_t row = 0; row < follow_up->count; row++) {
        total += follow_up->times[row];
        events += follow_up->events[row] == SAP_YES;
    }
    return log(total / events);
}

sap_likelihood_fit sap_fit_failure_times(sap_arena *arena, const sap_follow_up *follow_up, sap_tall x,
                                         sap_failure_distribution distribution, double *scale)
{
    sap_likelihood_fit fit = {.separated = separated_rows(arena, follow_up, x)};
    fit.part = sap_finite_part_of_tall(arena, x, fit.separated);
    const sap_tall unit = sap_columns_of_part(&fit.part);
    const size_t rank = sap_tall_width(unit), count = rank + (distribution != SAP_FAILURE_EXPONENTIAL);
    const double centre = centre_of(follow_up);
    double *logs = SAP_NEW(arena, double, x.dense.rows), *start = SAP_NEW(arena, double, rank + 1),
           jacobian = 0;
    fit.parameters = SAP_NEW(arena, double, rank);
    for (size_t row = 0; row < x.dense.rows; row++) {
        logs[row] = log(follow_up->times[row]) - centre;
        jacobian += follow_up->events[row] == SAP_YES ? logs[row] + centre : 0;
        sap_tall_add(fit.parameters, centre, unit, row);
    }
    start[rank] = 1;
    model m = {follow_up, distribution, unit, fit.separated, logs};
    const sap_maximum best = sap_newton(arena, &(sap_likelihood){count, &m, evaluate}, start);
    *scale = count > rank ? 1 / best.at[rank] : 1;
    fit.at_edge = *scale < LEAST_SCALE;
    fit.converged = best.status == SAP_NEWTON_CONVERGED && !fit.at_edge;

    const sap_matrix change = sap_matrix_new(arena, rank, count);
    for (size_t j = 0; j < rank; j++) {
        fit.parameters[j] += best.at[j] * *scale;
        sap_row(change, j)[j] = *scale;
        if (count > rank)
            sap_row(change, j)[rank] = -best.at[j] * *scale * *scale;
    }
    fit.coefficients = sap_apply(arena, fit.part.basis, fit.parameters);
    fit.covariance = sap_congruent(arena, change, best.covariance);
    fit.minus2ll = -2 * (best.log_likelihood - jacobian);
    return fit;
}
