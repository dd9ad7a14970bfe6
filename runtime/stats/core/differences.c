#include "stats/core/differences.h"

#include <math.h>
#include <string.h>

/* In each parameter's units. */
static const double FORWARD_STEP = 1e-6, CENTRAL_STEP = 1e-4, BARELY = 1e-3;
/* A fall in the log likelihood that Newton's method will refuse, so that its information is not needed. */
static const double FALL = 1e-6;
/* While each step leaves less than this of the steepness, the old information is good enough. */
static const double QUICK = 0.02;

typedef struct {
    const sap_scored_likelihood *likelihood;
    double *moved, *score;
    double *anchor; /* where `information` was found; NaN at first */
    sap_matrix information;
    double highest;
    double steepness; /* the last score's squared length, in the units */
} differences;

static differences differences_new(sap_arena *arena, const sap_scored_likelihood *likelihood)
{
    const size_t count = likelihood->count;
    const differences d = {likelihood,
                           SAP_NEW(arena, double, count),
                           SAP_NEW(arena, double, count),
                           SAP_NEW(arena, double, count),
                           sap_matrix_new(arena, count, count),
                           .highest = -INFINITY};
    for (size_t j = 0; j < count; j++)
        d.anchor[j] = NAN;
    return d;
}

/* Leaves the score at a point moved along one parameter. */
static bool nudge(const differences *d, const double *at, size_t j, double step)
{
    memcpy(d->moved, at, d->likelihood->count * sizeof(double));
    d->moved[j] += step;
    return isfinite(d->likelihood->evaluate(d->likelihood->context, d->moved, d->score));
}

/* Forward from `score` if it is given, and otherwise central. */
static bool differentiate(const differences *d, const double *at, const double *score)
{
    const size_t count = d->likelihood->count;
    const double *units = d->likelihood->units;
    for (size_t j = 0; j < count; j++) {
        const double step = (score ? FORWARD_STEP : CENTRAL_STEP) * units[j];
        if (!score && !nudge(d, at, j, -step))
            return false;
        double *row = memcpy(sap_row(d->information, j), score ? score : d->score, count * sizeof(double));
        if (!nudge(d, at, j, step))
            return false;
        for (size_t k = 0; k < count; k++)
            row[k] = (row[k] - d->score[k]) / (score ? step : 2 * step);
    }
    for (size_t j = 0; j < count; j++)
        for (size_t k = 0; k < j; k++)
            sap_row(d->information, j)[k] =
                (sap_row(d->information, j)[k] + sap_row(d->information, k)[j]) / 2;
    return true;
}

static bool has_moved(const differences *d, const double *at)
{
    for (size_t j = 0; j < d->likelihood->count; j++)
        if (!(fabs(at[j] - d->anchor[j]) <= BARELY * d->likelihood->units[j]))
            return true;
    return false;
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    differences *d = context;
    const size_t count = d->likelihood->count;
    const double value = d->likelihood->evaluate(d->likelihood->context, at, score);
    if (!isfinite(value))
        return value;
    const double before = d->steepness;
    d->steepness = 0;
    for (size_t j = 0; j < count; j++)
        d->steepness += pow(score[j] * d->likelihood->units[j], 2);
    if (isnan(d->anchor[0]) ||
        (has_moved(d, at) && d->steepness > QUICK * before && value > d->highest - FALL)) {
        d->anchor[0] = NAN;
        if (!differentiate(d, at, score))
            return NAN;
        memcpy(d->anchor, at, count * sizeof(double));
    }
    d->highest = fmax(d->highest, value);
    memcpy(information.cells, d->information.cells, count * count * sizeof(double));
    return value;
}

sap_likelihood sap_with_differences(sap_arena *arena, const sap_scored_likelihood *likelihood)
{
    const differences d = differences_new(arena, likelihood);
    return (sap_likelihood){likelihood->count, SAP_COPY(arena, differences, &d, 1), evaluate};
}

bool sap_central_information(sap_arena *arena, const sap_scored_likelihood *likelihood, const double *at,
                             sap_matrix information)
{
    differences d = differences_new(arena, likelihood);
    d.information = information;
    return differentiate(&d, at, NULL) && nudge(&d, at, 0, 0);
}
