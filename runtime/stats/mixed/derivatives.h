/* Derivatives in a mixed model's covariance parameters: of -2 log likelihood, and of the coefficients'
 * covariance. Each takes a point that has been inverted. */
#ifndef SAP_STATS_MIXED_DERIVATIVES_H
#define SAP_STATS_MIXED_DERIVATIVES_H

#include "stats/mixed/likelihood.h"

/* How V changes with one parameter. One of these has cells. */
typedef struct {
    sap_matrix inner; /* N = A' B^-1 V' B^-1 A */
    sap_matrix outer; /* G', with V' = A G' A' */
} sap_mixed_change;

typedef struct {
    const sap_mixed_change *changes;
    double *gradient;
    sap_matrix expected, observed; /* Hessians: twice the information */
} sap_mixed_slopes;

sap_mixed_slopes sap_mixed_differentiate(sap_arena *arena, const sap_mixed_point *point);

/* The same gradient, far sooner. Rough Hessians leave out what is small if the rows far outnumber the
 * coefficients. Only exact ones come with `changes`. */
typedef enum { SAP_NO_HESSIANS, SAP_ROUGH_HESSIANS, SAP_EXACT_HESSIANS } sap_hessians;
sap_mixed_slopes sap_mixed_slopes_of(sap_arena *arena, const sap_mixed_point *point, sap_hessians hessians);

/* The covariance of the coefficients, and its derivative by each parameter. */
sap_matrix sap_mixed_covariance(sap_arena *arena, const sap_mixed_point *point);
sap_matrix *sap_mixed_sensitivity(sap_arena *arena, const sap_mixed_point *point,
                                  const sap_mixed_slopes *slopes);

/* Kenward and Roger (1997), without the second derivatives of V. `w` is the covariance of the parameters. */
sap_matrix sap_mixed_adjusted_covariance(sap_arena *arena, const sap_mixed_point *point,
                                         const sap_mixed_slopes *slopes, sap_matrix w);

#endif
