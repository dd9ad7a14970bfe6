/* The stratified log-rank test (Mantel 1966), with the hypergeometric variance at each event time and Fleming
 * and Harrington's (1991) weights. */
#ifndef SAP_STATS_SURVIVAL_LOG_RANK_H
#define SAP_STATS_SURVIVAL_LOG_RANK_H

#include "stats/core/matrix.h"
#include "stats/survival/risk_sets.h"

/* `df` is the rank of the variance: an arm that is never at risk beside another adds nothing. If it is 0, the
 * statistic is NaN. */
typedef struct {
    double chi_square;
    size_t df;
    double last_excess; /* the last arm's events, less those expected */
    bool is_indefinite; /* the variance, as Gray's can be in few and tied times; `df` is then 0 */
} sap_log_rank_result;

/* A time's weight is S^rho (1 - S)^gamma, where S is its stratum's pooled survival just before it. */
typedef struct {
    double rho, gamma;
} sap_rank_weights;

/* `arms` numbers each row's arm from 0; a row whose arm is SAP_MISSING takes no part. */
sap_log_rank_result sap_log_rank_test(sap_arena *arena, sap_risk_sets sets, const sap_code *arms,
                                      size_t arm_count, sap_rank_weights weights);

/* The test from each arm's excess of events, and the lower triangle of their variance. */
sap_log_rank_result sap_test_excesses(sap_arena *arena, double *excess, sap_matrix variance);

#endif
