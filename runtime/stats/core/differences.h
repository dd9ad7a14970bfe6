/* The information of a likelihood that knows only its score, by differences, for Newton's method. */
#ifndef SAP_STATS_CORE_DIFFERENCES_H
#define SAP_STATS_CORE_DIFFERENCES_H

#include "stats/core/newton.h"

typedef struct {
    size_t count; /* of parameters */
    void *context;
    /* Returns the log likelihood, or a value that is not finite outside its domain, and sets the score. */
    double (*evaluate)(void *context, const double *at, double *score);
    /* Of each parameter: a change over which the information may alter much. */
    const double *units;
} sap_scored_likelihood;

/* Its information is good to about six digits, and is kept while it serves. */
sap_likelihood sap_with_differences(sap_arena *arena, const sap_scored_likelihood *likelihood);

/* The information to about eight digits. False if the domain's edge is too near. The last evaluation is at
 * `at`. */
bool sap_central_information(sap_arena *arena, const sap_scored_likelihood *likelihood, const double *at,
                             sap_matrix information);

#endif
