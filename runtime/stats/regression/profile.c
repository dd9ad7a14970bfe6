#include "stats/regression/profile.h"

#include "stats/core/roots.h"

#include <string.h>

/* The search goes out from the maximum in strides, each from the last one's end, so that it stays where the
 * likelihood is finite and, if that is not concave, on the same ridge. */
static const double STRIDE_IN_ERRORS = 2;
enum { MOST_STRIDES = 100 };

/* So near the maximum, the fall would be lost in rounding, and is Wald's. */
static const double CLOSE_IN_ERRORS = 1e-5;

/* The likelihood at origin + free' g, as a function of g. */
typedef struct {
    const sap_likelihood *whole;
    sap_matrix free; /* a direction a row */
    double *origin, *at, *score, *column;
    sap_matrix information;
} restriction;

static void place(restriction *r, const double *g)
{
    memcpy(r->at, r->origin, r->whole->count * sizeof(double));
    for (size_t k = 0; k < r->free.rows; k++)
        sap_add_scaled(r->at, g[k], sap_row(r->free, k), r->whole->count);
}

static double evaluate(void *context, const double *g, double *score, sap_matrix information)
{
    restriction *r = context;
    const size_t count = r->whole->count;
    place(r, g);
    memset(r->score, 0, count * sizeof(double));
    memset(r->information.cells, 0, count * count * sizeof(double));
    const double value = r->whole->evaluate(r->whole->context, r->at, r->score, r->information);
    sap_mirror(r->information);
    for (size_t k = 0; k < r->free.rows; k++) {
        score[k] = sap_dot(sap_row(r->free, k), r->score, count);
        for (size_t j = 0; j < count; j++)
            r->column[j] = sap_dot(sap_row(r->information, j), sap_row(r->free, k), count);
        for (size_t l = 0; l <= k; l++)
            sap_row(information, k)[l] = sap_dot(sap_row(r->free, l), r->column, count);
    }
    return value;
}

static void remove_part(double *vector, sap_matrix units, size_t count)
{
    for (size_t k = 0; k < count; k++)
        sap_add_scaled(vector, -sap_dot(vector, sap_row(units, k), units.columns), sap_row(units, k),
                       units.columns);
}

/* Orthonormal directions that leave the rows' values as they are: Gram and Schmidt on the rows, and then on
 * whichever axis has most left. */
static sap_matrix free_directions(sap_arena *arena, sap_matrix rows)
{
    const size_t count = rows.columns;
    const sap_matrix units = sap_matrix_new(arena, count, count);
    double *covered = SAP_NEW(arena, double, count);
    for (size_t k = 0; k < count; k++) {
        double *unit = sap_row(units, k);
        size_t axis = 0;
        for (size_t j = 0; j < count; j++)
            axis = covered[j] < covered[axis] ? j : axis;
        if (k < rows.rows)
            memcpy(unit, sap_row(rows, k), count * sizeof(double));
        else
            unit[axis] = 1;
        remove_part(unit, units, k);
        const double length = sqrt(sap_dot(unit, unit, count));
        for (size_t j = 0; j < count; j++) {
            unit[j] /= length;
            covered[j] += unit[j] * unit[j];
        }
    }
    return (sap_matrix){count - rows.rows, count, sap_row(units, rows.rows)};
}

/* The greatest log likelihood at profile->at + `way`, or as far from there as the free directions lead. */
static double follow(sap_arena *arena, const sap_profile *profile, sap_matrix free, const double *way,
                     double errors)
{
    const size_t count = profile->likelihood.count;
    restriction r = {&profile->likelihood,
                     free,
                     SAP_NEW(arena, double, count),
                     SAP_NEW(arena, double, count),
                     SAP_NEW(arena, double, count),
                     SAP_NEW(arena, double, count),
                     sap_matrix_new(arena, count, count)};
    double *reached = SAP_COPY(arena, double, profile->at, count), left = 1,
           stride = STRIDE_IN_ERRORS / errors;
    for (int strides = 0; strides < MOST_STRIDES; strides++) {
        stride = fmin(stride, left);
        memcpy(r.origin, reached, count * sizeof(double));
        sap_add_scaled(r.origin, stride, way, count);
        const sap_maximum best = sap_newton(arena, &(sap_likelihood){free.rows, &r, evaluate}, NULL);
        if (best.status == SAP_NEWTON_FAILED) {
            stride /= 4;
            continue;
        }
        if (stride == left)
            return best.log_likelihood;
        place(&r, best.at);
        memcpy(reached, r.at, count * sizeof(double));
        left -= stride;
        stride *= 1.5;
    }
    return NAN;
}

/* `shifts` are how far each row's value moves from its estimate. */
static double fall_at(sap_arena *arena, const sap_profile *profile, sap_matrix covariance, sap_matrix rows,
                      const double *shifts)
{
    const sap_mark mark = sap_arena_mark(arena);
    const sap_matrix factor = sap_congruent(arena, rows, covariance);
    double *pull = SAP_COPY(arena, double, shifts, rows.rows), fall = NAN;
    if (sap_cholesky(factor) == rows.rows) {
        sap_cholesky_solve(factor, pull);
        const double *way = sap_apply(arena, covariance, sap_apply(arena, sap_transpose(arena, rows), pull));
        const double errors = sqrt(fmax(0, sap_dot(pull, shifts, rows.rows)));
        fall = errors < CLOSE_IN_ERRORS
                   ? errors * errors
                   : 2 * (profile->top - follow(arena, profile, free_directions(arena, rows), way, errors));
    }
    sap_arena_release(arena, mark);
    return fall < 0 ? 0 : fall;
}

double sap_likelihood_ratio(sap_arena *arena, const sap_profile *profile, sap_matrix covariance,
                            sap_matrix rows)
{
    double *shifts = SAP_NEW(arena, double, rows.rows);
    sap_add_scaled(shifts, -1, sap_apply(arena, rows, profile->at), rows.rows);
    return fall_at(arena, profile, covariance, rows, shifts);
}

double sap_signed_root(sap_arena *arena, const sap_profile *profile, sap_matrix covariance,
                       const double *combination, double value)
{
    const size_t count = profile->likelihood.count;
    const sap_matrix row = {1, count, SAP_COPY(arena, double, combination, count)};
    const double shift = value - sap_dot(combination, profile->at, count);
    return copysign(sqrt(fall_at(arena, profile, covariance, row, &shift)), -shift);
}

typedef struct {
    sap_arena *arena;
    const sap_profile *profile;
    sap_matrix covariance;
    const double *combination;
    double z;
} limit;

/* A value that cannot be reached, such as a difference in risk above 1, is taken to lie beyond the limit. */
static double short_of_z(double value, const void *context)
{
    const limit *l = context;
    const double root = sap_signed_root(l->arena, l->profile, l->covariance, l->combination, value);
    return isnan(root) ? copysign(INFINITY, -l->z) : l->z - root;
}

static double limit_at(const limit *l)
{
    const double estimate = sap_dot(l->combination, l->profile->at, l->profile->likelihood.count);
    const double se = sqrt(sap_quadratic_form(l->covariance, l->combination));
    const double found =
        sap_root_rising((sap_equation){short_of_z, l, 1e-10 * se}, estimate - l->z * se, se / 4);
    return isfinite(found) && fabs(short_of_z(found, l)) < 1e-5 ? found : NAN;
}

sap_limits sap_profile_limits(sap_arena *arena, const sap_profile *profile, sap_matrix covariance,
                              const double *combination, double z)
{
    return (sap_limits){limit_at(&(limit){arena, profile, covariance, combination, z}),
                        limit_at(&(limit){arena, profile, covariance, combination, -z})};
}
