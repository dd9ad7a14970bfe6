/* The Cochran-Mantel-Haenszel test of a fit's rows. */
#ifndef SAP_ANALYSIS_TESTS_CMH_H
#define SAP_ANALYSIS_TESTS_CMH_H

#include "analysis/tests/comparisons.h"
#include "sap/between.h"

/* Records the test of all arms. */
void sap_record_cmh_overall(const sap_compared *c, const sap_cmh_options *options);

#endif
