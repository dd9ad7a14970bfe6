/* The greatest likelihood at which some combinations of the parameters have given values. */
#ifndef SAP_STATS_REGRESSION_PROFILE_H
#define SAP_STATS_REGRESSION_PROFILE_H

#include "stats/core/newton.h"
#include "stats/core/test_result.h"

/* A likelihood, with the parameters at its maximum. */
typedef struct {
    sap_likelihood likelihood;
    const double *at;
    double top;
} sap_profile;

/* Each takes the parameters' covariance, to guide its search, and gives NaN if that fails. */

/* Twice the fall in the log likelihood where these independent rows times the parameters are zero. */
double sap_likelihood_ratio(sap_arena *arena, const sap_profile *profile, sap_matrix covariance,
                            sap_matrix rows);

/* The root of that where one combination is `value`: positive if its estimate is above that. */
double sap_signed_root(sap_arena *arena, const sap_profile *profile, sap_matrix covariance,
                       const double *combination, double value);

/* The values at which the signed root is z and -z. */
sap_limits sap_profile_limits(sap_arena *arena, const sap_profile *profile, sap_matrix covariance,
                              const double *combination, double z);

#endif
