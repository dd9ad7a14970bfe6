/* Runs a sampler's chains for as long as it takes to reach a stated precision. */
#ifndef SAP_STATS_BAYESIAN_CHAINS_H
#define SAP_STATS_BAYESIAN_CHAINS_H

#include "base/progress.h"
#include "stats/bayesian/draws.h"
#include "stats/core/matrix.h"

typedef struct {
    sap_matrix watched; /* combinations of the fixed parameters, one a row */
    double wanted_ess;  /* of each of those; all else that is kept needs some hundreds */
    uint64_t seed;
    size_t threads; /* which have no bearing on the draws */
    sap_progress *progress;
    const char *doing;
} sap_sampling;

typedef enum { SAP_SAMPLED, SAP_NOT_MIXED, SAP_TOO_DENSE, SAP_COLLAPSED } sap_sampling_status;

typedef struct {
    sap_sampling_status status;
    sap_mixing worst; /* of the quantity that is furthest from what it needs */
    size_t iterations;

    /* A column for each draw, chain after chain. */
    sap_matrix fixed, log_sds, derived;
    double *mean; /* of all the parameters; the sampler's to give */
} sap_sampled;

typedef struct {
    size_t fixed, sds, derived; /* how many of each a draw has */
    void *context;
    /* Moves one chain on by so many iterations, and fills that column. The chains run at once. */
    void (*draw)(void *context, size_t chain, size_t iterations, const sap_sampled *into, size_t column);
} sap_chains;

sap_sampled sap_run_chains(sap_arena *arena, const sap_sampling *sampling, const sap_chains *chains);

/* The draws of a combination of the fixed parameters. */
double *sap_draws_of(sap_arena *arena, const sap_sampled *sampled, const double *combination);

#endif
