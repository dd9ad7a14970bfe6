/* The rows over which an arm's risk is standardised. */
#ifndef SAP_ANALYSIS_REGRESSION_STANDARD_ROWS_H
#define SAP_ANALYSIS_REGRESSION_STANDARD_ROWS_H

#include "analysis/regression/design_matrix.h"

typedef struct {
    size_t row, like; /* as sap_row_in_arm takes them */
    double share;
} sap_standard_row;

typedef SAP_VECTOR(sap_standard_row) sap_standard_rows;

/* None if nobody is in the cell. `weights` may be NULL. */
sap_standard_rows sap_standard_rows_of(sap_arena *arena, const sap_design_matrix *design, sap_cell cell,
                                       const double *weights);

#endif
