/* The parameters that have priors: any thresholds, then the coefficients of the centred columns, those of
 * an effect at several levels being recombined to be independent. */
#ifndef SAP_ANALYSIS_BAYESIAN_PRIORS_H
#define SAP_ANALYSIS_BAYESIAN_PRIORS_H

#include "analysis/bayesian/levels.h"
#include "sap/bayesian.h"

typedef struct {
    sap_design_matrix centred; /* each number is measured from its mean, in interactions too */
    const double *means, *sds;
    sap_matrix basis; /* from the parameters to the design's coefficients, followed by the thresholds */
    const char *note; /* or NULL */
    SAP_VECTOR(sap_level_prior) spread;
    sap_matrix x; /* the parameters' columns */
} sap_priors;

sap_priors sap_place_priors(sap_arena *arena, const sap_bayesian_options *options,
                            const sap_design_matrix *design, size_t thresholds);

/* Rows of the centred design's kept columns, as rows of the parameters'. */
sap_matrix sap_parameter_columns(sap_arena *arena, const sap_priors *priors, sap_matrix centred);

/* A combination of the coefficients and thresholds, as one of the parameters. */
double *sap_in_parameters(sap_arena *arena, const sap_priors *priors, const double *combination);

#endif
