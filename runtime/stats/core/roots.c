/* Chandrupatla (1997): inverse quadratic interpolation where the last three points show it to be safe, and
 * bisection elsewhere. */
#include "stats/core/roots.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

enum { MOST_STEPS = 2200 }; /* enough to bisect the whole range of doubles */

typedef struct {
    double x, y;
} point;

static point evaluate(const sap_equation *equation, double x)
{
    return (point){x, equation->at(x, equation->context)};
}

/* How far to go from `newest` towards `opposite`. */
static double next_share(point newest, point opposite, point dropped)
{
    const double along = (newest.x - opposite.x) / (dropped.x - opposite.x);
    const double rise = (newest.y - opposite.y) / (dropped.y - opposite.y);
    const bool safe = rise * rise < along && (1 - rise) * (1 - rise) < 1 - along;
    if (!safe)
        return 0.5;
    return newest.y / (opposite.y - newest.y) * dropped.y / (opposite.y - dropped.y) +
           (dropped.x - newest.x) / (opposite.x - newest.x) * newest.y / (dropped.y - newest.y) * opposite.y /
               (dropped.y - opposite.y);
}

static double narrow(const sap_equation *equation, point newest, point opposite)
{
    if (newest.y == 0 || opposite.y == 0)
        return newest.y == 0 ? newest.x : opposite.x;
    if (isnan(newest.y) || isnan(opposite.y) || (newest.y < 0) == (opposite.y < 0))
        return NAN;
    double share = 0.5;
    for (int step = 0; step < MOST_STEPS; step++) {
        const point tried = evaluate(equation, newest.x + share * (opposite.x - newest.x));
        if (isnan(tried.y))
            return NAN;
        point dropped = newest;
        if ((tried.y < 0) != (newest.y < 0)) {
            dropped = opposite;
            opposite = newest;
        }
        newest = tried;

        const point best = fabs(newest.y) < fabs(opposite.y) ? newest : opposite;
        const double tolerance = DBL_EPSILON * fabs(best.x) + equation->tolerance / 2 + DBL_MIN;
        const double least_share = tolerance / fabs(opposite.x - newest.x);
        if (best.y == 0 || least_share > 0.5)
            return best.x;
        share = fmin(fmax(next_share(newest, opposite, dropped), least_share), 1 - least_share);
    }
    return NAN;
}

double sap_root(sap_equation equation, double low, double high)
{
    return narrow(&equation, evaluate(&equation, low), evaluate(&equation, high));
}

double sap_root_rising(sap_equation equation, double guess, double step)
{
    point near = evaluate(&equation, guess);
    if (near.y == 0)
        return guess;
    step = near.y < 0 ? step : -step;
    while (!isnan(near.y) && step != 0 && isfinite(near.x + step)) {
        const point far = evaluate(&equation, near.x + step);
        if (far.y == 0 || (far.y < 0) != (near.y < 0))
            return narrow(&equation, near, far);
        near = far;
        step *= 2;
    }
    return NAN;
}
