/* Fine and Gray's (1999) model of the subdistribution hazard. After a competing event a row stays at risk,
 * with a weight that fades as its chance of still being followed would. There is one stratum and no late
 * entry. */
#ifndef SAP_STATS_SURVIVAL_SUBDISTRIBUTION_H
#define SAP_STATS_SURVIVAL_SUBDISTRIBUTION_H

#include "stats/survival/cox.h"

/* The scores allow for the weights being estimated. */
sap_cox_fit sap_fit_subdistribution(sap_arena *arena, const sap_follow_up *follow_up, sap_matrix x,
                                    bool scores_wanted);

#endif
