/* The levels of `repeated:`, across which a covariance is unstructured. */
#ifndef SAP_ANALYSIS_REGRESSION_REPEATS_H
#define SAP_ANALYSIS_REGRESSION_REPEATS_H

#include "analysis/fit.h"

#define SAP_NEVER_TOGETHER "nobody has rows at both"

typedef struct {
    sap_groups groups;  /* only the levels that occur, in their order */
    const char **names; /* "visit=Week 2" */
    bool *is_paired;    /* of each pair, in the order 1-0, 2-0, 2-1, 3-0: whether some unit has both */
} sap_repeats;

/* Stops the run if a unit, which is "a subject" or "a cluster", has two rows at one level. False if it did.
 */
bool sap_require_distinct_visits(sap_fit *fit, const sap_variable *repeated, sap_groups units,
                                 const char *unit);

sap_repeats sap_repeats_of(const sap_fit *fit, const sap_variable *repeated, sap_groups units);

#endif
