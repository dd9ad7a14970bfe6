/* Restricted pseudo-likelihood (Wolfinger and O'Connell 1993): the linear mixed model of the working
 * response, with its residual variance known, fitted again until the predictors stand still. */
#ifndef SAP_STATS_MIXED_PSEUDO_LIKELIHOOD_H
#define SAP_STATS_MIXED_PSEUDO_LIKELIHOOD_H

#include "stats/mixed/intercepts.h"

typedef struct {
    sap_mixed_fit last; /* its status is that of the whole; its first parameter is the residual variance */
    bool is_at_edge;    /* it did not converge, because a mean presses against an edge of its range */
    const double *fitted;
} sap_pseudo_fit;

sap_pseudo_fit sap_fit_pseudo_likelihood(sap_arena *arena, const sap_intercepts_data *data,
                                         bool kenward_roger);

#endif
