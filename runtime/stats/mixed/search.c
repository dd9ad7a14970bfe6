#include "stats/mixed/search_state.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 400, PATIENCE = 200, MOST_HALVINGS = 40, FINEST_DAMPING = 12, MANY_PARAMETERS = 100 };

/* Of the decrement: the fall in -2 log likelihood that a step promises, doubled. */
static const double NEWTON_BELOW = 1;
static const double TRUSTED_BELOW = 1e-7; /* the gain may be less than the likelihood's rounding */
static const double NEGLIGIBLE = 1e-15;
static const double WEAR = 0.02; /* old Hessians serve while each step leaves less than this share */

/* ---- The intercept and the slope ---- */

/* The eigenvalues of a symmetric 2 by 2 matrix, and the direction of the larger. */
typedef struct {
    double larger, smaller, cosine, sine;
} axes;

static axes axes_of(double first, double off_diagonal, double second)
{
    const double radius = hypot((first - second) / 2, off_diagonal);
    const double angle = atan2(2 * off_diagonal, first - second) / 2;
    return (axes){(first + second) / 2 + radius, (first + second) / 2 - radius, cos(angle), sin(angle)};
}

static void make_semidefinite(double *g)
{
    const axes a = axes_of(g[0], g[1], g[2]);
    if (a.smaller >= 0)
        return;
    const double larger = fmax(a.larger, 0);
    g[0] = larger * a.cosine * a.cosine;
    g[1] = larger * a.cosine * a.sine;
    g[2] = larger * a.sine * a.sine;
}

/* Directions in which to move, one for each parameter. They are the parameters themselves, but that a slope's
 * three are taken in the axes of their matrix, where its bounds are simply those of two variances. */
typedef struct {
    sap_matrix directions;
    double *room; /* how far each may fall */
    bool *moves;
    double *gradient;
    sap_matrix expected, observed;
} chart;

static void turn_to_axes(const search *s, const double *gradient, chart *c)
{
    const size_t first = s->intercept;
    const double *g = s->theta + first;
    axes a = axes_of(g[0], g[1], g[2]);
    c->room[first] = a.larger;
    c->room[first + 2] = a.smaller > 1e-13 * a.larger ? a.smaller : 0;
    if (a.larger <= 0) /* then the way out, if any, is the steepest */
        a = axes_of(-gradient[first], -gradient[first + 1] / 2, -gradient[first + 2]);
    const double cc = a.cosine * a.cosine, cs = a.cosine * a.sine, ss = a.sine * a.sine;
    const double turned[3][3] = {{cc, cs, ss}, {-2 * cs, cc - ss, 2 * cs}, {ss, -cs, cc}};
    for (size_t i = 0; i < 3; i++)
        memcpy(sap_row(c->directions, first + i) + first, turned[i], sizeof turned[i]);
}

/* A matrix of rank one turns along a curve: its smaller variance must rise with the square of the turn. */
static void follow_boundary(const search *s, chart *c)
{
    const size_t first = s->intercept;
    if (c->room[first] <= 0) {
        c->moves[first + 1] = false;
    } else if (c->room[first + 2] == 0 && c->gradient[first + 2] > 0) {
        const double curvature = 2 * c->gradient[first + 2] / c->room[first];
        sap_row(c->expected, first + 1)[first + 1] += curvature;
        sap_row(c->observed, first + 1)[first + 1] += curvature;
    }
}

static chart chart_here(const search *s)
{
    const sap_mixed_slopes *slopes = &s->best.slopes;
    chart c = {.directions = sap_matrix_new(s->arena, s->count, s->count),
               .room = SAP_NEW(s->arena, double, s->count),
               .moves = SAP_NEW(s->arena, bool, s->count),
               .expected = slopes->expected,
               .observed = slopes->observed};
    for (size_t i = 0; i < s->count; i++) {
        sap_row(c.directions, i)[i] = 1;
        c.room[i] = is_bounded(s, i) ? s->theta[i] : INFINITY;
    }
    if (has_slope(s)) {
        turn_to_axes(s, slopes->gradient, &c);
        c.expected = sap_congruent(s->arena, c.directions, slopes->expected);
        c.observed = sap_congruent(s->arena, c.directions, slopes->observed);
    }
    c.gradient = sap_apply(s->arena, c.directions, slopes->gradient);
    for (size_t i = 0; i < s->count; i++)
        c.moves[i] = !s->fixed[i] && (c.room[i] > 0 || c.gradient[i] < 0);
    if (has_slope(s))
        follow_boundary(s, &c);
    if (s->slope_aliased)
        sap_mixed_drop_dependent(s->arena, c.expected, sap_mixed_diagonal(s->arena, c.expected), c.moves,
                                 sap_matrix_new(s->arena, s->count, s->count));
    return c;
}

/* ---- Steps ---- */

/* The Cholesky factor of the part that moves, with zeros for the rest. False if that is not definite. */
static bool factor_moving(sap_arena *arena, sap_matrix hessian, const bool *moves, sap_matrix *factor)
{
    *factor = sap_matrix_new(arena, hessian.rows, hessian.rows);
    size_t moving = 0;
    for (size_t i = 0; i < hessian.rows; i++) {
        moving += moves[i];
        for (size_t j = 0; moves[i] && j <= i; j++)
            sap_row(*factor, i)[j] = moves[j] ? sap_row(hessian, i)[j] : 0;
    }
    return sap_cholesky(*factor) == moving;
}

/* Returns the decrement, or NaN. What stands on its bound and would cross it is held. */
static double solve_step(const search *s, const chart *c, sap_matrix hessian, double *step)
{
    bool *moves = SAP_COPY(s->arena, bool, c->moves, s->count);
    for (bool again = true; again;) {
        sap_matrix factor;
        if (!factor_moving(s->arena, hessian, moves, &factor))
            return NAN;
        for (size_t i = 0; i < s->count; i++)
            step[i] = -c->gradient[i];
        sap_cholesky_solve(factor, step);
        again = false;
        for (size_t i = 0; i < s->count && !again; i++)
            if (c->room[i] <= 0 && step[i] < 0) {
                moves[i] = false;
                again = true;
            }
    }
    return -sap_dot(step, c->gradient, s->count);
}

static sap_matrix damped_hessian(const search *s, const chart *c, double damping)
{
    const sap_matrix hessian = sap_matrix_new(s->arena, s->count, s->count);
    sap_add_scaled(hessian.cells, 1 - damping, c->observed.cells, s->count * s->count);
    sap_add_scaled(hessian.cells, damping, c->expected.cells, s->count * s->count);
    return hessian;
}

/* Newton's step, with twice as much of the expected information mixed in as makes the Hessian definite. */
static double solve_damped_step(const search *s, const chart *c, double *step)
{
    double decrement = solve_step(s, c, c->observed, step);
    for (int power = -FINEST_DAMPING; isnan(decrement) && power < 0; power++) {
        const sap_mark mark = sap_arena_mark(s->arena);
        sap_matrix factor;
        if (power == -1 || factor_moving(s->arena, damped_hessian(s, c, ldexp(1, power)), c->moves, &factor))
            decrement = solve_step(s, c, damped_hessian(s, c, ldexp(2, power)), step);
        sap_arena_release(s->arena, mark);
    }
    return decrement;
}

/* Scoring is the safer far from the maximum, and Newton's method the quicker near it. Where outliers
 * make the expected information a poor guide scoring crawls, so in time it is given up. */
static double choose_step(const search *s, const chart *c, double *step)
{
    if (s->best.steps >= PATIENCE)
        return solve_damped_step(s, c, step);
    const double scoring = solve_step(s, c, c->expected, step);
    if (!(scoring < NEWTON_BELOW))
        return scoring;
    double *newton_step = SAP_NEW(s->arena, double, s->count);
    const double newton = solve_step(s, c, c->observed, newton_step);
    if (isnan(newton))
        return scoring;
    memcpy(step, newton_step, s->count * sizeof(double));
    return newton;
}

double sap_mixed_decrement(search s, double *gradient)
{
    s.best.slopes.gradient = gradient;
    const chart c = chart_here(&s);
    double *step = SAP_NEW(s.arena, double, s.count);
    const double scoring = solve_step(&s, &c, c.expected, step),
                 newton = solve_step(&s, &c, c.observed, step);
    return scoring > newton || isnan(scoring) ? scoring : newton;
}

static bool reaches_bound(const chart *c, const double *step, double length, size_t i)
{
    return length * step[i] <= -c->room[i] * (1 - 1e-12);
}

static double *moved(const search *s, const chart *c, const double *step, double length)
{
    double *theta = SAP_COPY(s->arena, double, s->theta, s->count);
    for (size_t i = 0; i < s->count; i++)
        sap_add_scaled(theta, reaches_bound(c, step, length, i) ? -c->room[i] : length * step[i],
                       sap_row(c->directions, i), s->count);
    if (!has_slope(s))
        return theta;
    if (reaches_bound(c, step, length, s->intercept) && reaches_bound(c, step, length, s->intercept + 2))
        memset(theta + s->intercept, 0, 3 * sizeof(double));
    make_semidefinite(theta + s->intercept);
    return theta;
}

/* Tries the whole step, then as much of it as reaches the first bound, then halves. */
static bool descend(search *s, const chart *c, const double *step, double decrement)
{
    double to_bound = 1;
    for (size_t i = 0; i < s->count; i++)
        if (step[i] < -c->room[i])
            to_bound = fmin(to_bound, -c->room[i] / step[i]);
    const double ceiling = s->best.point.minus2ll + (decrement < TRUSTED_BELOW ? 1e-4 : 0);
    double length = 1;
    s->met_singular = false;
    for (int tries = 0; tries < MOST_HALVINGS; tries++) {
        const sap_mark mark = sap_arena_mark(s->arena);
        const double *theta = moved(s, c, step, length);
        const double value = evaluate(s, s->restricted, theta).minus2ll;
        if (value <= ceiling) {
            memcpy(s->theta, theta, s->count * sizeof(double));
            return true;
        }
        sap_arena_release(s->arena, mark);
        s->met_singular |= !isfinite(value);
        length = length > to_bound ? fmax(to_bound, length / 2) : length / 2;
    }
    return false;
}

static sap_mixed_status conclude(search *s, const chart *c, bool expected_information)
{
    bool *inside = SAP_NEW(s->arena, bool, s->count);
    for (size_t i = 0; i < s->count; i++) {
        inside[i] = c->moves[i] && c->room[i] > 0;
        if (is_bounded(s, i) && s->theta[i] == 0 && s->best.states[i] == SAP_PARAMETER_FREE)
            s->best.states[i] = SAP_PARAMETER_AT_ZERO;
    }
    s->best.slope_is_singular = has_slope(s) && c->room[s->intercept + 2] == 0 && !s->slope_aliased;
    sap_matrix factor;
    if (!factor_moving(s->arena, c->observed, inside, &factor) ||
        (expected_information && !factor_moving(s->arena, c->expected, inside, &factor)))
        return SAP_MIXED_NOT_CONVERGED;
    const sap_matrix half = sap_congruent(s->arena, sap_transpose(s->arena, c->directions),
                                          sap_cholesky_inverse(s->arena, factor));
    sap_add_scaled(half.cells, 1, half.cells, s->count * s->count);
    s->best.theta_covariance = half;
    return SAP_MIXED_CONVERGED;
}

/* Under ML the rough expected information is exact, and a step of scoring needs no more. */
static bool rough_slopes_serve(search *s)
{
    if (s->restricted || s->blocks->outer || s->best.steps >= PATIENCE)
        return false;
    s->best.slopes = sap_mixed_slopes_of(s->arena, &s->best.point, SAP_ROUGH_HESSIANS);
    const chart c = chart_here(s);
    return solve_step(s, &c, c.expected, SAP_NEW(s->arena, double, s->count)) >= NEWTON_BELOW;
}

static sap_mixed_status iterate(search *s, bool expected_information)
{
    double previous = INFINITY;
    for (s->best.steps = 0; s->best.steps < MOST_STEPS; s->best.steps++) {
        const sap_mark mark = sap_arena_mark(s->arena);
        s->best.point = evaluate(s, s->restricted, s->theta);
        if (!isfinite(s->best.point.minus2ll))
            break;
        sap_mixed_invert(s->arena, &s->best.point);
        if (previous < NEWTON_BELOW || !rough_slopes_serve(s))
            s->best.slopes = sap_mixed_differentiate(s->arena, &s->best.point);
        const chart c = chart_here(s);
        double *step = SAP_NEW(s->arena, double, s->count);
        const double decrement = choose_step(s, &c, step);
        if (isnan(decrement))
            return SAP_MIXED_SINGULAR;
        const bool only_rounding_left = decrement < TRUSTED_BELOW && decrement >= 0.9 * previous;
        if (decrement < NEGLIGIBLE || only_rounding_left)
            return conclude(s, &c, expected_information);
        if (!descend(s, &c, step, decrement))
            break;
        previous = decrement;
        sap_arena_release(s->arena, mark);
    }
    return s->met_singular ? SAP_MIXED_SINGULAR : SAP_MIXED_NOT_CONVERGED;
}

/* With many parameters the Hessians cost far more than the gradient, so the maximum is first approached with
 * old and rough ones, for as long as they serve. */
static void approach(search *s)
{
    const sap_mark start = sap_arena_mark(s->arena);
    double previous = INFINITY;
    bool is_worn = true;
    for (size_t steps = 0; steps < PATIENCE; steps++) {
        sap_mark mark = is_worn ? start : sap_arena_mark(s->arena);
        sap_arena_release(s->arena, mark);
        s->best.point = evaluate(s, s->restricted, s->theta);
        if (!isfinite(s->best.point.minus2ll))
            break;
        sap_mixed_invert(s->arena, &s->best.point);
        if (is_worn) {
            s->best.slopes = sap_mixed_slopes_of(s->arena, &s->best.point, SAP_ROUGH_HESSIANS);
            mark = sap_arena_mark(s->arena);
        } else {
            s->best.slopes.gradient = sap_mixed_slopes_of(s->arena, &s->best.point, SAP_NO_HESSIANS).gradient;
        }
        const chart c = chart_here(s);
        double *step = SAP_NEW(s->arena, double, s->count);
        const double decrement = choose_step(s, &c, step);
        is_worn = !is_worn && !(decrement < WEAR * previous);
        if (is_worn ? decrement < TRUSTED_BELOW
                    : !(decrement >= NEGLIGIBLE / 2 && descend(s, &c, step, decrement)))
            break;
        previous = decrement;
        sap_arena_release(s->arena, mark);
    }
    sap_arena_release(s->arena, start);
}

/* A random intercept and a serial correlation near one trade off along a ridge too bent to follow. This
 * starts again from the ridge's end, the best fit without that intercept. The maximum found from there counts
 * only if it is at least as good as where the first search gave up. */
static bool restart_without(search *s, size_t i, const double *start, bool expected_information)
{
    search again = *s;
    again.theta = SAP_COPY(s->arena, double, start, s->count);
    again.theta[i] = 0;
    again.fixed = SAP_COPY(s->arena, bool, s->fixed, s->count);
    again.fixed[i] = true;
    again.best.states = SAP_COPY(s->arena, sap_parameter_state, s->best.states, s->count);
    if (iterate(&again, expected_information) != SAP_MIXED_CONVERGED)
        return false;
    again.fixed = s->fixed;
    memcpy(again.best.states, s->best.states, s->count * sizeof *s->best.states);
    if (iterate(&again, expected_information) != SAP_MIXED_CONVERGED ||
        again.best.point.minus2ll > evaluate(s, s->restricted, s->theta).minus2ll + 1e-6)
        return false;
    *s = again;
    return true;
}

static sap_mixed_status find_maximum(search *s, bool expected_information)
{
    if (!sap_mixed_start(s))
        return SAP_MIXED_NOT_CONVERGED;
    const double *start = SAP_COPY(s->arena, double, s->theta, s->count);
    if (s->count >= MANY_PARAMETERS)
        approach(s);
    const sap_mixed_status status = iterate(s, expected_information);
    for (size_t i = s->intercept; status != SAP_MIXED_CONVERGED && !has_slope(s) && i < s->count; i++)
        if (!s->fixed[i] && restart_without(s, i, start, expected_information))
            return SAP_MIXED_CONVERGED;
    return status;
}

sap_mixed_optimum sap_mixed_search(sap_arena *arena, const sap_blocks *blocks, sap_parameters parameters,
                                   sap_mixed_settings settings)
{
    const size_t count = parameters.count;
    search s = {.arena = arena,
                .blocks = blocks,
                .parameters = parameters,
                .restricted = settings.restricted,
                .count = count,
                .intercept = sap_structure_residual_count(&blocks->data->structure),
                .fixed = SAP_NEW(arena, bool, count),
                .theta = SAP_NEW(arena, double, count),
                .best.states = SAP_NEW(arena, sap_parameter_state, count)};
    s.fixed[0] = settings.unit_variance;
    s.best.status = find_maximum(&s, settings.expected_information);
    s.best.search = SAP_COPY(arena, search, &s, 1);
    return s.best;
}
