/* The rounding rule `manuscript`. */
#ifndef SAP_RESULTS_MANUSCRIPT_H
#define SAP_RESULTS_MANUSCRIPT_H

#include "results/store.h"

/* `value` is the result's, on the scale on which it is shown. Without a store no spread is known. */
int sap_manuscript_decimals(const sap_results *store, const sap_result *result, double value);

const char *sap_manuscript_p(sap_arena *arena, sap_stat stat, double p);

#endif
