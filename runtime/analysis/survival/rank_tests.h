/* The rows of a test that compares the arms' events with those expected: of each pair, and of all. */
#ifndef SAP_ANALYSIS_SURVIVAL_RANK_TESTS_H
#define SAP_ANALYSIS_SURVIVAL_RANK_TESTS_H

#include "analysis/survival/follow_up.h"
#include "stats/survival/log_rank.h"

/* Gray's test where `weights` is NULL. */
void sap_record_rank_tests(const sap_fit *fit, sap_arms arms, sap_variables strata,
                           const sap_rank_weights *weights);

#endif
