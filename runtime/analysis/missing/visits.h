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

/* Warns if subjects have no row for some visits. False, having stopped the run, if a subject has two rows at
 * one level of `order:`, or if the predictors hold an fp(). */
bool sap_visits_of(sap_fit *fit, const sap_missing *missing, sap_visits *visits);

#endif
