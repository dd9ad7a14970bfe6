/* The one path of a fit: its rows, the choice of model, the missing-data strategy, the method and the record.
 * Every output that fits a model comes this way; read sap_carry_out first. */
#ifndef SAP_ANALYSIS_PATH_H
#define SAP_ANALYSIS_PATH_H

#include "analysis/fit.h"
#include "sap/analysis.h"

/* A fit that is ready to be carried out on the slice's sample. */
sap_fit sap_fit_of(const sap_slice *slice, const sap_output *output, const sap_variable *endpoint,
                   const sap_model *model, sap_comparison comparison);

/* Adds the rows of the fit, or of its fallback, and returns the record that it added with them. Of a subgroup
 * fit only the rows within the subgroup variable are kept. `missing` may be NULL. */
const sap_fit_record *sap_carry_out(const sap_fit *asked, const sap_case *this, const sap_missing *missing);

/* Whether a model of `test:` takes the variable, and has the arms that it needs. */
bool sap_test_suits(const sap_model *model, const sap_variable *variable, const sap_population *population);

/* Whether the slice has treatments whose arms this run shows as one. */
bool sap_arms_are_pooled(const sap_slice *slice);

#endif
