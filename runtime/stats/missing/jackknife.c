#include "stats/missing/jackknife.h"

sap_matrix sap_jackknife_covariance(sap_arena *arena, sap_matrix estimates)
{
    const size_t k = estimates.columns;
    const double n = (double)estimates.rows;
    const sap_matrix centred = sap_matrix_copy(arena, estimates), covariance = sap_matrix_new(arena, k, k);
    double *mean = SAP_NEW(arena, double, k);
    for (size_t i = 0; i < estimates.rows; i++)
        sap_add_scaled(mean, 1 / n, sap_row(estimates, i), k);
    for (size_t i = 0; i < estimates.rows; i++) {
        sap_add_scaled(sap_row(centred, i), -1, mean, k);
        sap_add_outer(covariance, (n - 1) / n, sap_row(centred, i), k);
    }
    sap_mirror(covariance);
    return covariance;
}
