/* The state of the search for a mixed model's maximum, which search.c, start.c and rivals.c share. */
#ifndef SAP_STATS_MIXED_SEARCH_STATE_H
#define SAP_STATS_MIXED_SEARCH_STATE_H

#include "stats/mixed/search.h"

typedef struct sap_mixed_search {
    sap_arena *arena;
    const sap_blocks *blocks;
    sap_parameters parameters;
    bool restricted;
    size_t count;
    size_t intercept;   /* the first of a slope's three parameters */
    bool *fixed;        /* at its start, because it is known or for want of information */
    bool slope_aliased; /* its parameters cannot simply be fixed, since they bound each other */
    double *theta;
    bool met_singular; /* the last step was cut short by a covariance matrix without an inverse */
    sap_mixed_optimum best;
} search;

static inline bool has_slope(const search *s)
{
    return s->blocks->data->structure.slope;
}

static inline bool is_random(const search *s, size_t i)
{
    return s->parameters.items[i].grouping != SAP_NOWHERE;
}

static inline bool is_variance(const search *s, size_t i)
{
    const sap_role role = s->parameters.items[i].role;
    return role == SAP_ROLE_VARIANCE || role == SAP_ROLE_INTERCEPT || role == SAP_ROLE_SLOPE;
}

/* In a series, a residual variance cannot reach zero while the likelihood stays finite. */
static inline bool is_bounded(const search *s, size_t i)
{
    return is_variance(s, i) &&
           (is_random(s, i) || s->blocks->data->structure.series == SAP_SERIES_INDEPENDENT);
}

static inline sap_mixed_point evaluate(const search *s, bool restricted, const double *theta)
{
    return sap_mixed_evaluate(s->arena, s->blocks, restricted, theta, s->count);
}

/* Sets `theta`, and fixes the parameters that the data cannot determine. False if there is no likelihood. */
bool sap_mixed_start(search *s);

/* Twice the fall in -2 log likelihood that a step would promise, if the gradient were this: the larger of
 * what the expected and the observed information say. NaN if either is not definite. */
double sap_mixed_decrement(search s, double *gradient);

/* Unmarks each column of `m` that depends on the marked ones before it, and writes that dependence to its row
 * of `null_space`. A pivot is judged against `scale`. */
void sap_mixed_drop_dependent(sap_arena *arena, sap_matrix m, const double *scale, bool *marked,
                              sap_matrix null_space);

double *sap_mixed_diagonal(sap_arena *arena, sap_matrix m);

#endif
