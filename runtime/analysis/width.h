/* The limit on the size of a regression, whose work grows as the cube of its coefficients. */
#ifndef SAP_ANALYSIS_WIDTH_H
#define SAP_ANALYSIS_WIDTH_H

#include "analysis/fit.h"

/* False, having stopped the run, if the model or that of its missing data is too large. `missing` may be
 * NULL. A fit that keeps a category compact may have more. */
bool sap_require_few_coefficients(const sap_fit *fit, const sap_missing *missing, bool may_compact);

/* The same for a fit that has a column for every coefficient, which it also fails. */
bool sap_require_expandable(sap_fit *fit);

#endif
