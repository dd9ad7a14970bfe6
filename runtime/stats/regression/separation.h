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

#include "stats/core/links.h"

/* Marks each row that some d makes positive while it makes no row negative, and returns their number. */
size_t sap_find_separation(sap_arena *arena, sap_matrix constraints, bool *separated);

/* The same for constraints that have levels. */
size_t sap_find_separated_links(sap_arena *arena, sap_links constraints, bool *separated);

/* The same for x.d >= 0 in each row, and x.d = 0 in those that are marked as held. */
void sap_find_separated_rows(sap_arena *arena, sap_tall x, const bool *is_held, bool *separated);

/* What some rows of a matrix determine. */
typedef struct {
    sap_matrix basis;        /* their coefficients, one a column, as combinations of the matrix's */
    sap_matrix x;            /* the matrix times `basis`: orthonormal, and zero in the other rows */
    sap_matrix undetermined; /* their null space */
    sap_indicators levels;   /* which come before the columns of x, if the matrix has any */
} sap_finite_part;

static inline sap_tall sap_columns_of_part(const sap_finite_part *part)
{
    return (sap_tall){part->x, part->levels};
}

/* `left_out` marks the other rows, and may be NULL. */
sap_finite_part sap_finite_part_of(sap_arena *arena, sap_matrix x, const bool *left_out);
sap_finite_part sap_finite_part_of_tall(sap_arena *arena, sap_tall x, const bool *left_out);

#endif
