/* Maximum likelihood for any number of random intercepts, by Laplace's approximation with the rows' observed
 * information (Skaug and Fournier 2006). The score is exact, and the information is by its differences. */
#ifndef SAP_STATS_MIXED_LAPLACE_H
#define SAP_STATS_MIXED_LAPLACE_H

#include "stats/mixed/intercepts.h"

typedef enum {
    SAP_LAPLACE_CONVERGED,
    SAP_LAPLACE_NOT_CONVERGED,
    SAP_LAPLACE_AT_EDGE, /* a mean at the groups' modes is at or beyond an edge of its range */
    SAP_LAPLACE_TOO_LARGE,
} sap_laplace_status;

typedef struct {
    sap_laplace_status status;
    sap_maximum maximum; /* the coefficients, then the SDs, of either sign; one at zero has no variance */
    sap_matrix scores;   /* each row's share, which means something in a sum over whole groups */
    const double *fitted;
} sap_laplace_fit;

sap_laplace_fit sap_fit_laplace(sap_arena *arena, const sap_intercepts_data *data);

#endif
