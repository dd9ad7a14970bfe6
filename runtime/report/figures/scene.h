/* What each kind's display works in. It opens a scene, fills the scene's chart, and shows it:
 *     sap_scene *scene = sap_scene_open(report, output, figure);
 *     ... sap_scene_panel(scene, title, x, y); sap_chart_layer(&scene->chart, panel, layer); ...
 *     sap_scene_show(scene); */
#ifndef SAP_REPORT_FIGURES_SCENE_H
#define SAP_REPORT_FIGURES_SCENE_H

#include "analysis/figures/views.h"
#include "report/figures/chart.h"
#include "report/figures/stored.h"

typedef struct {
    sap_report *report;
    const sap_output *output;
    const sap_figure_options *figure;
    const sap_plot *plot;
    sap_arena *arena; /* released when the scene is shown */
    sap_mark mark;
    sap_chart chart;
    SAP_VECTOR(sap_axis *) axes;
    SAP_VECTOR(const char *) notes;
} sap_scene;

sap_scene *sap_scene_open(sap_report *report, const sap_output *output, const sap_figure_options *figure);
void sap_scene_show(sap_scene *scene);

/* In place of showing its chart, for a figure that has added pages of its own. */
void sap_scene_close(sap_scene *scene);

/* The slices and views that were computed, again. Their recorders serve for their keys, and record nothing.
 */
sap_slices sap_scene_slices(sap_scene *scene);
sap_views sap_scene_views(sap_scene *scene);

/* Its population if there are several, and its levels of `by:`. */
const char *sap_slice_title(const sap_scene *scene, const sap_slice *slice);

/* "Title (n = 12)", from the key's `stat`. */
const char *sap_counted_title(const sap_scene *scene, const char *title, sap_key key, sap_stat stat);

/* With the arm's name, unless there are no arms. */
const char *sap_arm_title(const sap_scene *scene, const sap_view *view, const sap_view_arm *arm);
const char *sap_view_label(const sap_scene *scene, const sap_view *view);
bool sap_view_has_arms(const sap_view *view);

/* An axis as the plan's `x_` or `y_` properties amend it. Those with the same `share` are one axis. */
sap_axis *sap_scene_x(sap_scene *scene, size_t share, sap_axis_kind kind, const char *title);
sap_axis *sap_scene_y(sap_scene *scene, size_t share, sap_axis_kind kind, const char *title);
void sap_amend_axis(sap_axis *axis, const sap_axis_options *options);

/* The axis of what the plot is drawn against. */
sap_axis *sap_scene_across(sap_scene *scene, const sap_view *view);

/* With the plan's reference lines. */
sap_panel *sap_scene_panel(sap_scene *scene, const char *title, sap_axis *x, sap_axis *y);

/* A series' line, and its entry in the legend. */
sap_style sap_series_line(size_t series);
void sap_scene_key(sap_scene *scene, const char *label, size_t series, bool line, bool symbol);

/* A sentence of the paragraph under the figure, given once however often it is added. */
void sap_scene_note(sap_scene *scene, const char *format, ...) SAP_PRINTF(2, 3);

/* For a figure with a bar or a box at each position: says what an interval's label means. */
void sap_note_intervals(sap_scene *scene);

/* Adds one page to the report. */
void sap_scene_page(const sap_scene *scene, const char *caption, sap_drawing *drawing);

#endif
