/* The log likelihood that glmm.h maximises, without the terms that depend on y alone. */
#ifndef SAP_STATS_MIXED_GLMM_LIKELIHOOD_H
#define SAP_STATS_MIXED_GLMM_LIKELIHOOD_H

#include "stats/core/newton.h"
#include "stats/mixed/glmm.h"

/* Nodes for the standard normal, and for each the log of its weight over the density's kernel there. */
typedef struct {
    size_t count;
    const double *nodes, *log_weights;
} sap_hermite_rule;

typedef struct {
    sap_arena *arena;
    const sap_glmm_data *data;
    sap_hermite_rule rule;
    const size_t *order; /* the rows by group */
    double *modes;       /* of each group; kept as the start of the next search */
    double *fitted;      /* these three are written */
    sap_matrix scores;
    double *values; /* each group's log likelihood */
} sap_glmm_likelihood;

sap_glmm_likelihood sap_glmm_likelihood_of(sap_arena *arena, const sap_glmm_data *data, size_t points);

/* Whether `finer`, the same likelihood with more points, would move the estimates by 0.05 standard errors. */
bool sap_glmm_is_rough(sap_arena *arena, const sap_likelihood *finer, sap_maximum best);

/* `at` holds the coefficients and the SD, which may be negative. Adds to the score and to the information. */
double sap_glmm_evaluate(const sap_glmm_likelihood *likelihood, const double *at, double *score,
                         sap_matrix information);

#endif
