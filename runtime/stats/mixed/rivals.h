/* Mixed models that differ from a fitted one in a few columns, judged together from its covariance
 * parameters, so that those which cannot win need not be fitted. */
#ifndef SAP_STATS_MIXED_RIVALS_H
#define SAP_STATS_MIXED_RIVALS_H

#include "stats/mixed/model.h"

/* Each rival has all the shared columns, and some of the others. */
typedef struct {
    sap_matrix shared, others;
    size_t count;
    const bool *const *takes; /* for each rival, a mark for each of the others */
} sap_rivals;

/* For each rival, a value that its -2 log likelihood is not expected to fall below, by a wide margin; or
 * minus infinity where the fit is no guide. `fit` converged on `data` by maximum likelihood. */
void sap_mixed_floors(sap_arena *arena, sap_mixed_data data, const sap_mixed_fit *fit,
                      const sap_rivals *rivals, double *floors);

#endif
