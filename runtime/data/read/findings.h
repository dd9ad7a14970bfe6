/* What is said of a file once it has been read. */
#ifndef SAP_DATA_READ_FINDINGS_H
#define SAP_DATA_READ_FINDINGS_H

#include "data/read/reading.h"

/* Logs every fault and remark. */
void sap_judge_findings(sap_reading *r);

static inline bool sap_has_found(const sap_target *target, sap_finding_kind kind)
{
    return target->findings[kind].examples.count;
}

/* NULL if there is none. */
static inline const sap_example *sap_first_found(const sap_target *target, sap_finding_kind kind)
{
    return target->findings[kind].examples.items;
}

/* The column and the subject, for a message. */
const char *sap_place_of(sap_reading *r, const sap_target *target, const sap_example *example);

#endif
