/* Tests of means. A group without values takes no part. */
#ifndef SAP_STATS_TESTS_MEANS_H
#define SAP_STATS_TESTS_MEANS_H

#include "stats/core/descriptive.h"
#include "stats/core/test_result.h"

/* Moments in which a spread that is only rounding error, as of 5.3 - 5.1 and 7.4 - 7.2, is none. */
sap_moments sap_settled_moments(const double *x, size_t n);

sap_effect sap_one_mean(sap_moments m);

/* Later minus earlier. */
sap_effect sap_pooled_difference(sap_moments later, sap_moments earlier);
sap_effect sap_welch_difference(sap_moments later, sap_moments earlier);

sap_test_result sap_one_way_anova(const sap_moments *groups, size_t count);
sap_test_result sap_welch_anova(const sap_moments *groups, size_t count);

#endif
