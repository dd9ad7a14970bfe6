/* What the computation and the display of `events` must agree on. */
#ifndef SAP_ANALYSIS_OUTPUTS_EVENTS_H
#define SAP_ANALYSIS_OUTPUTS_EVENTS_H

#include "results/store.h"
#include "sap/events.h"

/* Whether `at_least:` hides the term that has these rows. */
bool sap_term_is_rare(const sap_events_layout *layout, sap_result_list rows);

#endif
