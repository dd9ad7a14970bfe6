/* A linear mixed model's data, on a scale where the arithmetic is safe. */
#ifndef SAP_STATS_MIXED_STANDARDISE_H
#define SAP_STATS_MIXED_STANDARDISE_H

#include "stats/mixed/model.h"

typedef struct {
    sap_mixed_data data;
    sap_matrix basis;
    double *least_squares; /* the coefficients that were taken out of y */
    double y_scale, mean_weight, log_weights;
    double slope_centre, slope_scale;
} sap_standardised;

/* False if the fixed effects leave no residuals. */
bool sap_standardise(sap_arena *arena, const sap_mixed_data *data, sap_mixed_settings settings,
                     sap_standardised *s);

#endif
