#include "stats/core/matrix.h"

#include "sap/error.h"

#include <gsl/gsl_eigen.h>

sap_eigen sap_eigen_of(sap_arena *arena, sap_matrix m)
{
    const sap_matrix vectors = sap_matrix_new(arena, m.rows, m.rows);
    double *values = SAP_NEW(arena, double, m.rows);
    if (!m.rows)
        return (sap_eigen){values, vectors};
    gsl_matrix_view given = gsl_matrix_view_array(m.cells, m.rows, m.rows);
    gsl_matrix_view found = gsl_matrix_view_array(vectors.cells, m.rows, m.rows);
    gsl_vector_view roots = gsl_vector_view_array(values, m.rows);
    gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(m.rows);
    if (!workspace)
        sap_fatal("out of memory");
    gsl_eigen_symmv(&given.matrix, &roots.vector, &found.matrix, workspace);
    gsl_eigen_symmv_free(workspace);
    return (sap_eigen){values, sap_transpose(arena, vectors)};
}
