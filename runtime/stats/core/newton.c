/* Progress is measured by the decrement, score' information^-1 score: the squared length of the step in
 * standard errors. Near a maximum each step squares it. Where the likelihood only levels off, each step
 * divides it by about e, and that is how the two are told apart. */
#include "stats/core/newton.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 200, MOST_HALVINGS = 50, MOST_RAISES = 40, SLOW_STEPS = 5 };
static const double NEGLIGIBLE = 1e-18;
static const double SMALL = 1e-11;
static const double SLOW_RATIO = 0.1;
static const double ROUNDING = 1e-11;

typedef struct {
    const sap_likelihood *likelihood;
    double *score, *trial;
    sap_matrix information, factor;
    sap_maximum best;
} search;

static double evaluate(search *s, const double *at)
{
    const size_t count = s->likelihood->count;
    memset(s->score, 0, count * sizeof(double));
    memset(s->information.cells, 0, count * count * sizeof(double));
    return s->likelihood->evaluate(s->likelihood->context, at, s->score, s->information);
}

static bool factor_with_ridge(search *s, double ridge)
{
    const size_t count = s->factor.rows;
    memcpy(s->factor.cells, s->information.cells, count * count * sizeof(double));
    for (size_t j = 0; j < count; j++) {
        double *diagonal = sap_row(s->factor, j) + j;
        *diagonal += ridge * (*diagonal != 0 ? fabs(*diagonal) : 1);
    }
    return sap_cholesky(s->factor) == count;
}

/* Returns the decrement. */
static double choose_step(search *s, bool *is_definite)
{
    const size_t count = s->factor.rows;
    *is_definite = factor_with_ridge(s, 0);
    double ridge = 1e-8;
    for (int i = 0; !*is_definite && !factor_with_ridge(s, ridge); i++) {
        if (i == MOST_RAISES)
            return NAN;
        ridge *= 8;
    }
    memcpy(s->best.step, s->score, count * sizeof(double));
    sap_cholesky_solve(s->factor, s->best.step);
    return sap_dot(s->best.step, s->score, count);
}

static bool climb(search *s)
{
    const size_t count = s->likelihood->count;
    const double floor = s->best.log_likelihood - ROUNDING * (1 + fabs(s->best.log_likelihood));
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        memcpy(s->trial, s->best.at, count * sizeof(double));
        sap_add_scaled(s->trial, ldexp(1, -halvings), s->best.step, count);
        const double value = evaluate(s, s->trial);
        if (isfinite(value) && value >= floor) {
            memcpy(s->best.at, s->trial, count * sizeof(double));
            s->best.log_likelihood = value;
            return true;
        }
    }
    return false;
}

static sap_newton_status iterate(search *s)
{
    double previous = INFINITY;
    int slow_steps = 0;
    for (int steps = 0; steps < MOST_STEPS; steps++) {
        bool is_definite;
        const double decrement = choose_step(s, &is_definite);
        if (!isfinite(decrement))
            break;
        const bool is_stalled = decrement < SMALL && decrement >= 0.9 * previous;
        slow_steps = decrement > SLOW_RATIO * previous ? slow_steps + 1 : 0;
        if (decrement < SMALL && slow_steps >= SLOW_STEPS)
            return SAP_NEWTON_UNBOUNDED;
        if (decrement < NEGLIGIBLE || is_stalled)
            return is_definite ? SAP_NEWTON_CONVERGED : SAP_NEWTON_SINGULAR;
        if (!climb(s))
            break;
        previous = decrement;
    }
    return SAP_NEWTON_FAILED;
}

sap_maximum sap_newton(sap_arena *arena, const sap_likelihood *likelihood, const double *start)
{
    const size_t count = likelihood->count;
    search s = {
        .likelihood = likelihood,
        .score = SAP_NEW(arena, double, count),
        .trial = SAP_NEW(arena, double, count),
        .information = sap_matrix_new(arena, count, count),
        .factor = sap_matrix_new(arena, count, count),
        .best.at = start ? SAP_COPY(arena, double, start, count) : SAP_NEW(arena, double, count),
        .best.step = SAP_NEW(arena, double, count),
    };
    s.best.log_likelihood = evaluate(&s, s.best.at);
    s.best.status = isfinite(s.best.log_likelihood) ? iterate(&s) : SAP_NEWTON_FAILED;
    (void)factor_with_ridge(&s, 0);
    s.best.covariance = sap_cholesky_inverse(arena, s.factor);
    return s.best;
}
