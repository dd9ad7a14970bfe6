/* One Markov chain, in the coordinates of the approximation. The parameters move by Hamiltonian Monte Carlo
 * in which the normal part is solved exactly (Shahbaba and others 2014). An SD moves by Metropolis's rule
 * with the coordinates held, so that the groups' effects follow it as they would given the data (Murray and
 * Adams 2010): neither a small SD nor large groups slow it. */
#ifndef SAP_STATS_BAYESIAN_WALKER_H
#define SAP_STATS_BAYESIAN_WALKER_H

#include "stats/bayesian/approximation.h"
#include "stats/core/random.h"

/* Proposals for the log of an SD: a t of this centre and scale, or a normal step of this size. */
typedef struct {
    double centre, scale, step;
} sap_sd_proposal;

typedef struct {
    int steps; /* in a trajectory. One step is a draw from the approximation, and needs no gradient */
    sap_sd_proposal sds[SAP_MAX_GROUPINGS + 1];
} sap_tuning;

typedef struct {
    double *z, *parameters, *gradient;
    bool has_gradient;
    double log_density; /* of z and the logs of the SDs */
} sap_position;

typedef struct {
    const sap_approximation *approximation;
    sap_random random;
    sap_position here, proposed;
    sap_whitening whitening, proposed_whitening;
    double *momentum;
    size_t iterations;
} sap_walker;

/* It has no position until it is put somewhere. */
sap_walker sap_walker_new(sap_arena *arena, const sap_approximation *a, uint64_t seed);

/* Also after the approximation has changed. The arguments may be its own. */
void sap_walker_put(sap_walker *w, const double *parameters, const double *log_sds);

/* Puts it at random, more widely than the posterior, but not where that is far thinner than at `typical`. */
void sap_walker_scatter(sap_walker *w, const sap_walker *typical, const sap_tuning *tuning);

/* Each returns the probability with which its proposal was accepted. */
double sap_move_parameters(sap_walker *w, int steps);
double sap_step_sd(sap_walker *w, size_t which, double step);

/* Moves the parameters, and the SD whose turn it is. */
void sap_walk(sap_walker *w, const sap_tuning *tuning);

#endif
