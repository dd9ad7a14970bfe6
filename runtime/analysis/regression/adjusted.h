/* `adjusted:`: single-step p-values and simultaneous limits, over one treatment's contrasts at one level. */
#ifndef SAP_ANALYSIS_REGRESSION_ADJUSTED_H
#define SAP_ANALYSIS_REGRESSION_ADJUSTED_H

#include "analysis/regression/regression.h"

typedef struct {
    sap_recorder out;          /* where its own rows are */
    const double *combination; /* of the columns of design.full */
} sap_family_member;

/* Does nothing unless the analysis asks. A contrast that has no test is no part of the family. */
void sap_record_adjusted(const sap_regression *r, const sap_family_member *family, size_t count);

#endif
