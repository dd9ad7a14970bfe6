/* Layers that several kinds of figure use. */
#ifndef SAP_REPORT_FIGURES_MARKS_H
#define SAP_REPORT_FIGURES_MARKS_H

#include "report/figures/scene.h"

void sap_mark_line(sap_scene *scene, sap_panel *panel, sap_points points, sap_style style);
void sap_mark_symbols(sap_scene *scene, sap_panel *panel, sap_points points, sap_look look, double radius);

/* A wash between two lines that have the same x. It stops where either is NaN. */
void sap_mark_band(sap_scene *scene, sap_panel *panel, sap_points lower, sap_points upper, uint32_t rgb);

/* A series' values, with bars from `lower` to `upper`: joined by a line, beside those of the other series. */
void sap_mark_with_limits(sap_scene *scene, sap_panel *panel, sap_points centres, sap_points lower,
                          sap_points upper, size_t series, size_t series_count);

/* Columns stand on zero, each series' in its share of the room about a whole x. */
sap_style sap_column_style(size_t series);
double sap_column_place(double x, size_t series, size_t series_count);
void sap_mark_columns(sap_scene *scene, sap_panel *panel, sap_points tops, size_t series,
                      size_t series_count);

/* The line that stays level from each point to the x of the next. */
sap_points sap_stepped(sap_arena *arena, sap_points points);

/* Each level's number against its value, times `scale`. */
sap_points sap_stored_points(const sap_scene *scene, sap_key key, sap_stat stat, double scale);

/* Makes a column of the table under the panel for each category of its x axis. */
void sap_count_categories(sap_scene *scene, sap_panel *panel);

/* Adds a row to the table under the panel: `stat` at each of these levels of the key. */
void sap_mark_counts(sap_scene *scene, sap_panel *panel, const char *label, sap_key key, sap_stat stat,
                     const char *const *levels);

/* An axis of its own, with a category for each position; and those categories. */
sap_axis *sap_scene_positions(sap_scene *scene, sap_positions positions);
sap_strings sap_position_labels(const sap_scene *scene, sap_positions positions);

#endif
