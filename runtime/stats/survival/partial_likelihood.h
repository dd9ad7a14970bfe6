/* Cox's (1972) partial likelihood, with Breslow's (1974) or Efron's (1977) treatment of ties, and each row's
 * share of its score (Lin and Wei 1989). A row's covariates at time t are its row of `fixed`, then its row of
 * `varying` times the function of t. */
#ifndef SAP_STATS_SURVIVAL_PARTIAL_LIKELIHOOD_H
#define SAP_STATS_SURVIVAL_PARTIAL_LIKELIHOOD_H

#include "sap/cox.h"
#include "stats/core/newton.h"
#include "stats/core/tall.h"
#include "stats/survival/risk_sets.h"

typedef struct {
    sap_matrix fixed;
    sap_matrix varying; /* may have no column. The work grows with the number of its different rows */
    sap_time_function function;
    sap_cox_ties ties;
    const double *weights; /* positive; or NULL */

    /* Or NULL. At the time of row i's event, the weight of each row that fades is multiplied by fading[i]. */
    const bool *fades;
    const double *fading;

    /* Covariates before those of `fixed`, if nothing varies or fades. They give no scores of rows or sets. */
    sap_indicators levels;
} sap_hazard_model;

static inline double sap_function_of_time(sap_time_function function, double time)
{
    return function == SAP_WITH_LOG_TIME ? log(time) : time;
}

typedef struct sap_partial_likelihood sap_partial_likelihood;

sap_partial_likelihood *sap_partial_likelihood_new(sap_arena *arena, sap_risk_sets sets,
                                                   sap_hazard_model model);
sap_likelihood sap_partial_likelihood_function(sap_partial_likelihood *likelihood);

/* A row for each row of the model. `faded` has cells if some rows fade: at one failing row of each set, it
 * then gets what that set takes from their scores. */
sap_matrix sap_partial_likelihood_scores(sap_arena *arena, sap_risk_sets sets, sap_hazard_model model,
                                         const double *at, sap_matrix faded);

/* Adds one set's part of the score and of the information's lower triangle. The sets must be taken in order.
 */
void sap_partial_likelihood_of_set(sap_partial_likelihood *likelihood, const double *at, size_t set,
                                   double *score, sap_matrix information);

#endif
