/* Samples a hierarchy's posterior. */
#ifndef SAP_STATS_BAYESIAN_SAMPLER_H
#define SAP_STATS_BAYESIAN_SAMPLER_H

#include "stats/bayesian/chains.h"
#include "stats/bayesian/hierarchy.h"

/* What is derived is the standardised risks. */
sap_sampled sap_sample_hierarchy(sap_arena *arena, const sap_hierarchy *h, size_t risk_count,
                                 const sap_linear_forms *risks, const sap_sampling *sampling);

#endif
