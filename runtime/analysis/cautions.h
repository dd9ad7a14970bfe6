/* Ways in which a fit that stands may not be what its plan meant. Each is a warning and a remark. */
#ifndef SAP_ANALYSIS_CAUTIONS_H
#define SAP_ANALYSIS_CAUTIONS_H

#include "analysis/fit.h"

void sap_caution_fit(sap_fit *fit);

/* The variable that a term means in this fit: where populations have their own treatments, with the same
 * arms, each of those stands for the one at hand. */
const sap_variable *sap_variable_meant(const sap_fit *fit, const sap_variable *variable);

#endif
