/* A beta distribution, and the difference between two that are independent. */
#ifndef SAP_STATS_BAYESIAN_BETA_H
#define SAP_STATS_BAYESIAN_BETA_H

#include "sap/arena.h"
#include "stats/bayesian/law.h"

typedef struct {
    double a, b;
} sap_beta;

sap_law sap_beta_law(sap_arena *arena, sap_beta beta);

/* Of x - y, by quadrature, which works in `arena` and gives NaN if it does not converge. */
sap_law sap_beta_difference(sap_arena *arena, sap_beta x, sap_beta y);

#endif
