/* The output `summary`: descriptive statistics of variables, by arm. */
#ifndef SAP_SUMMARY_H
#define SAP_SUMMARY_H

#include "sap/analysis.h"

typedef enum { SAP_QUANTILES_2 = 2, SAP_QUANTILES_7 = 7 } sap_quantiles;

typedef enum { SAP_FURTHER_SUM, SAP_FURTHER_CV, SAP_FURTHER_MEAN_LIMITS, SAP_FURTHER_GEOMETRIC } sap_further;
typedef enum { SAP_DENOMINATOR_KNOWN, SAP_DENOMINATOR_POPULATION, SAP_DENOMINATOR_ROWS } sap_denominator;

typedef struct {
    sap_variables variables;
    sap_strings variables_labels; /* where the plan gives one in the list */
    sap_quantiles quantiles;
    sap_models test; /* a variable gets the first that takes its type */
    sap_comparison comparison;
    sap_summary_layout layout;
    SAP_LIST(sap_further) statistics;
    sap_denominator denominator;
    const sap_missing *missing; /* NULL for the observed values */
    sap_combinations combine;
    const sap_variable *decimals; /* see sap_set_decimals */
} sap_summary_options;

void sap_summary(sap_trial *t, const sap_output *output, const sap_summary_options *options);
void sap_summary_display(sap_report *report, const sap_output *output, const sap_summary_options *options);

#endif
