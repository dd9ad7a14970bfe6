/* Means or medians along an axis, with bars or a band. */
#include "report/figures/marks.h"

enum { MOST_WITH_BARS = 24, MOST_AS_TICKS = 13 };

typedef struct {
    sap_scene *scene;
    sap_panel *panel;
    const sap_view *view;
    sap_positions positions;
    double *x;
    bool banded;
} trend;

/* An interval in which no arm has a value breaks the line. */
static sap_points along(const trend *t, sap_key key, sap_stat stat)
{
    sap_points points = {0};
    for (size_t i = 0; i < t->positions.count; i++) {
        if (i > 0 && t->banded && t->x[i] - t->x[i - 1] > 1.5 * t->positions.every)
            SAP_PUSH(t->scene->arena, points, SAP_PEN_UP);
        SAP_PUSH(
            t->scene->arena, points,
            (sap_point){t->x[i], sap_stored(t->scene->report, sap_key_at(key, t->positions.names[i]), stat)});
    }
    return points;
}

static sap_points isolated(sap_arena *arena, sap_points points)
{
    sap_points kept = {0};
    for (size_t i = 0; i < points.count; i++) {
        const bool joined = (i > 0 && !isnan(points.items[i - 1].y)) ||
                            (i + 1 < points.count && !isnan(points.items[i + 1].y));
        if (!isnan(points.items[i].y) && !joined)
            SAP_PUSH(arena, kept, points.items[i]);
    }
    return kept;
}

static void mark_series(const trend *t, sap_key key, sap_stat stat, size_t series)
{
    sap_scene *scene = t->scene;
    const sap_look look = sap_series_look(series);
    const sap_points centres = along(t, key, stat), lower = along(t, key, SAP_STAT_LOWER),
                     upper = along(t, key, SAP_STAT_UPPER);
    if (t->banded) {
        sap_mark_band(scene, t->panel, lower, upper, look.rgb);
        const sap_style edge = sap_stroke(look.rgb, 0.4, look.dash); /* in grey, washes look alike */
        sap_mark_line(scene, t->panel, lower, edge);
        sap_mark_line(scene, t->panel, upper, edge);
        sap_mark_line(scene, t->panel, centres, sap_series_line(series));
        sap_mark_symbols(scene, t->panel, isolated(scene->arena, centres), look, 1.6);
        return;
    }
    sap_mark_with_limits(scene, t->panel, centres, lower, upper, series,
                         t->view->arms.count - scene->plot->difference);
}

static void mark_arms(const trend *t)
{
    const sap_plot *plot = t->scene->plot;
    const size_t arms = t->view->arms.count;
    for (size_t i = plot->difference; i < arms; i++) {
        const sap_view_arm *arm = &t->view->arms.items[i];
        const sap_key key = plot->difference
                                ? sap_in_contrast(t->view->out, arm->name, t->view->arms.items[0].name).key
                                : arm->out.key;
        mark_series(t, key,
                    plot->difference               ? SAP_STAT_DIFFERENCE
                    : plot->kind == SAP_PLOT_MEANS ? SAP_STAT_MEAN
                                                   : SAP_STAT_MEDIAN,
                    i - plot->difference);
        if (sap_view_has_arms(t->view) && plot->style == SAP_STYLE_COLUMNS)
            sap_chart_key(&t->scene->chart,
                          (sap_legend_entry){key.group, .swatch = sap_column_style(i - plot->difference)});
        else if (sap_view_has_arms(t->view))
            sap_scene_key(t->scene, key.group, i - plot->difference, true, !t->banded);
    }
    if (!t->banded)
        SAP_EACH(arm, t->view->arms)
            sap_mark_counts(t->scene, t->panel, arm->name, arm->out.key, SAP_STAT_N, t->positions.names);
    if (plot->difference && arms < 2)
        sap_scene_note(t->scene, "A difference needs two arms.");
    if (plot->difference)
        sap_chart_rule(&t->scene->chart, t->panel, (sap_point){NAN, 0});
}

static const char *y_title(const sap_scene *scene, const sap_view *view)
{
    const char *what = view->variable->type == SAP_YESNO     ? "percent"
                       : scene->plot->kind == SAP_PLOT_MEANS ? "mean"
                                                             : "median";
    return sap_format(scene->arena, "%s, %s%s", sap_view_label(scene, view),
                      scene->plot->difference ? "difference in " : "", what);
}

/* Panels share an axis, but may each have positions of their own. Both lists rise. */
static sap_numbers merged(sap_arena *arena, sap_numbers a, sap_numbers b)
{
    double *all = SAP_NEW(arena, double, a.count + b.count);
    size_t count = 0;
    for (size_t i = 0, j = 0; i < a.count || j < b.count;) {
        const double next =
            j == b.count || (i < a.count && a.items[i] < b.items[j]) ? a.items[i++] : b.items[j++];
        if (!count || all[count - 1] < next)
            all[count++] = next;
    }
    return (sap_numbers){count, all};
}

static void note_shared_positions(const trend *t)
{
    const sap_plot *plot = t->scene->plot;
    if (plot->every > 0 || plot->time_of_day || t->scene->chart.blank)
        return;
    double counted = 0;
    SAP_EACH(arm, t->view->arms)
        for (size_t i = 0; i < t->positions.count; i++)
            counted +=
                sap_stored(t->scene->report, sap_key_at(arm->out.key, t->positions.names[i]), SAP_STAT_N);
    if (counted < (double)t->view->sample.count)
        sap_scene_note(t->scene, "A subject with several values at one position counts once, by their %s.",
                       plot->kind == SAP_PLOT_MEANS ? "mean" : "median");
}

static bool add_panel(sap_scene *scene, const sap_view *view)
{
    const sap_plot *plot = scene->plot;
    trend t = {scene, .view = view, .positions = sap_view_positions(view, scene->output, plot)};
    t.banded = plot->style == SAP_STYLE_AUTOMATIC ? t.positions.count > MOST_WITH_BARS || plot->time_of_day
                                                  : plot->style == SAP_STYLE_BAND;
    const bool as_columns = plot->style == SAP_STYLE_COLUMNS;
    t.x = SAP_NEW(scene->arena, double, t.positions.count);
    for (size_t i = 0; i < t.positions.count; i++)
        t.x[i] = as_columns
                     ? (double)i
                     : t.positions.at[i] +
                           (plot->time_of_day ? fmin(t.positions.every, SAP_DAY - t.positions.at[i]) / 2 : 0);
    t.panel =
        sap_scene_panel(scene, sap_slice_title(scene, view->slice),
                        as_columns ? sap_scene_positions(scene, t.positions) : sap_scene_across(scene, view),
                        sap_scene_y(scene, view->index, SAP_AXIS_LINEAR, y_title(scene, view)));
    t.panel->counts_title = "n";
    t.panel->count_columns = (sap_numbers){t.positions.count, t.x};
    if (t.positions.count <= MOST_AS_TICKS)
        t.panel->x->ticks = merged(scene->arena, t.panel->x->ticks, t.panel->count_columns);
    mark_arms(&t);
    note_shared_positions(&t);
    return t.banded;
}

static void note_method(sap_scene *scene, bool banded)
{
    const sap_plot *plot = scene->plot;
    static const char *const spreads[] = {
        [SAP_BARS_SE] = "one standard error on each side",
        [SAP_BARS_SD] = "one standard deviation on each side",
        [SAP_BARS_QUARTILES] = "the quartiles",
        [SAP_BARS_RANGE] = "the minimum and the maximum",
    };
    const char *spread =
        plot->bars == SAP_BARS_CONFIDENCE
            ? sap_format(scene->arena, "pointwise %.6g%% confidence limits, by t", 100 * plot->confidence)
            : spreads[plot->bars];
    if (spread && !plot->difference)
        sap_scene_note(scene, "%s show %s.", banded ? "Bands" : "Bars", spread);
    if (plot->unit == SAP_UNIT_ROW)
        sap_scene_note(scene, "Every row counts as one value.");
    else if (plot->every > 0 || plot->time_of_day)
        sap_scene_note(scene, "A subject counts once in each interval, by the %s of their values in it.",
                       plot->kind == SAP_PLOT_MEANS ? "mean" : "median");
    if (plot->every > 0 && !plot->time_of_day)
        sap_scene_note(scene, "An interval is plotted at its start.");
}

void sap_show_trend(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    scene->chart.most_on_a_page = 4;
    bool banded = false;
    SAP_EACH(view, views)
        banded |= add_panel(scene, view);
    note_method(scene, banded);
    sap_scene_show(scene);
}
