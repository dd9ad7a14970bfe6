/* Delta adjustment: the imputed endpoints are shifted, to find where a conclusion tips. */
#ifndef SAP_ANALYSIS_MISSING_DELTAS_H
#define SAP_ANALYSIS_MISSING_DELTAS_H

#include "analysis/missing/replicates.h"

sap_sample sap_shifted(const sap_fit *fit, const sap_missing *missing, const sap_completion *completion,
                       double delta);

static inline sap_recorder sap_at_delta(sap_recorder out, double delta)
{
    return sap_within(out, "delta", sap_at_number(out, delta).key.level);
}

/* The rest do nothing of their own without `delta:`. */

/* Says what is shifted, and warns if `delta_where:` leaves that in doubt. */
void sap_tell_of_deltas(sap_fit *fit, const sap_missing *missing, const sap_completion *completion);

/* Adds the rows of each delta's store under that delta, and then the tipping points. */
void sap_record_deltas(sap_fit *fit, const sap_missing *missing, const sap_results *const *stores);

/* As sap_fit_withhold, with the rows under each delta. */
void sap_withhold_deltas(sap_fit *fit, const sap_missing *missing, const char *reason);

#endif
