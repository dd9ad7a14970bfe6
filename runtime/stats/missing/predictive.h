/* Draws unobserved values from their posterior predictive distribution, given a regression on the observed.
 * Each function is false if the regression has no posterior. */
#ifndef SAP_STATS_MISSING_PREDICTIVE_H
#define SAP_STATS_MISSING_PREDICTIVE_H

#include "stats/missing/posterior.h"

typedef struct {
    sap_observed_rows rows;
    const bool *wanted;
    double *values; /* the same as `rows.y`; those wanted are written */
} sap_prediction;

bool sap_draw_numbers(sap_arena *arena, sap_random *random, const sap_prediction *prediction);

/* Predictive mean matching of type 1 (Little 1988): each takes the value of one of the five observed rows
 * whose fitted means are nearest to its drawn one. Writes that row in `donors`. */
void sap_draw_matches(sap_arena *arena, sap_random *random, const sap_prediction *prediction,
                      sap_posterior_draw means, size_t *donors);

/* Whether far more wanted rows than chance would give have fitted means beyond those of every donor. */
bool sap_lacks_donors(const sap_prediction *prediction, const double *fitted);

/* The values are codes below `levels`. Each level in turn is told from those above it by a logistic
 * regression. Of two levels, `margins` gets the log odds by which each draw was the second. */
bool sap_draw_levels(sap_arena *arena, sap_random *random, const sap_prediction *prediction, size_t levels,
                     double *margins);

#endif
