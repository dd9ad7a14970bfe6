/* What is said of every contrast, whatever the method, once its rows are final. */
#ifndef SAP_ANALYSIS_CONTRASTS_H
#define SAP_ANALYSIS_CONTRASTS_H

#include "results/store.h"

/* For a test that has no estimate, or need not agree with it: gives the contrast's `p`, which is recorded
 * already, the direction of this number's sign. */
void sap_record_direction(sap_recorder out, double toward);

/* Gives each contrast's p-value, among the store's rows from `first` on, its direction and what that means.
 */
void sap_judge_contrasts(sap_results *store, size_t first, bool is_ratio, sap_good_way benefit);

#endif
