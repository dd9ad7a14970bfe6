/* The stratified log-rank test (Mantel 1966), with the hypergeometric variance at each event time. */
#ifndef SAP_STATS_SURVIVAL_LOG_RANK_H
#define SAP_STATS_SURVIVAL_LOG_RANK_H

#include "stats/survival/risk_sets.h"

/* `df` is the rank of the variance: an arm that is never at risk beside another adds nothing. If it is 0, the
 * statistic is NaN. */
typedef struct {
    double chi_square;
    size_t df;
    double last_excess; /* the last arm's events, less those expected */
} sap_log_rank_result;

/* `arms` numbers each row's arm from 0; a row whose arm is SAP_MISSING takes no part. */
sap_log_rank_result sap_log_rank_test(sap_arena *arena, sap_risk_sets sets, const sap_code *arms,
                                      size_t arm_count);

#endif
