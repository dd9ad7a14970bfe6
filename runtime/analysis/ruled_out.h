/* Levels that an output's `where:`, or the filter of its dataset, leaves without a row. They keep their
 * results, but are in no display, and their fits fail no run. */
#ifndef SAP_ANALYSIS_RULED_OUT_H
#define SAP_ANALYSIS_RULED_OUT_H

#include "analysis/sample.h"

/* Records `ruled_out` for each slice at such a level. The slices are all those of their populations. */
void sap_rule_out_slices(const sap_output *output, sap_slices slices);

/* The same for the levels of a variable that divides each of one population's slices further. */
void sap_rule_out_within(const sap_output *output, sap_slices slices, const sap_variable *variable);

/* Whether the key is at or within such a level. */
bool sap_is_ruled_out(const sap_results *store, sap_arena *scratch, const sap_key *key);

#endif
