/* The risks of two arms compared, in one table or across strata. */
#ifndef SAP_STATS_TESTS_RISKS_H
#define SAP_STATS_TESTS_RISKS_H

#include "stats/tests/binomial.h"

typedef struct {
    sap_binomial later, earlier;
} sap_two_risks;

/* Mantel-Haenszel estimates, which of one stratum are the crude ones with their usual standard errors. A
 * stratum that lacks an arm has no weight. Ratios are logs, and NaN where they would be infinite. */
sap_effect sap_common_risk_difference(const sap_two_risks *strata, size_t count);
sap_effect sap_common_log_risk_ratio(const sap_two_risks *strata, size_t count);
sap_effect sap_common_log_odds_ratio(const sap_two_risks *strata, size_t count);

/* Of the difference, for arms that are not empty. */
sap_limits sap_newcombe_limits(sap_two_risks r, double confidence);

/* Miettinen and Nurminen's score statistic for a value of the contrast, and the limits that invert it. Those
 * of a difference weight the strata as Mantel and Haenszel do, and are NaN if none has both arms. */
double sap_difference_score(const sap_two_risks *strata, size_t count, double difference);
sap_limits sap_difference_score_limits(const sap_two_risks *strata, size_t count, double confidence);

/* Those of a ratio are NaN if an arm is empty, or if neither has an event. */
double sap_ratio_score(sap_two_risks r, double ratio);
sap_limits sap_ratio_score_limits(sap_two_risks r, double confidence);

#endif
