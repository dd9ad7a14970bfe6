#ifndef SAP_STATS_CORE_BINARY_ERROR_H
#define SAP_STATS_CORE_BINARY_ERROR_H

#include <stdbool.h>
#include <stddef.h>

/* Whether a spread, among values x of that size, is only their binary error. Computed values are held to the
 * language's equality; typed ones keep their spread even after twelve constant digits. */
bool sap_is_rounding(double spread, double size, const double *x, size_t n);

#endif
