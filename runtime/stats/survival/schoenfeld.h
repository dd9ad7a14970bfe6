/* Grambsch and Therneau's (1994) score test of proportional hazards, with the full information. */
#ifndef SAP_STATS_SURVIVAL_SCHOENFELD_H
#define SAP_STATS_SURVIVAL_SCHOENFELD_H

#include "stats/survival/cox.h"

/* The p-value for adding, to a fit without varying covariates, the products of `tested` with 1 - S(t-), where
 * S is the product-limit curve of all the rows. NaN if the data cannot tell one of them from the model. */
double sap_schoenfeld_p(sap_arena *arena, const sap_follow_up *follow_up, const sap_cox_fit *fit,
                        sap_matrix tested);

#endif
