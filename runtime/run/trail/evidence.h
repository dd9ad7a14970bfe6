/* What a replay saw, as a tree. */
#ifndef SAP_RUN_TRAIL_EVIDENCE_H
#define SAP_RUN_TRAIL_EVIDENCE_H

#include "sap/witness.h"

typedef enum { SAP_SAW_PART, SAP_SAW_ROW, SAP_SAW_CELL, SAP_SAW_VALUE } sap_sight;
typedef enum { SAP_ROW_REJECTED, SAP_ROW_MISSING, SAP_ROW_COUNTED, SAP_ROW_TAKEN } sap_row_outcome;

typedef struct sap_evidence sap_evidence;
typedef SAP_VECTOR(sap_evidence *) sap_evidence_list;

struct sap_evidence {
    sap_sight kind;
    sap_evidence *within;
    sap_evidence_list inner; /* each cell and value once */

    const sap_part *part;
    sap_seen seen;
    const sap_variable *variable;
    const sap_value *value;
    size_t row;
    sap_row_outcome outcome;

    /* Of an aggregate. */
    const sap_dataset *dataset; /* also of a row */
    sap_evidence_list rows;     /* those that it looked at */
    size_t in_range, filtered;  /* the dataset's rows; its parent's that the dataset does not keep */
    size_t counted;
};

/* The root, which is no part itself. */
const sap_evidence *sap_gather_evidence(sap_trial *t, const sap_replay *replay, size_t subject, size_t row);

#endif
