/* The cells beside a value that has `limits:` or a `test:`, each with a note of how it was made. */
#ifndef SAP_REPORT_DISPLAYS_RESAMPLED_H
#define SAP_REPORT_DISPLAYS_RESAMPLED_H

#include "report/model/display.h"

/* NULL if it has none. Both add their footnotes. */
const char *sap_value_limits(sap_report *report, const sap_value *value);
const char *sap_value_p(sap_report *report, const sap_value *value);

#endif
