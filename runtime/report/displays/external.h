/* Whatever rests on results from elsewhere says so. */
#ifndef SAP_REPORT_DISPLAYS_EXTERNAL_H
#define SAP_REPORT_DISPLAYS_EXTERNAL_H

#include "report/model/display.h"

/* The footnote of the output or the value that has this heading; NULL if it needs no external. */
const char *sap_external_note(const sap_report *report, const sap_heading *heading);

#endif
