/* The subjects who have both of two treatments. */
#ifndef SAP_ANALYSIS_TESTS_PAIRS_H
#define SAP_ANALYSIS_TESTS_PAIRS_H

#include "analysis/fit.h"

typedef struct {
    sap_recorder out; /* of the contrast */
    size_t count;
    double *differences; /* later treatment minus first */

    /* With a period: second period minus first, for those who had the later treatment second, and first. */
    sap_numbers later_second, later_first;

    const char *lack; /* why there is nothing to test, or NULL */
} sap_pairs;

/* Records each arm's `n`, and `unpaired`. False if there is no contrast, or the data stop the run. */
bool sap_find_pairs(sap_fit *fit, const sap_variable *period, sap_pairs *pairs);

#endif
