/* What the draws of one quantity say of it, and of the chains that made them. */
#ifndef SAP_STATS_BAYESIAN_DRAWS_H
#define SAP_STATS_BAYESIAN_DRAWS_H

#include "sap/arena.h"
#include "stats/bayesian/law.h"

enum { SAP_CHAINS = 4 };

/* Over the halves of the chains (Gelman and others 2013, chapter 11), with Geyer's (1992) initial monotone
 * sequence. `ess` is at most the number of draws. Both are NaN if the draws are all the same. */
typedef struct {
    double r_hat, ess;
} sap_mixing;

/* The chains come one after another, and have the same even length. */
sap_mixing sap_mixing_of(const double *draws, size_t count);

/* It keeps a copy of the draws. */
sap_law sap_law_of_draws(sap_arena *arena, const double *draws, size_t count);

#endif
