/* `truth:` is a value of the main model's estimate: that of the last `else`, before any fallback. */
#ifndef SAP_ANALYSIS_OUTPUTS_TRUTH_H
#define SAP_ANALYSIS_OUTPUTS_TRUTH_H

#include "analysis/fit.h"

/* NULL if the model that was fitted is on the scale of the one that was asked for. */
const char *sap_why_no_truth(const sap_fit *asked, const sap_fit_record *fitted);

#endif
