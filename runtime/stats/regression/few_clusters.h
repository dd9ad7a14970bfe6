/* Sandwiches for few clusters. A cluster's residuals are too small by I - H, where H is its block of the hat
 * matrix. Bell and McCaffrey (2002) multiply them by the inverse root of that, and Mancl and DeRouen (2001)
 * by its inverse. The inverse is a generalised one where the model has a column for the cluster alone. */
#ifndef SAP_STATS_REGRESSION_FEW_CLUSTERS_H
#define SAP_STATS_REGRESSION_FEW_CLUSTERS_H

#include "stats/regression/likelihood_fit.h"

/* A cluster's leverages, the eigenvalues of H; and its rows of x, rotated so that each has one of them as its
 * squared length. */
typedef struct {
    const double *leverages;
    sap_matrix rows;
} sap_cluster_axes;

typedef struct {
    SAP_LIST(sap_cluster_axes) clusters;
    sap_matrix covariance;
} sap_corrected_sandwich;

/* For least squares on an orthonormal x. `power` is 1/2 for Bell and McCaffrey's, and 1 for the other. */
sap_corrected_sandwich sap_correct_sandwich(sap_arena *arena, sap_matrix x, const double *residuals,
                                            sap_group_rows clusters, double power);

/* The degrees of freedom of the Wishart distribution that Bell and McCaffrey's covariance of these
 * independent combinations is taken to have (Pustejovsky and Tipton 2018). For one, they are those of its t.
 * NaN if there are so many that it would take minutes. */
double sap_bell_mccaffrey_df(sap_arena *arena, const sap_corrected_sandwich *sandwich,
                             sap_matrix combinations);

/* The clusters, less the rank of the columns of x that are constant within each. */
double sap_between_cluster_df(sap_arena *arena, sap_matrix x, sap_group_rows clusters);

#endif
