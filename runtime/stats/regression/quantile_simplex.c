/* The simplex method of Barrodale and Roberts (1973). A vertex is p rows that are fitted exactly; a step
 * frees one of them and passes as many other vertices as lower the loss.
 *
 * Tied data make many residuals zero at once, where the method can stall or cycle. So y is taken as y + e u,
 * for a fixed irregular u and an infinitesimal e: every quantity has a second part, which breaks the first's
 * ties. The first vertex is made of p pins, which hold each coefficient at its start and cost nothing to
 * remove. */
#include "stats/regression/quantile_fit.h"

#include <math.h>

static const double ZERO = 1e-10; /* beside the sizes of the terms of a sum */
static const double FLAT = 1e-9;
static const double TILT = 1e-6; /* above FLAT, and below any slope that matters */
static const size_t PIN = (size_t)-1;

typedef struct {
    double real, tiny;
} split;

typedef struct {
    size_t column;
    double value;
} entry;

/* Where a residual changes sign along an edge, and how much steeper the loss then rises. */
typedef struct {
    split distance;
    double bend;
    size_t row;
} crossing;

typedef struct {
    size_t n, p;
    double tau;
    const double *weights;
    const size_t *first; /* row i is entries[first[i]] up to entries[first[i + 1]] */
    const entry *entries;
    const double *scales; /* by which the columns were divided */
    const split *y;
    double *tilt;      /* a combination of the coefficients that is taken off the loss */
    double least_size; /* of a y that is not zero */

    size_t *exact;    /* the row in each place of the vertex, or PIN */
    bool *is_exact;   /* of each row */
    bool *is_stuck;   /* of each place: a pin that no row can replace */
    sap_matrix edges; /* row j moves the fit by 1 in place j and by 0 in the others */
    split *coefficients, *residuals;
    double *gradient; /* minus that of the loss of the other rows */
    crossing *crossings;
} simplex;

static double weight_of(const simplex *s, size_t row)
{
    return s->weights ? s->weights[row] : 1;
}

static double row_times(const simplex *s, size_t row, const double *vector)
{
    double sum = 0;
    for (size_t at = s->first[row]; at < s->first[row + 1]; at++)
        sum += s->entries[at].value * vector[s->entries[at].column];
    return sum;
}

static split residual_of(const simplex *s, size_t row)
{
    split residual = s->y[row];
    for (size_t at = s->first[row]; at < s->first[row + 1]; at++) {
        residual.real -= s->entries[at].value * s->coefficients[s->entries[at].column].real;
        residual.tiny -= s->entries[at].value * s->coefficients[s->entries[at].column].tiny;
    }
    return residual;
}

static bool is_positive(split a)
{
    return a.real != 0 ? a.real > 0 : a.tiny > 0;
}

static bool is_before(split a, split b)
{
    return a.real != b.real ? a.real < b.real : a.tiny < b.tiny;
}

/* Solves for the coefficients by correcting the last ones, twice, so that rounding does not pile up. */
static void settle(const simplex *s)
{
    for (int pass = 0; pass < 2; pass++)
        for (size_t j = 0; j < s->p; j++) {
            if (s->exact[j] == PIN)
                continue;
            const split miss = residual_of(s, s->exact[j]);
            for (size_t k = 0; k < s->p; k++) {
                s->coefficients[k].real += miss.real * sap_row(s->edges, j)[k];
                s->coefficients[k].tiny += miss.tiny * sap_row(s->edges, j)[k];
            }
        }
}

static void find_residuals(const simplex *s)
{
    double size = s->least_size;
    for (size_t j = 0; j < s->p; j++) {
        s->gradient[j] = s->tilt[j];
        size = s->exact[j] == PIN ? size : fmax(size, fabs(s->y[s->exact[j]].real));
    }
    for (size_t i = 0; i < s->n; i++) {
        if (weight_of(s, i) == 0)
            continue;
        split *residual = &s->residuals[i];
        *residual = s->is_exact[i] ? (split){0} : residual_of(s, i);
        if (fabs(residual->real) <= ZERO * size)
            residual->real = 0;
        const double pull = s->is_exact[i] ? 0 : weight_of(s, i) * (s->tau - !is_positive(*residual));
        for (size_t at = s->first[i]; at < s->first[i + 1]; at++)
            s->gradient[s->entries[at].column] += pull * s->entries[at].value;
    }
}

typedef struct {
    size_t place; /* p if no edge goes down */
    double sign, slope;
} edge;

/* A pin if one is left, else the steepest edge. */
static edge choose_edge(const simplex *s)
{
    edge best = {.place = s->p};
    double steepest = 0;
    for (size_t j = 0; j < s->p; j++) {
        if (s->is_stuck[j])
            continue;
        const double *direction = sap_row(s->edges, j), pull = sap_dot(s->gradient, direction, s->p);
        const double own = s->exact[j] == PIN ? 0 : weight_of(s, s->exact[j]);
        const edge e = {j, pull >= 0 ? 1 : -1, own * (pull >= 0 ? 1 - s->tau : s->tau) - fabs(pull)};
        if (s->exact[j] == PIN)
            return e;
        const double steepness = e.slope < -FLAT ? e.slope / sqrt(sap_dot(direction, direction, s->p)) : 0;
        if (steepness < steepest) {
            steepest = steepness;
            best = e;
        }
    }
    return best;
}

static size_t find_crossings(const simplex *s, edge e)
{
    const double *direction = sap_row(s->edges, e.place);
    const double least = FLAT * sqrt(sap_dot(direction, direction, s->p));
    size_t count = 0;
    for (size_t i = 0; i < s->n; i++) {
        if (s->is_exact[i] || weight_of(s, i) == 0)
            continue;
        const double speed = e.sign * row_times(s, i, direction);
        const split residual = s->residuals[i];
        if (fabs(speed) > least && is_positive(residual) == (speed > 0))
            s->crossings[count++] =
                (crossing){{residual.real / speed, residual.tiny / speed}, weight_of(s, i) * fabs(speed), i};
    }
    return count;
}

static void sift_down(crossing *heap, size_t count, size_t at)
{
    const crossing moving = heap[at];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && is_before(heap[child + 1].distance, heap[child].distance);
        if (!is_before(heap[child].distance, moving.distance))
            break;
        heap[at] = heap[child];
    }
    heap[at] = moving;
}

/* The row at which the loss stops falling. */
static size_t lowest_crossing(crossing *heap, size_t count, double slope)
{
    for (size_t at = count / 2; at-- > 0;)
        sift_down(heap, count, at);
    while (count > 1 && (slope += heap[0].bend) < -FLAT) {
        heap[0] = heap[--count];
        sift_down(heap, count, 0);
    }
    return heap[0].row;
}

static void exchange(const simplex *s, size_t place, size_t row)
{
    double *pivot = sap_row(s->edges, place);
    const double speed = row_times(s, row, pivot);
    for (size_t k = 0; k < s->p; k++)
        pivot[k] /= speed;
    for (size_t j = 0; j < s->p; j++) {
        const double overlap = j == place ? 0 : row_times(s, row, sap_row(s->edges, j));
        if (overlap != 0)
            sap_add_scaled(sap_row(s->edges, j), -overlap, pivot, s->p);
    }
    if (s->exact[place] != PIN)
        s->is_exact[s->exact[place]] = false;
    s->exact[place] = row;
    s->is_exact[row] = true;
}

static bool descend(const simplex *s)
{
    for (size_t steps = 0; steps < 1000 + 200 * s->p + s->n; steps++) {
        settle(s);
        find_residuals(s);
        edge e = choose_edge(s);
        if (e.place == s->p)
            return true;
        size_t count = find_crossings(s, e);
        if (!count && s->exact[e.place] != PIN)
            return false;
        if (!count) {
            e.sign = -e.sign;
            count = find_crossings(s, e);
        }
        if (count)
            exchange(s, e.place, lowest_crossing(s->crossings, count, e.slope));
        else
            s->is_stuck[e.place] = true;
    }
    return false;
}

/* Keeps the entries that are not zero, with each column's largest made about 1 by a power of two. */
static void pack(sap_arena *arena, sap_matrix x, simplex *s)
{
    double *scales = SAP_NEW(arena, double, x.columns);
    size_t count = 0, *first = SAP_NEW(arena, size_t, x.rows + 1);
    for (size_t i = 0; i < x.rows; i++)
        for (size_t j = 0; j < x.columns; j++) {
            const double size = fabs(sap_row(x, i)[j]);
            scales[j] = size > scales[j] ? size : scales[j];
            count += size > 0;
        }
    for (size_t j = 0; j < x.columns; j++)
        scales[j] = ldexp(1, ilogb(scales[j]));
    entry *entries = SAP_NEW(arena, entry, count);
    count = 0;
    for (size_t i = 0; i < x.rows; i++) {
        for (size_t j = 0; j < x.columns; j++)
            if (sap_row(x, i)[j] != 0)
                entries[count++] = (entry){j, sap_row(x, i)[j] / scales[j]};
        first[i + 1] = count;
    }
    s->first = first;
    s->entries = entries;
    s->scales = scales;
}

static simplex set_up(sap_arena *arena, const sap_quantile_problem *problem, const double *weights,
                      const double *start)
{
    const size_t n = problem->x.rows, p = problem->x.columns;
    split *y = SAP_NEW(arena, split, n);
    simplex s = {
        .n = n,
        .p = p,
        .tau = problem->tau,
        .weights = weights,
        .y = y,
        .tilt = SAP_NEW(arena, double, p),
        .least_size = INFINITY,
        .exact = SAP_NEW(arena, size_t, p),
        .is_exact = SAP_NEW(arena, bool, n),
        .is_stuck = SAP_NEW(arena, bool, p),
        .edges = sap_matrix_new(arena, p, p),
        .coefficients = SAP_NEW(arena, split, p),
        .residuals = SAP_NEW(arena, split, n),
        .gradient = SAP_NEW(arena, double, p),
        .crossings = SAP_NEW(arena, crossing, n),
    };
    pack(arena, problem->x, &s);
    sap_random irregular = sap_random_stream(0);
    for (size_t i = 0; i < n; i++) {
        y[i] = (split){problem->y[i], sap_random_uniform(&irregular)};
        if (y[i].real != 0 && fabs(y[i].real) < s.least_size)
            s.least_size = fabs(y[i].real);
    }
    for (size_t j = 0; j < p; j++) {
        s.exact[j] = PIN;
        sap_row(s.edges, j)[j] = 1;
        s.coefficients[j].real = start ? start[j] * s.scales[j] : 0;
    }
    return s;
}

sap_quantile_fit sap_quantile_solve(sap_arena *arena, const sap_quantile_problem *problem,
                                    const double *weights, const double *start)
{
    const simplex s = set_up(arena, problem, weights, start);
    bool *is_free = SAP_NEW(arena, bool, s.p);
    sap_quantile_fit fit = {
        .converged = descend(&s),
        .coefficients = SAP_NEW(arena, double, s.p),
        .residuals = SAP_NEW(arena, double, s.n),
        .duals = SAP_NEW(arena, double, s.n),
        .is_free = is_free,
    };
    for (size_t i = 0; i < s.n; i++) {
        fit.residuals[i] = s.residuals[i].real;
        fit.duals[i] = s.tau - !is_positive(s.residuals[i]);
        fit.objective += weight_of(&s, i) * fit.duals[i] * fit.residuals[i];
    }
    for (size_t j = 0; j < s.p; j++) {
        const double coefficient = s.coefficients[j].real;
        fit.coefficients[j] = fabs(coefficient) > ZERO * s.least_size ? coefficient / s.scales[j] : 0;
        if (s.exact[j] != PIN)
            fit.duals[s.exact[j]] =
                -sap_dot(s.gradient, sap_row(s.edges, j), s.p) / weight_of(&s, s.exact[j]);
        for (size_t k = 0; s.exact[j] == PIN && k < s.p; k++)
            is_free[k] |= fabs(sap_row(s.edges, j)[k]) > FLAT;
    }
    return fit;
}

/* A slight tilt of the loss moves the minimum to the edge of the flat region, and no further. */
double sap_quantile_extreme(sap_arena *arena, const sap_quantile_problem *problem,
                            const sap_quantile_fit *fit, const double *combination, double side)
{
    const sap_mark mark = sap_arena_mark(arena);
    const simplex s = set_up(arena, problem, NULL, fit->coefficients);
    double largest = 0;
    for (size_t j = 0; j < s.p; j++)
        largest = fmax(largest, fabs(combination[j]) / s.scales[j]);
    for (size_t j = 0; largest > 0 && j < s.p; j++)
        s.tilt[j] = side * TILT * combination[j] / s.scales[j] / largest;
    double extreme = descend(&s) ? 0 : NAN;
    for (size_t j = 0; j < s.p; j++)
        extreme += combination[j] * s.coefficients[j].real / s.scales[j];
    sap_arena_release(arena, mark);
    return fabs(extreme) <= ZERO * s.least_size * largest ? 0 : extreme;
}
