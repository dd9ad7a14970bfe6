/* Cells that could mean two things, weighed against the rest of their column and their file. */
#ifndef SAP_DATA_READ_EVIDENCE_H
#define SAP_DATA_READ_EVIDENCE_H

#include "data/read/reading.h"

/* Settles what it can. True if the file must then be read again. */
bool sap_settle(sap_reading *r);

/* Says what was settled, and refuses or warns of what could not be. */
void sap_judge_evidence(sap_reading *r);

#endif
