/* Samples a hierarchy's posterior in several chains, for as long as it takes to reach a stated precision. */
#ifndef SAP_STATS_BAYESIAN_SAMPLER_H
#define SAP_STATS_BAYESIAN_SAMPLER_H

#include "base/progress.h"
#include "stats/bayesian/draws.h"
#include "stats/bayesian/hierarchy.h"

typedef struct {
    const sap_hierarchy *model;
    sap_matrix watched; /* combinations of the fixed parameters, one a row */
    double wanted_ess;  /* of each of those; every fixed parameter and SD needs some hundreds */
    size_t risk_count;
    const sap_linear_forms *risks;
    uint64_t seed;
    size_t threads; /* which have no bearing on the draws */
    sap_progress *progress;
    const char *doing;
} sap_sampling;

typedef enum { SAP_SAMPLED, SAP_NOT_MIXED, SAP_TOO_DENSE } sap_sampling_status;

typedef struct {
    sap_sampling_status status;
    sap_mixing worst; /* of the quantity that is furthest from what it needs */
    size_t iterations;

    /* A column for each draw, chain after chain. */
    sap_matrix fixed, log_sds, risks;
    double *mean; /* of all the parameters */
} sap_sampled;

sap_sampled sap_sample_hierarchy(sap_arena *arena, const sap_sampling *sampling);

/* The draws of a combination of the fixed parameters. */
double *sap_draws_of(sap_arena *arena, const sap_sampled *sampled, const double *combination);

#endif
