/* Whether the levels that `pool:` takes as independent have subjects or clusters in common. */
#ifndef SAP_ANALYSIS_OUTPUTS_OVERLAP_H
#define SAP_ANALYSIS_OUTPUTS_OVERLAP_H

#include "analysis/outputs/pool.h"

typedef struct {
    const char *words, *cure; /* NULL if there is none */
    bool forbids_pooling;
} sap_dependence;

sap_dependence sap_dependence_of(const sap_fit *across, const sap_level_fit *fits, size_t count);

#endif
