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
sap_limits sap_miettinen_nurminen_limits(sap_two_risks r, double confidence);

/* The score statistic that the last inverts, for a difference of `null`. */
double sap_miettinen_nurminen_z(sap_two_risks r, double null);

#endif
