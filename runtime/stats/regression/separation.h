/* Finds where a likelihood has no finite maximum (Albert and Anderson 1984; Geyer 2009), without fitting.
 *
 * Each row a of `constraints` says that a direction d in the coefficients does not lower one factor of the
 * likelihood if a.d >= 0, and raises it to its bound if a.d > 0. For logistic regression a is x for an event
 * and -x otherwise; for Cox regression, the x of an event minus that of someone at risk (a chain of such rows
 * is enough). A factor that needs x.d = 0 gives both x and -x.
 *
 * The limit of the fit is then the fit without the separated factors, and a combination of coefficients is
 * finite just if it is estimable from the other rows: see sap_finite_part_of. */
#ifndef SAP_STATS_REGRESSION_SEPARATION_H
#define SAP_STATS_REGRESSION_SEPARATION_H

#include "stats/core/matrix.h"

/* Marks each row that some d makes positive while it makes no row negative, and returns their number. */
size_t sap_find_separation(sap_arena *arena, sap_matrix constraints, bool *separated);

/* What some rows of a matrix determine. */
typedef struct {
    sap_matrix basis;        /* their coefficients, one a column, as combinations of the matrix's */
    sap_matrix x;            /* the matrix times `basis`: orthonormal, and zero in the other rows */
    sap_matrix undetermined; /* their null space */
} sap_finite_part;

/* `left_out` marks the other rows, and may be NULL. */
sap_finite_part sap_finite_part_of(sap_arena *arena, sap_matrix x, const bool *left_out);

#endif
