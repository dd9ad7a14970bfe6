/* `pool: yes`: each contrast across the levels of a `by:` variable. */
#ifndef SAP_ANALYSIS_OUTPUTS_POOL_H
#define SAP_ANALYSIS_OUTPUTS_POOL_H

#include "analysis/fit.h"

/* One level's fit, and the rows that it added. */
typedef struct {
    const sap_fit_record *record;
    sap_result_range rows;
    const sap_sample *sample;
} sap_level_fit;

/* `across` has the key of the pooled rows, but for the contrast. */
void sap_record_pooled(const sap_fit *across, const sap_level_fit *fits, size_t count);

#endif
