/* The fits whose residuals are plotted, for the analysis and the report alike. */
#ifndef SAP_ANALYSIS_FIGURES_DISTRIBUTION_H
#define SAP_ANALYSIS_FIGURES_DISTRIBUTION_H

#include "analysis/figures/views.h"

/* Whether residuals(...) plots that fit. */
bool sap_plots_fit(const sap_plot *plot, const sap_fit_record *fit);
sap_key sap_residuals_key(const sap_output *output, const sap_fit_record *fit);

#endif
