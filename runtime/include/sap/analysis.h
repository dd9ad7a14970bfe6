/* The output `analysis`: every model fitted to every endpoint. */
#ifndef SAP_ANALYSIS_H
#define SAP_ANALYSIS_H

#include "sap/display.h"
#include "sap/missing.h"

typedef enum { SAP_CONTRASTS_CONTROL, SAP_CONTRASTS_PAIRWISE } sap_contrast_choice;

/* How an output's models compare its arms. */
typedef struct {
    sap_contrast_choice contrasts;
    double confidence;
} sap_comparison;

/* Groups of several arms, which are described beside them. */
typedef struct {
    enum { SAP_COMBINE_ARMS } kind;
    sap_strings arms;
} sap_combination;

typedef struct {
    SAP_LIST(sap_combination) sets;
    sap_strings sets_labels;
} sap_combinations;

typedef struct {
    sap_variables endpoints;
    sap_models models;
    sap_comparison comparison;
    sap_variables subgroups;
    bool pool;
    const sap_missing *missing;        /* NULL for complete cases */
    SAP_LIST(const sap_value *) truth; /* one for all contrasts, or one for each in their order */
    sap_analysis_layout layout;
    sap_good_way benefit;
    sap_numbers margin; /* none, one, or for equivalence two */
    sap_adjustment adjusted;
    const sap_variable *decimals; /* see sap_set_decimals */
} sap_analysis_options;

void sap_analysis(sap_trial *t, const sap_output *output, const sap_analysis_options *options);
void sap_analysis_display(sap_report *report, const sap_output *output, const sap_analysis_options *options);

#endif
