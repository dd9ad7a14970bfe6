/* What is known of a fit's incomplete rows before any model of them is fitted. */
#ifndef SAP_ANALYSIS_MISSING_ROWS_H
#define SAP_ANALYSIS_MISSING_ROWS_H

#include "analysis/fit.h"
#include "sap/missing.h"

/* A row that stands for a missed visit may have no covariates either. Gives it those that are the same in all
 * the other rows of each subject. */
void sap_carry_constants(sap_fit *fit, const sap_missing *missing);

/* Marks the rows whose endpoint a composite strategy has set. Those who are missing had no such event, so
 * these values cannot stand in for theirs, and could not have been missed. None are marked if nothing is
 * missing.
 */
const bool *sap_decided_rows(sap_fit *fit);

/* Marks all but the rows that a while-on-treatment strategy leaves out. */
bool *sap_rows_in_estimand(const sap_fit *fit);

bool sap_varies_within_subjects(const sap_sample *sample, const double *values);

#endif
