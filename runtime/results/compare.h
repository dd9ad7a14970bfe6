/* Compares two results files by key: displayed text exactly, and values to a tolerance. A file that is not
 * whole, such as a QC programmer's, is compared on the rows and columns that it has. */
#ifndef SAP_RESULTS_COMPARE_H
#define SAP_RESULTS_COMPARE_H

#include "results/file.h"

/* Between two releases, what is put down to the release and listed apart. Each includes those before it. */
typedef enum {
    SAP_EXCUSE_NOTHING,
    SAP_EXCUSE_NEW_STATISTICS, /* those that the earlier release gave for no part of their output */
    SAP_EXCUSE_WORDING, /* the plan is the same: the report's words, though not the data that it shows */
    SAP_EXCUSE_ALL_BUT_NUMBERS, /* so are the data: any further row, any note, any display */
} sap_excuse;

typedef struct {
    sap_tolerance tolerance; /* for a row that states none */
    sap_numbers alphas;      /* the significance levels whose crossing is marked */
    bool partial;            /* the shorter file holds only some of the rows, although it has every column */
    sap_excuse excuse;
    bool old_is_later;      /* of the two releases */
    bool earlier_ran_all;   /* of the outputs that the later one ran */
    bool differs_elsewhere; /* so that the summary may not say that nothing does */
} sap_comparison_options;

extern const sap_comparison_options sap_default_comparison;

typedef struct {
    size_t same, changed, added, removed, ambiguous;
    size_t displayed;    /* changes that reach the displayed text */
    size_t crossings;    /* of a significance level */
    size_t unchecked;    /* rows of a whole file of which the other says nothing */
    const bool *claimed; /* of each row of that file */
    const char *apart;   /* a line for what is excused in each output */
} sap_results_comparison;

/* Adds a line to `text` for each difference, then a summary. */
sap_results_comparison sap_results_compare(const sap_results_file *old, const sap_results_file *new,
                                           const sap_comparison_options *options, sap_text *text);

size_t sap_differences(const sap_results_comparison *comparison);
bool sap_is_within(double a, double b, sap_tolerance tolerance);

/* Whether the statistic is a p-value that decides something: p, p_overall, p_adjusted and their like. */

bool sap_is_significant(double p, double alpha);

#endif
