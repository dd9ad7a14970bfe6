/* The trapezoid rule for a smooth density, on which it converges geometrically (Trefethen and Weideman 2014).
 * It scans an interval, widens it until the tails are negligible, and halves its step only where there is
 * mass or a peak, so that narrow peaks and several of them are all found. */
#ifndef SAP_STATS_BAYESIAN_TRAPEZOID_H
#define SAP_STATS_BAYESIAN_TRAPEZOID_H

#include "sap/arena.h"

#include <stdbool.h>

typedef struct {
    double (*log_density)(double x, void *context); /* up to a constant; may be -infinity */
    void *context;
    double low, high, step; /* of the first scan */
    bool is_even;           /* about `low`: only the half above is integrated */
    double tolerance;       /* of the last change in the integral, if the usual is too wide */
} sap_density;

typedef struct {
    double x, log_density;
    double share; /* of the integral */
} sap_node;

typedef struct {
    double log_integral; /* NaN if the rule did not converge */
    SAP_VECTOR(sap_node) nodes;
} sap_quadrature;

/* The density may use `arena`, if it releases what it takes. */
sap_quadrature sap_trapezoid(sap_arena *arena, const sap_density *density);

#endif
