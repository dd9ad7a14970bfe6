/* What became of every row that might have been behind a result. Which rows are in is what the output offered
 * (analysis/trail.h); only the reason for each of the others is worked out here. */
#ifndef SAP_RUN_TRAIL_FATES_H
#define SAP_RUN_TRAIL_FATES_H

#include "run/trail/inquiry.h"

#define SAP_ABSENT SIZE_MAX

typedef struct {
    size_t subject;
    size_t row;         /* SAP_ABSENT for a subject who has none */
    size_t place;       /* in the basis, or SAP_ABSENT */
    const char *remark; /* what an estimand's strategy did to it, or NULL */
} sap_traced_row;

/* In the order in which they are shown. */
typedef enum { SAP_INCLUDED, SAP_BESIDE, SAP_LEFT_OUT, SAP_ELSEWHERE } sap_standing;

typedef struct {
    sap_standing standing;
    const char *reason; /* NULL for those included */
    SAP_VECTOR(sap_traced_row) rows;
} sap_fate;

typedef struct {
    SAP_VECTOR(sap_fate) fates;
    SAP_VECTOR(const sap_variable *) columns; /* the arms, and the variables that bear on the result */
    bool spans_level;                         /* the result's `level` picks no rows out */
} sap_fates;

sap_fates sap_find_fates(const sap_inquiry *q, const sap_step *step, const sap_key *key,
                         const sap_basis *basis);

#endif
