/* Marks the results of hypotheses that a multiplicity procedure did not reach. */
#ifndef SAP_REPORT_DISPLAYS_NOMINAL_H
#define SAP_REPORT_DISPLAYS_NOMINAL_H

#include "report/model/display.h"

/* Adds a footnote for each such hypothesis that is read from the output. */
void sap_note_nominal_results(sap_report *report, const sap_output *output);

#endif
