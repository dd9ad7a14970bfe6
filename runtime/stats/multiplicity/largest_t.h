/* The largest in size of several correlated t or normal statistics, for single-step adjustments. */
#ifndef SAP_STATS_MULTIPLICITY_LARGEST_T_H
#define SAP_STATS_MULTIPLICITY_LARGEST_T_H

#include "stats/core/matrix.h"

typedef struct sap_largest_t sap_largest_t;

/* From the estimates' covariance, which may be singular but has a positive diagonal. NULL if its rank is
 * above 40. */
const sap_largest_t *sap_largest_t_of(sap_arena *arena, sap_matrix covariance);

/* The chance that it exceeds |t|, to 1e-4; and the t at which that is 1 - confidence. */
double sap_largest_t_upper(const sap_largest_t *law, double t, double df);
double sap_largest_t_critical(const sap_largest_t *law, double confidence, double df);

#endif
