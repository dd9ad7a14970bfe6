/* The cumulative incidence of an event that others compete with (Aalen and Johansen 1978), with Aalen's
 * (1978) variance, and Gray's (1988) test that it is the same in each arm. Nobody enters late. */
#ifndef SAP_STATS_SURVIVAL_INCIDENCE_H
#define SAP_STATS_SURVIVAL_INCIDENCE_H

#include "stats/survival/log_rank.h"
#include "stats/survival/product_limit.h"

typedef struct {
    double incidence, variance;
} sap_incidence;

/* One for each step of the curve, just after it. */
const sap_incidence *sap_incidences(sap_arena *arena, sap_survival_curve curve);

/* NaN past the last follow-up, if anyone was censored then. */
sap_incidence sap_incidence_at(sap_survival_curve curve, const sap_incidence *steps, double time);

/* As sap_survival_limits, with the incidence in place of survival. */
sap_survival_estimate sap_incidence_limits(sap_incidence at, sap_survival_interval interval, double z);

/* `arms` is as in sap_log_rank_test. */
sap_log_rank_result sap_gray_test(sap_arena *arena, const sap_follow_up *follow_up, const sap_code *arms,
                                  size_t arm_count);

#endif
