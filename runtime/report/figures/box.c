/* Box plots: a box for each arm, side by side at each position. */
#include "report/figures/marks.h"

typedef struct {
    sap_points box, median, whiskers, means, outliers;
} box_marks;

/* Tints alternate, so that neighbours differ in grey as well. */
static sap_style box_style(size_t series)
{
    const uint32_t rgb = sap_series_look(series).rgb;
    return (sap_style){{rgb, 1}, {rgb, series % 2 ? 0.45 : 0.12}, .width = 0.8};
}

static void add_stroke(sap_arena *arena, sap_points *lines, sap_point from, sap_point to)
{
    SAP_PUSH(arena, *lines, from);
    SAP_PUSH(arena, *lines, to);
    SAP_PUSH(arena, *lines, SAP_PEN_UP);
}

static void add_box(const sap_scene *scene, box_marks *marks, sap_key key, double x, double half)
{
    sap_arena *arena = scene->arena;
    const double q1 = sap_stored(scene->report, key, SAP_STAT_Q1),
                 q3 = sap_stored(scene->report, key, SAP_STAT_Q3);
    const double median = sap_stored(scene->report, key, SAP_STAT_MEDIAN);
    const double ends[] = {sap_stored(scene->report, key, SAP_STAT_WHISKER_LOWER),
                           sap_stored(scene->report, key, SAP_STAT_WHISKER_UPPER)};
    sap_add_rectangle(arena, &marks->box, (sap_point){x - half, q1}, (sap_point){x + half, q3});
    add_stroke(arena, &marks->median, (sap_point){x - half, median}, (sap_point){x + half, median});
    for (size_t i = 0; i < SAP_COUNT(ends); i++) {
        add_stroke(arena, &marks->whiskers, (sap_point){x, i ? q3 : q1}, (sap_point){x, ends[i]});
        add_stroke(arena, &marks->whiskers, (sap_point){x - half / 2, ends[i]},
                   (sap_point){x + half / 2, ends[i]});
    }
    SAP_PUSH(arena, marks->means, (sap_point){x, sap_stored(scene->report, key, SAP_STAT_MEAN)});
}

static void add_outliers(const sap_scene *scene, box_marks *marks, sap_key key, double x,
                         const double *sorted, size_t count)
{
    const double low = sap_stored(scene->report, key, SAP_STAT_WHISKER_LOWER),
                 high = sap_stored(scene->report, key, SAP_STAT_WHISKER_UPPER);
    for (size_t i = 0; i < count; i++)
        if ((sorted[i] < low || sorted[i] > high) && (i == 0 || sorted[i] != sorted[i - 1]))
            SAP_PUSH(scene->arena, marks->outliers, (sap_point){x, sorted[i]});
}

static void mark_arm(sap_scene *scene, sap_panel *panel, const sap_view *view, size_t series,
                     sap_positions positions)
{
    const sap_view_arm *arm = &view->arms.items[series];
    const bool grouped = sap_plot_across(scene->plot);
    const double slot = grouped ? 0.8 / (double)view->arms.count : 1;
    const double first = grouped ? ((double)series + 0.5) * slot - 0.4 : (double)series;
    const double half = fmin(slot * 0.4, 0.05 * (double)(panel->x->categories.count + 1));
    const sap_sample *cells = sap_split_by_position(&arm->sample, scene->plot, positions);
    box_marks marks = {0};
    for (size_t i = 0; i < positions.count; i++) {
        const sap_key key = sap_key_at(arm->out.key, positions.names[i]);
        add_box(scene, &marks, key, first + (double)i, half);
        add_outliers(scene, &marks, key, first + (double)i, sap_sorted_values(&cells[i], view->variable),
                     cells[i].count);
    }
    const sap_look look = sap_series_look(series);
    sap_mark_line(scene, panel, marks.whiskers, sap_stroke(look.rgb, 0.8, SAP_SOLID));
    sap_chart_layer(&scene->chart, panel,
                    (sap_layer){SAP_LAYER_AREAS, marks.box, .style = box_style(series)});
    sap_mark_line(scene, panel, marks.median, sap_stroke(SAP_INK, 1.4, SAP_SOLID));
    sap_mark_symbols(scene, panel, marks.outliers, (sap_look){look.rgb, .symbol = SAP_SYMBOL_RING}, 1.4);
    sap_mark_symbols(scene, panel, marks.means, look, 2.4);
    if (!grouped)
        return;
    sap_mark_counts(scene, panel, arm->name, arm->out.key, SAP_STAT_N, positions.names);
    if (sap_view_has_arms(view))
        sap_chart_key(&scene->chart,
                      (sap_legend_entry){arm->name, .swatch = box_style(series), look.symbol, look.rgb});
}

static sap_strings arms_with_counts(const sap_scene *scene, const sap_view *view)
{
    const char **names = SAP_NEW(scene->arena, const char *, view->arms.count);
    for (size_t i = 0; i < view->arms.count; i++)
        names[i] = sap_format(scene->arena, "%s\nn\u00A0=\u00A0%s", view->arms.items[i].name,
                              sap_stored_text(scene->report, view->arms.items[i].out.key, SAP_STAT_N));
    return (sap_strings){view->arms.count, names};
}

static void add_panel(sap_scene *scene, const sap_view *view)
{
    const sap_variable *across = sap_plot_across(scene->plot);
    const sap_positions positions = sap_view_positions(view, scene->output, scene->plot);
    sap_axis *x = sap_scene_x(scene, scene->chart.panels.count, SAP_AXIS_CATEGORIES,
                              !across                    ? NULL
                              : scene->plot->time_of_day ? "Time of day"
                                                         : sap_variable_label(scene->arena, across));
    x->categories = across ? sap_position_labels(scene, positions) : arms_with_counts(scene, view);
    sap_panel *panel =
        sap_scene_panel(scene, sap_slice_title(scene, view->slice), x,
                        sap_scene_y(scene, view->index, SAP_AXIS_LINEAR, sap_view_label(scene, view)));
    panel->counts_title = "n";
    sap_count_categories(scene, panel);
    for (size_t i = 0; i < view->arms.count; i++)
        mark_arm(scene, panel, view, i, positions);
}

void sap_show_box(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    scene->chart.most_on_a_page = sap_plot_across(figure->plot) ? 2 : 6;
    SAP_EACH(view, views)
        add_panel(scene, view);
    sap_scene_note(scene,
                   "A box spans the quartiles (type %d), with a line at the median and a symbol at the mean. "
                   "Whiskers reach the furthest values within 1.5 box lengths; rings mark those beyond.",
                   (int)figure->plot->quantiles);
    sap_note_intervals(scene);
    sap_scene_show(scene);
}
