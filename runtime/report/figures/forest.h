/* A forest plot as rows of text and intervals, and its layout. */
#ifndef SAP_REPORT_FIGURES_FOREST_H
#define SAP_REPORT_FIGURES_FOREST_H

#include "report/figures/estimates.h"

/* The first two stand left of the plot, and the others right. One that is empty throughout is left out. */
enum {
    SAP_FOREST_LATER,
    SAP_FOREST_EARLIER,
    SAP_FOREST_ESTIMATE,
    SAP_FOREST_MARGIN,
    SAP_FOREST_P,
    SAP_FOREST_INTERACTION,
    SAP_FOREST_COLUMNS
};

typedef struct {
    const char *label;
    size_t indent;
    bool is_heading;
    bool is_summary; /* of the rows around it: a diamond */
    const char *cells[SAP_FOREST_COLUMNS];
    double estimate, lower, upper; /* NaN where there is none */
    double weight;                 /* from 0 to 1 */
} sap_forest_row;

typedef struct {
    SAP_VECTOR(sap_forest_row) rows;
    const char *headings[SAP_FOREST_COLUMNS];
    sap_axis axis; /* its kind says whether no effect is 1 or 0; its extent is found from the rows */
    sap_numbers lines;
    const char *below, *above; /* what each side of no effect means, or NULL */
} sap_forest;

/* Adds its pages to the scene. The caption may be NULL. */
void sap_show_forest_pages(sap_scene *scene, const sap_forest *forest, const char *caption);

/* An axis for such estimates, as the plan amends it; and what its sides mean, if the plan says. */
sap_forest sap_new_forest(sap_scene *scene, bool is_ratio, const char *axis_title);
void sap_name_sides(sap_scene *scene, sap_forest *forest, sap_arm_pair arms);

/* The terms of an `events` output, with its test's estimates. */
void sap_show_events_forest(sap_scene *scene, sap_plotted_list all);

sap_pages sap_forest_pages(sap_arena *arena, const sap_forest *forest, sap_point room);

#endif
