/* The search for a mixed model's covariance parameters. Variances stay at or above zero, and the matrix of an
 * intercept and a slope stays positive semidefinite; whatever presses against its bound is held there. */
#ifndef SAP_STATS_MIXED_SEARCH_H
#define SAP_STATS_MIXED_SEARCH_H

#include "stats/mixed/derivatives.h"

typedef struct {
    sap_mixed_status status;
    size_t steps;
    const struct sap_mixed_search *search;
    sap_mixed_point point;
    sap_mixed_slopes slopes;
    sap_parameter_state *states;
    size_t identified;
    bool slope_is_singular;
    sap_matrix theta_covariance;
    /* The change in the coefficients' covariance with each variance that the data do not determine. */
    SAP_VECTOR(sap_matrix) undetermined;
} sap_mixed_optimum;

/* The blocks' y has a residual variance of about one, and so has the slope's variable. */
sap_mixed_optimum sap_mixed_search(sap_arena *arena, const sap_blocks *blocks, sap_parameters parameters,
                                   sap_mixed_settings settings);

#endif
