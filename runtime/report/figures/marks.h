/* Layers that several kinds of figure use. */
#ifndef SAP_REPORT_FIGURES_MARKS_H
#define SAP_REPORT_FIGURES_MARKS_H

#include "report/figures/scene.h"

void sap_mark_line(sap_scene *scene, sap_panel *panel, sap_points points, sap_style style);
void sap_mark_symbols(sap_scene *scene, sap_panel *panel, sap_points points, sap_look look, double radius);

/* A wash between two lines that have the same x. It stops where either is NaN. */
void sap_mark_band(sap_scene *scene, sap_panel *panel, sap_points lower, sap_points upper, uint32_t rgb);

/* The line that stays level from each point to the x of the next. */
sap_points sap_stepped(sap_arena *arena, sap_points points);

/* Each level's number against its value, times `scale`. */
sap_points sap_stored_points(const sap_scene *scene, sap_key key, sap_stat stat, double scale);

/* Makes a column of the table under the panel for each category of its x axis. */
void sap_count_categories(sap_scene *scene, sap_panel *panel);

/* Adds a row to the table under the panel: `stat` at each of these levels of the key. */
void sap_mark_counts(sap_scene *scene, sap_panel *panel, const char *label, sap_key key, sap_stat stat,
                     const char *const *levels);

/* For an axis that has a category for each position. */
sap_strings sap_position_labels(const sap_scene *scene, sap_positions positions);

#endif
