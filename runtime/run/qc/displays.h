/* Compares what two reports show, display by display: text exactly, and plotted values to a tolerance. */
#ifndef SAP_RUN_QC_DISPLAYS_H
#define SAP_RUN_QC_DISPLAYS_H

#include "results/compare.h"
#include "run/qc/shown.h"

typedef struct {
    size_t compared;  /* outputs that both show */
    size_t differing; /* displays */
    const char *text;
    const char *apart; /* what the options put down to the release */
} sap_display_comparison;

/* With the option `partial`, only the outputs that both show are compared. */
sap_display_comparison sap_compare_displays(sap_arena *arena, sap_shown_report old, sap_shown_report new,
                                            const sap_comparison_options *options);

#endif
