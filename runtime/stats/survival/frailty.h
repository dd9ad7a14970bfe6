/* A shared gamma frailty in Cox's model, by maximum marginal likelihood. For a given variance that is a
 * penalised partial likelihood (Therneau, Grambsch and Pankratz 2003). */
#ifndef SAP_STATS_SURVIVAL_FRAILTY_H
#define SAP_STATS_SURVIVAL_FRAILTY_H

#include "stats/survival/cox.h"

/* Adds the frailty to a fit without weights or varying covariates, and returns its variance. At 0 the fit
 * stays as it was. `group_of` numbers each row's group from 0. */
double sap_add_frailty(sap_arena *arena, sap_cox_fit *fit, const size_t *group_of, size_t group_count);

#endif
