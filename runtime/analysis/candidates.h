/* `candidates:`, the terms of a model that enter only where a condition holds. */
#ifndef SAP_ANALYSIS_CANDIDATES_H
#define SAP_ANALYSIS_CANDIDATES_H

#include "analysis/fit.h"

/* The model without the terms and the variables of the candidates that stay out of this fit. */
const sap_model *sap_admit_candidates(const sap_fit *fit, const sap_model *model, sap_case this);

/* Whether a term of a method's options is in the model that was admitted. */
bool sap_is_admitted(const sap_model *model, sap_term term);

/* Says which of the model's candidates are in the fit. */
void sap_record_candidates(sap_fit *fit, const sap_model *model);

#endif
