/* Restricted cubic splines, as in Harrell (2015), section 2.4.5: cubic between the knots, and straight beyond
 * the outer two. */
#ifndef SAP_STATS_REGRESSION_SPLINE_H
#define SAP_STATS_REGRESSION_SPLINE_H

#include "sap/arena.h"

/* His quantiles of x for 3, 4 or 5 knots, without repeats. */
sap_numbers sap_place_knots(sap_arena *arena, sap_numbers x, size_t count);

/* Beside x itself there is a term for each knot but the last two. It is zero below that knot. */
double sap_spline_term(sap_numbers knots, size_t knot, double x);

#endif
