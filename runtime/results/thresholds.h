/* Digits that no rule of rounding may take away: those of assumptions, of thresholds, and of what is compared
 * with a threshold. */
#ifndef SAP_RESULTS_THRESHOLDS_H
#define SAP_RESULTS_THRESHOLDS_H

#include "results/store.h"

/* Without its binary error. */
double sap_to_twelve_figures(double value);

/* The rule's decimals, or more if the result is a design's and needs them. */
int sap_design_decimals(const sap_result *result, double value, int by_rule);

/* Of a hypothesis's p-value or threshold, where the usual texts would compare otherwise than the values do;
 * else NULL. */
const char *sap_compared_text(sap_arena *arena, const sap_results *store, const sap_result *result);

#endif
