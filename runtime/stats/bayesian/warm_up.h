/* Fits the approximation and the proposals to the posterior, on draws that are then thrown away. */
#ifndef SAP_STATS_BAYESIAN_WARM_UP_H
#define SAP_STATS_BAYESIAN_WARM_UP_H

#include "stats/bayesian/walker.h"

/* Leaves the walker, which is of that approximation, at a typical point. */
sap_tuning sap_warm_up(sap_arena *arena, sap_approximation *a, sap_walker *w);

#endif
