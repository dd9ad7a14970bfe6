/* What matrix.c does for large matrices: sixteen sums at a time, which stay in the processor's registers, and
 * no work on the zeros with which a row starts. Each sum still takes its terms in order, so that results are
 * the same on every processor. */
#ifndef SAP_STATS_CORE_PANELS_H
#define SAP_STATS_CORE_PANELS_H

#include "stats/core/matrix.h"

enum { SAP_PANEL = 16, SAP_LARGE = 4 * SAP_PANEL };

/* Writes a b into a product of zeros. b has a panel's columns at least. */
void sap_multiply_by_panels(sap_matrix a, sap_matrix b, sap_matrix product);

/* Finishes the elements of L that lie in the panel of rows from `first`, and in the columns before that. */
void sap_factor_panel(sap_matrix m, size_t first, size_t *starts, double *panel);

/* Writes the lower triangle. */
void sap_invert_by_panels(sap_arena *arena, sap_matrix factor, sap_matrix inverse);

#endif
