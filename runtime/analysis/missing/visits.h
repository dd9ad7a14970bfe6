/* The rows of a fit that has a `missing:`, as visits of its subjects. */
#ifndef SAP_ANALYSIS_MISSING_VISITS_H
#define SAP_ANALYSIS_MISSING_VISITS_H

#include "analysis/fit.h"
#include "sap/missing.h"

#define SAP_NO_VISIT SIZE_MAX

typedef struct {
    sap_groups subjects;
    size_t count;         /* of levels of `order:` that occur; 1 without it */
    const size_t *of_row; /* SAP_NO_VISIT for a row that lacks it */
} sap_visits;

/* False, having stopped the run, if a subject has two rows at
 * one level of `order:`. */
bool sap_visits_of(sap_fit *fit, const sap_missing *missing, sap_visits *visits);

void sap_warn_of_absent_rows(const sap_fit *fit, const sap_variable *order, const sap_visits *visits);

/* Does that, and says that the rows which `where:` and `by:` have left out inform nothing. */
void sap_tell_of_chosen_rows(sap_fit *fit, const sap_missing *missing, const sap_visits *visits);

#endif
