/* How `summary`, `events`, `analysis` and `table` are displayed. None of it changes a result. */
#ifndef SAP_DISPLAY_H
#define SAP_DISPLAY_H

#include "sap/output.h"

typedef enum {
    SAP_SHOW_N,
    SAP_SHOW_N_MISSING,
    SAP_SHOW_MEAN,
    SAP_SHOW_SD,
    SAP_SHOW_SE,
    SAP_SHOW_MEDIAN,
    SAP_SHOW_MIN,
    SAP_SHOW_MAX,
    SAP_SHOW_MEAN_SD,
    SAP_SHOW_MEAN_SE,
    SAP_SHOW_MEDIAN_QUARTILES,
    SAP_SHOW_MEDIAN_RANGE,
    SAP_SHOW_QUARTILES,
    SAP_SHOW_RANGE,
    SAP_SHOW_COUNT,
    SAP_SHOW_PERCENT,
    SAP_SHOW_COUNT_PERCENT,
    SAP_SHOW_FRACTION_PERCENT,
    SAP_SHOW_COUNT_PERCENT_EVENTS,
    SAP_SHOW_EVENTS,
    SAP_SHOW_RATE,
    SAP_SHOW_EVENTS_RATE,
    SAP_SHOW_CELL, /* the plan's own */

    /* Of a model, whose results give these their labels and patterns. */
    SAP_SHOW_PER_ARM,
    SAP_SHOW_EFFECT,
    SAP_SHOW_EFFECT_SE,
    SAP_SHOW_LIMITS,
    SAP_SHOW_MEASURE,
    SAP_SHOW_P,
    SAP_SHOW_P_OVERALL,
} sap_show_kind;

/* One kind of cell, for the variables named, or else for all that it suits. */
typedef struct {
    sap_show_kind kind;
    const char *label;
    const char *pattern; /* "{mean} ± {sd}" */
    sap_variables variables;
    const char *model; /* NULL for each */
} sap_show;

typedef SAP_LIST(sap_show) sap_shows;

typedef enum { SAP_COLUMNS_ALL, SAP_COLUMNS_ARMS, SAP_COLUMNS_TOTAL } sap_columns;

/* The keys that the plan places, each list from the outermost. A label heads a column of labels, or stands
 * above a key's columns. */
typedef struct {
    sap_strings down, down_labels;
    sap_strings across, across_labels;
    sap_strings pages;
    bool hide_zeros;
} sap_axes;

typedef struct {
    sap_shows show;
    sap_columns columns;
    double arms_below; /* the arms are shown only where a test's p is below it; NaN or 0 for everywhere */
    bool yes_only;     /* a yes/no variable takes one line */
    bool hide_missing; /* they do not apply, as when denominators change from line to line */
    bool comparisons;  /* a test shows each contrast, and not just its p for all arms */
    sap_strings show_labels;
    sap_axes axes;
    sap_variables indent; /* each goes under the last variable before it that is not among them */
} sap_summary_layout;

typedef enum { SAP_SORT_LEVELS, SAP_SORT_FREQUENCY, SAP_SORT_ALPHABETICAL, SAP_SORT_DIFFERENCE } sap_sort;

typedef struct {
    sap_sort kind;
    const char *arm; /* may be NULL */
} sap_order;

typedef struct {
    sap_shows show;
    sap_columns columns;
    sap_sort sort;   /* of every term, unless there is an `order` */
    double at_least; /* percent, in any arm */
    const char *any; /* the label of the line for any event, or NULL */
    sap_strings show_labels;
    sap_axes axes;
    SAP_LIST(sap_order) order; /* for each term; the last is for the rest too */
} sap_events_layout;

typedef enum {
    SAP_PART_ARMS,
    SAP_PART_EFFECTS,
    SAP_PART_TERMS,
    SAP_PART_FIT,
    SAP_PART_STATISTICS, /* standard errors, test statistics and the like, beside the arms and the effects */
    SAP_PART_ALL,
} sap_analysis_part;

typedef struct {
    SAP_LIST(sap_analysis_part) show; /* empty for the arms and the effects */
} sap_analysis_layout;

#endif
