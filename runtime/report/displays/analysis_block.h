/* The part of an analysis's display that is being made. */
#ifndef SAP_REPORT_DISPLAYS_ANALYSIS_BLOCK_H
#define SAP_REPORT_DISPLAYS_ANALYSIS_BLOCK_H

#include "report/displays/fits.h"
#include "report/displays/pivot.h"
#include "sap/analysis.h"

typedef enum {
    SAP_SECTION_ARMS,
    SAP_SECTION_EFFECTS,
    SAP_SECTION_THRESHOLDS,
    SAP_SECTION_TERMS,
    SAP_SECTION_VARIANCES,
    SAP_SECTION_FIT,
    SAP_SECTION_COUNT
} sap_section;

/* One model in one population. */
typedef struct {
    sap_report *report;
    sap_arena *arena;
    const sap_output *output;
    const sap_analysis_options *options;
    const sap_fits *fits;
    sap_variables expected; /* those that a key may name */
    bool has_inner;         /* some rows are within `at:` or a subgroup */
    bool effects_differ;
    bool has_left_out;
    bool has_contrasts;
    bool treatment_interacts;
    bool has_covariates; /* or any term but the intercept and the treatments */
    sap_variables treatments;
    const char *only_contrast;
    sap_pivot sections[SAP_SECTION_COUNT];
} sap_analysis_block;

/* Fills the sections, and the facts about them. */
void sap_fill_sections(sap_analysis_block *b, sap_result_list rows);

/* By `show:`, or else by what the rows turned out to be. */
bool sap_wants_part(const sap_analysis_block *b, sap_analysis_part part);

#endif
