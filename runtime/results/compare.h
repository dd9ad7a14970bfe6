/* Compares two results files by key: displayed text exactly, and values to a tolerance. A file that is not
 * whole, such as a QC programmer's, is compared on the rows and columns that it has. */
#ifndef SAP_RESULTS_COMPARE_H
#define SAP_RESULTS_COMPARE_H

#include "results/file.h"

typedef struct {
    sap_tolerance tolerance; /* for a row that states none */
    sap_numbers alphas;      /* the significance levels whose crossing is marked */
    bool partial;            /* the shorter file holds only some of the rows, although it has every column */
} sap_comparison_options;

extern const sap_comparison_options sap_default_comparison;

typedef struct {
    size_t same, changed, added, removed, ambiguous;
    size_t displayed; /* changes that reach the displayed text */
    size_t crossings; /* of a significance level */
    size_t unchecked; /* rows of a whole file of which the other says nothing */
} sap_comparison;

/* Adds a line to `text` for each difference, then a summary. */
sap_comparison sap_results_compare(const sap_results_file *old, const sap_results_file *new,
                                   const sap_comparison_options *options, sap_text *text);

size_t sap_differences(const sap_comparison *comparison);

/* Whether the statistic is a p-value that decides something: p, p_overall, p_adjusted and their like. */

bool sap_is_significant(double p, double alpha);

#endif
