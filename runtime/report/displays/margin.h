/* An analysis's margin in words. Each gives NULL if the fit, which may be NULL, has none. */
#ifndef SAP_REPORT_DISPLAYS_MARGIN_H
#define SAP_REPORT_DISPLAYS_MARGIN_H

#include "report/model/display.h"

/* "1.2", or "0.8 to 1.25". */
const char *sap_margin_text(sap_arena *arena, const sap_fit_record *fit);

/* A sentence on what the margin is, and what meets it. */
const char *sap_margin_rule(sap_arena *arena, const sap_fit_record *fit);

/* "met", "not met" or "not judged", of the contrast with that key; NULL if it has no such row. */
const char *sap_margin_verdict(const sap_report *report, sap_key key);

/* Sentences on whether each of the fit's contrasts meets it, at that `by`: a subgroup, say, or a delta. */
const char *sap_margin_verdicts(const sap_report *report, const sap_fit_record *fit, const char *by);

#endif
