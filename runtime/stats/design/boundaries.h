/* Symmetric group-sequential boundaries, by the recursive integration of Armitage, McPherson and Rowe (1969).
 * `looks` are fractions of the information: below 1 but for the last, and each sap_looks_are_apart from the
 * last. `alpha` is two-sided. Each returns the critical z of every look. */
#ifndef SAP_STATS_DESIGN_BOUNDARIES_H
#define SAP_STATS_DESIGN_BOUNDARIES_H

#include "sap/design.h"

/* Pocock's (1977) is the same z at every look, O'Brien and Fleming's (1979) a constant over the root of the
 * fraction. Haybittle and Peto's is 3 before the last look. The chance of crossing at some look is alpha; the
 * last bound is NaN if it cannot be. */
const double *sap_classical_bounds(sap_arena *arena, sap_numbers looks, sap_boundary_shape shape,
                                   double alpha);

/* Lan and DeMets's (1983) spending function of that shape, with alpha / 2 on each side. A look so early that
 * it spends less than a double can hold has an infinite bound. */
const double *sap_spending_bounds(sap_arena *arena, sap_numbers looks, sap_boundary_shape shape,
                                  double alpha);

#endif
