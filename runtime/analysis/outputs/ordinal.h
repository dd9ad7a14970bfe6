/* The median, quartiles and extremes of an ordinal in a `summary`. */
#ifndef SAP_ANALYSIS_OUTPUTS_ORDINAL_H
#define SAP_ANALYSIS_OUTPUTS_ORDINAL_H

#include "analysis/arms.h"
#include "sap/summary.h"
#include "stats/core/descriptive.h"

/* Whether the variable is an ordinal that a cell of quantiles names. */
bool sap_wants_level_quantiles(const sap_summary_options *options, const sap_variable *variable);

/* Each has its position among the levels, from 1, as its value, and the level as its display. */
void sap_record_level_quantiles(sap_recorder out, const sap_sample *sample, const sap_code *codes,
                                sap_arms arms, sap_quantile_type type);

#endif
