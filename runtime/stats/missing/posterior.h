/* Draws the parameters of a regression from their posterior, given the rows that are observed. */
#ifndef SAP_STATS_MISSING_POSTERIOR_H
#define SAP_STATS_MISSING_POSTERIOR_H

#include "stats/core/matrix.h"
#include "stats/core/random.h"

/* Groups are numbered from 0. */
typedef struct {
    size_t count;
    const size_t *of_row;
    const double *loadings; /* of a random slope; NULL for an intercept */
} sap_row_grouping;

typedef SAP_VECTOR(sap_row_grouping) sap_random_effects;

/* The first column of x is the intercept. An aliased column has no effect. */
typedef struct {
    sap_matrix x;
    const double *y;
    const bool *observed; /* at least one row is */
    sap_random_effects effects;
    sap_row_grouping variances; /* groups with a residual variance of their own, if there are any */
    bool is_rough;              /* another draw will follow, so a sampler may stop early */
} sap_observed_rows;

/* For every row, observed or not. Without `drawn`, there is no posterior. */
typedef struct {
    double *drawn;  /* the linear predictor */
    double *fitted; /* the same at the estimates */
    double *sd;     /* of a normal residual */
} sap_posterior_draw;

/* Normal errors, with the usual flat prior (Rubin 1987). It needs a residual degree of freedom. */
sap_posterior_draw sap_draw_means(sap_arena *arena, sap_random *random, const sap_observed_rows *rows);

/* Of y that is 0 or 1, and takes both values. */
sap_posterior_draw sap_draw_log_odds(sap_arena *arena, sap_random *random, const sap_observed_rows *rows);

/* Of counts, with a free dispersion and no random effects. `exposures` may be NULL. */
sap_posterior_draw sap_draw_log_means(sap_arena *arena, sap_random *random, const sap_observed_rows *rows,
                                      const double *exposures);

#endif
