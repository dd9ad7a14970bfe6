/* The recorded decimals of a long file, which differ from one parameter to the next. */
#ifndef SAP_ANALYSIS_OUTPUTS_DECIMALS_H
#define SAP_ANALYSIS_OUTPUTS_DECIMALS_H

#include "analysis/sample.h"

/* The slices, each with its own decimals. If `decimals` is a number, they are its largest in the slice. If it
 * is a variable of `by:`, they are as many as the first number among `endpoints` has at that level. */
sap_slices sap_set_decimals(sap_slices slices, const sap_variable *decimals, sap_variables endpoints);

#endif
