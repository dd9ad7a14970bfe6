/* A normal linear model in which a subject's residuals have an unstructured covariance across visits. Its
 * prior is Huang and Wand's (2013), under which each SD is half t. */
#ifndef SAP_STATS_BAYESIAN_UNSTRUCTURED_H
#define SAP_STATS_BAYESIAN_UNSTRUCTURED_H

#include "stats/bayesian/chains.h"
#include "stats/core/groups.h"

typedef struct {
    sap_matrix x;
    const double *y;
    sap_groups subjects; /* a subject's rows are together, and at different visits */
    sap_groups visits;   /* each has rows */
    const double *prior_means, *prior_sds;
    double sd_df, sd_scale;
    double least_sd;        /* a chain that goes below it has collapsed: the posterior is improper */
    const bool *is_sampled; /* of each correlation, in the order 1-0, 2-0, 2-1, 3-0 */
} sap_unstructured_data;

/* The SDs are the visits', and what is derived is those correlations. */
sap_sampled sap_sample_unstructured(sap_arena *arena, const sap_unstructured_data *data,
                                    const sap_sampling *sampling);

#endif
