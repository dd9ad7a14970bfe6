/* The log likelihood that glmm.h maximises, without the terms that depend on y alone. */
#ifndef SAP_STATS_MIXED_GLMM_LIKELIHOOD_H
#define SAP_STATS_MIXED_GLMM_LIKELIHOOD_H

#include "stats/mixed/glmm.h"

/* Nodes for the standard normal, and for each the log of its weight over the density's kernel there. */
typedef struct {
    size_t count;
    const double *nodes, *log_weights;
} sap_hermite_rule;

sap_hermite_rule sap_hermite_rule_of(sap_arena *arena, size_t points);

typedef struct {
    sap_arena *arena;
    const sap_glmm_data *data;
    sap_hermite_rule rule;
    const size_t *order; /* the rows by group */
    double *modes;       /* of each group; kept as the start of the next search */
    double *fitted;      /* these two are written */
    sap_matrix scores;
} sap_glmm_likelihood;

/* `at` holds the coefficients and the SD, which may be negative. Adds to the score and to the information. */
double sap_glmm_evaluate(const sap_glmm_likelihood *likelihood, const double *at, double *score,
                         sap_matrix information);

#endif
