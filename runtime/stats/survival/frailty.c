/* The parameters are the fit's, then each group's log frailty. There may be a group for each subject, so the
 * information is never formed: its product with a vector takes one pass over the rows, and conjugate
 * gradients need no more. */
#include "stats/survival/frailty.h"

#include "stats/core/rising.h"
#include "stats/core/roots.h"

#include <string.h>

enum { MOST_STEPS = 100, MOST_HALVINGS = 40, MOST_DIRECTIONS = 1000 };
static const double SETTLED = 1e-20, ROUGHLY = 1e-10, CLOSELY = 1e-22; /* of squared lengths */
static const double ROUNDING = 1e-11;

/* Over the denominators of one set: the sums of g^i / denominator^2, where g is the share of its failures
 * that Efron's method has taken out. */
typedef struct {
    double of_power[3];
} moments;

typedef struct {
    sap_arena *arena;
    sap_risk_sets sets;
    sap_matrix x;
    bool is_efron;
    const size_t *group_of;
    size_t count;         /* of parameters */
    const double *events; /* at each group's parameter */
    double shape;         /* 1 / variance */

    /* At `at`. */
    double *at, *score, *diagonal;
    double *risks, *expected; /* of each row */
    moments *moments;

    double *by_row, *summed, *by_set, *spared; /* room */
} frailty;

static size_t place_of(const frailty *f, size_t row)
{
    return f->x.columns + f->group_of[row];
}

static double predictor(const frailty *f, size_t row, const double *at)
{
    return sap_dot(sap_row(f->x, row), at, f->x.columns) + at[place_of(f, row)];
}

static void add_row(const frailty *f, size_t row, double scale, double *to)
{
    sap_add_scaled(to, scale, sap_row(f->x, row), f->x.columns);
    to[place_of(f, row)] += scale;
}

static double total_failing(const frailty *f, const sap_risk_set *set, const double *of_row)
{
    double total = 0;
    for (size_t i = set->failed; i < set->end; i++)
        total += of_row[f->sets.rows[i]];
    return total;
}

/* Fills `summed` with each row's total of `by_set`, less what it is spared where it fails. */
static void expose(const frailty *f)
{
    sap_total_by_row(f->sets, f->by_set, f->summed);
    SAP_EACH(set, f->sets)
        for (size_t i = set->failed; i < set->end; i++)
            f->summed[f->sets.rows[i]] -= f->spared[set - f->sets.items];
}

/* Turns each set's total risk into its hazard, and returns the log of the denominators. */
static double take_hazards(const frailty *f)
{
    double logs = 0;
    for (size_t k = 0; k < f->sets.count; k++) {
        const sap_risk_set *set = &f->sets.items[k];
        const double all = f->by_set[k], failing = total_failing(f, set, f->risks);
        const size_t failures = set->end - set->failed, parts = f->is_efron ? failures : 1;
        const double weight = (double)failures / (double)parts;
        f->moments[k] = (moments){0};
        f->by_set[k] = f->spared[k] = 0;
        for (size_t part = 0; part < parts; part++) {
            const double gone = (double)part / (double)parts, total = all - gone * failing;
            logs += weight * log(total);
            f->by_set[k] += weight / total;
            f->spared[k] += weight * gone / total;
            f->moments[k].of_power[0] += weight / (total * total);
            f->moments[k].of_power[1] += weight * gone / (total * total);
            f->moments[k].of_power[2] += weight * gone * gone / (total * total);
        }
    }
    return logs;
}

/* The penalised log likelihood. */
static double evaluate(const frailty *f)
{
    memset(f->score, 0, f->count * sizeof *f->score);
    memset(f->diagonal, 0, f->count * sizeof *f->diagonal);
    for (size_t row = 0; row < f->x.rows; row++)
        f->risks[row] = exp(predictor(f, row, f->at));
    sap_total_by_set(f->sets, f->risks, f->by_set);
    double value = -take_hazards(f);
    expose(f);
    SAP_EACH(set, f->sets) {
        for (size_t i = set->joined; i < set->end; i++) {
            const size_t row = f->sets.rows[i];
            const double expected = f->expected[row] = f->risks[row] * f->summed[row];
            value += i >= set->failed ? predictor(f, row, f->at) : 0;
            add_row(f, row, (i >= set->failed) - expected, f->score);
            f->diagonal[place_of(f, row)] += expected;
            for (size_t j = 0; j < f->x.columns; j++)
                f->diagonal[j] += expected * sap_row(f->x, row)[j] * sap_row(f->x, row)[j];
        }
    }
    for (size_t g = f->x.columns; g < f->count; g++) {
        value += f->shape * (f->at[g] - expm1(f->at[g]));
        f->score[g] -= f->shape * expm1(f->at[g]);
        f->diagonal[g] += f->shape * exp(f->at[g]);
    }
    return value;
}

static void times_information(const frailty *f, const double *v, double *product)
{
    for (size_t j = 0; j < f->count; j++)
        product[j] = j < f->x.columns ? 0 : f->shape * exp(f->at[j]) * v[j];
    for (size_t row = 0; row < f->x.rows; row++)
        f->by_row[row] = f->risks[row] * predictor(f, row, v);
    sap_total_by_set(f->sets, f->by_row, f->by_set);
    for (size_t k = 0; k < f->sets.count; k++) {
        const double all = f->by_set[k], failing = total_failing(f, &f->sets.items[k], f->by_row),
                     *m = f->moments[k].of_power;
        f->by_set[k] = m[0] * all - m[1] * failing;
        f->spared[k] = m[1] * all - m[2] * failing;
    }
    expose(f);
    for (size_t row = 0; row < f->x.rows; row++)
        add_row(f, row, f->expected[row] * predictor(f, row, v) - f->risks[row] * f->summed[row], product);
}

/* information^-1 target, by conjugate gradients scaled by the diagonal. False if they did not settle. */
static bool solve(const frailty *f, const double *target, double tolerance, double *solution)
{
    const sap_mark mark = sap_arena_mark(f->arena);
    double *residual = SAP_COPY(f->arena, double, target, f->count),
           *direction = SAP_NEW(f->arena, double, f->count), *product = SAP_NEW(f->arena, double, f->count);
    memset(solution, 0, f->count * sizeof *solution);
    double first = 0, size = INFINITY;
    for (int i = 0; i < MOST_DIRECTIONS; i++) {
        const double before = size;
        size = 0;
        for (size_t j = 0; j < f->count; j++)
            size += residual[j] * residual[j] / f->diagonal[j];
        first = i ? first : size;
        if (!(size > tolerance * first))
            break;
        for (size_t j = 0; j < f->count; j++)
            direction[j] = residual[j] / f->diagonal[j] + size / before * direction[j];
        times_information(f, direction, product);
        const double length = size / sap_dot(direction, product, f->count);
        sap_add_scaled(solution, length, direction, f->count);
        sap_add_scaled(residual, -length, product, f->count);
    }
    sap_arena_release(f->arena, mark);
    return size <= tolerance * first;
}

/* Newton's method from where the last maximum was. Returns the maximum, or NaN. */
static double maximise(frailty *f, double log_variance)
{
    f->shape = exp(-log_variance);
    double *step = SAP_NEW(f->arena, double, f->count), value = evaluate(f);
    for (int steps = 0; steps < MOST_STEPS; steps++) {
        (void)solve(f, f->score, ROUGHLY, step);
        if (fabs(sap_dot(step, f->score, f->count)) < SETTLED * (double)f->count)
            return value;
        const double floor = value - ROUNDING * (1 + fabs(value));
        sap_add_scaled(f->at, 1, step, f->count);
        value = evaluate(f);
        for (int halvings = 1; !(isfinite(value) && value >= floor); halvings++) {
            if (halvings > MOST_HALVINGS)
                return NAN;
            sap_add_scaled(f->at, -ldexp(1, -halvings), step, f->count);
            value = evaluate(f);
        }
    }
    return NAN;
}

/* The marginal log likelihood, with the constant that makes it the partial one at a variance of 0. */
static double marginal(frailty *f, double log_variance)
{
    double value = maximise(f, log_variance);
    for (size_t g = f->x.columns; g < f->count; g++) {
        const double d = f->events[g];
        value += d + sap_rising_factorial(f->shape, d).log + d * log_variance -
                 (f->shape + d) * log1p(d / f->shape);
    }
    return value;
}

/* Its slope in the log of the variance. */
static double slope(double log_variance, const void *context)
{
    frailty *f = *(frailty *const *)context;
    double total = isnan(maximise(f, log_variance)) ? NAN : 0;
    for (size_t g = f->x.columns; g < f->count; g++)
        total += f->at[g] - expm1(f->at[g]) - log1p(f->events[g] / f->shape) +
                 sap_rising_factorial(f->shape, f->events[g]).reciprocals;
    return -f->shape * total;
}

/* The log variance of the highest peak that is above `floor`: -infinity if there is none, infinity if the
 * likelihood rises without end, and NaN on failure. */
static double best_log_variance(frailty *f, double floor)
{
    static const double grid[] = {1e-6, 1e-2, 0.1, 0.3, 1, 3, 10, 30, 100};
    const sap_equation equation = {slope, &f, 1e-9};
    double best = -INFINITY, before = 0;
    for (size_t i = 0; i < SAP_COUNT(grid); i++) {
        const double now = slope(log(grid[i]), &f);
        if (isnan(now))
            return before < 0 ? best : NAN;
        if (i && before > 0 && now <= 0) {
            const double peak = sap_root(equation, log(grid[i - 1]), log(grid[i])),
                         height = marginal(f, peak);
            if (isnan(height))
                return NAN;
            best = height > floor ? peak : best;
            floor = fmax(floor, height);
        }
        before = now;
    }
    return before > 0 && marginal(f, log(grid[SAP_COUNT(grid) - 1])) > floor ? INFINITY : best;
}

static frailty frailty_of(sap_arena *arena, const sap_cox_fit *fit, const size_t *group_of,
                          size_t group_count)
{
    const size_t rows = fit->model.fixed.rows, sets = fit->sets.count,
                 count = fit->model.fixed.columns + group_count;
    double *events = SAP_NEW(arena, double, count);
    const frailty f = {
        arena,
        fit->sets,
        fit->model.fixed,
        fit->model.ties == SAP_COX_EFRON,
        group_of,
        count,
        events,
        .at = SAP_NEW(arena, double, count),
        .score = SAP_NEW(arena, double, count),
        .diagonal = SAP_NEW(arena, double, count),
        .risks = SAP_NEW(arena, double, rows),
        .expected = SAP_NEW(arena, double, rows),
        .moments = SAP_NEW(arena, moments, sets),
        .by_row = SAP_NEW(arena, double, rows),
        .summed = SAP_NEW(arena, double, rows),
        .by_set = SAP_NEW(arena, double, sets),
        .spared = SAP_NEW(arena, double, sets),
    };
    sap_add_scaled(f.at, 1, fit->at, f.x.columns);
    SAP_EACH(set, f.sets)
        for (size_t i = set->failed; i < set->end; i++)
            events[place_of(&f, f.sets.rows[i])]++;
    return f;
}

double sap_add_frailty(sap_arena *arena, sap_cox_fit *fit, const size_t *group_of, size_t group_count)
{
    frailty f = frailty_of(arena, fit, group_of, group_count);
    const double log_variance = best_log_variance(&f, fit->log_likelihood);
    if (!isfinite(log_variance)) {
        if (!(log_variance < 0))
            fit->status = isnan(log_variance) ? SAP_COX_NOT_CONVERGED : SAP_COX_INFINITE_FRAILTY;
        return exp(log_variance);
    }
    fit->log_likelihood = marginal(&f, log_variance);
    fit->at = f.at;
    fit->coefficients = sap_apply(arena, fit->basis, f.at);
    double *unit = SAP_NEW(arena, double, f.count), *column = SAP_NEW(arena, double, f.count);
    for (size_t j = 0; j < f.x.columns; j++) {
        unit[j] = 1;
        if (!solve(&f, unit, CLOSELY, column) || isnan(fit->log_likelihood))
            fit->status = SAP_COX_NOT_CONVERGED;
        unit[j] = 0;
        memcpy(sap_row(fit->covariance, j), column, f.x.columns * sizeof *column);
    }
    sap_mirror(fit->covariance);
    return exp(log_variance);
}
