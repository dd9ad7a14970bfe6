/* Columns that stand on zero: the arms' shares side by side, and a waterfall of every value. */
#include "report/figures/marks.h"

#include <stdlib.h>

/* ---- Bars ---- */

/* What the arms' bars show at one place along the axis. */
typedef struct {
    const sap_view *view;
    const char *position; /* NULL without `across:` */
    const char *level;
} cluster;

typedef SAP_VECTOR(cluster) clusters;

static void add_bars(sap_scene *scene, const char *title, sap_axis *x, clusters all)
{
    const bool counts = scene->plot->height == SAP_HEIGHT_COUNT;
    const sap_stat stat = counts ? SAP_STAT_COUNT : SAP_STAT_PERCENT;
    sap_panel *panel = sap_scene_panel(scene, title, x,
                                       sap_scene_y(scene, 0, SAP_AXIS_LINEAR, counts ? "Count" : "Percent"));
    panel->y->least_step = counts;
    panel->counts_title = "n/N";
    sap_count_categories(scene, panel);
    const size_t arms = all.count ? all.items->view->arms.count : 0;
    for (size_t a = 0; a < arms; a++) {
        const char *name = all.items->view->arms.items[a].name;
        const sap_count_row row = {name, SAP_NEW(scene->arena, const char *, all.count)};
        sap_points tops = {0};
        SAP_EACH(c, all) {
            const sap_key whole =
                sap_within_position(c->view->arms.items[a].out, scene->plot, c->position).key;
            const sap_key key = sap_key_at(whole, c->level);
            row.cells[tops.count] =
                sap_joined(scene->arena, sap_stored_text(scene->report, key, SAP_STAT_COUNT), "/",
                           sap_stored_text(scene->report, whole, SAP_STAT_N));
            const sap_point top = {(double)tops.count, sap_stored(scene->report, key, stat)};
            SAP_PUSH(scene->arena, tops, top);
        }
        sap_mark_columns(scene, panel, tops, a, arms);
        SAP_PUSH(scene->arena, panel->counts, row);
        if (sap_view_has_arms(all.items->view))
            sap_chart_key(&scene->chart, (sap_legend_entry){name, .swatch = sap_column_style(a)});
    }
}

/* A yes/no is shown by its Yes alone. */
static sap_strings levels_shown(const sap_view *view)
{
    const sap_strings levels = sap_sample_levels(&view->sample, view->variable);
    return view->variable->type == SAP_YESNO ? (sap_strings){1, levels.items + SAP_YES} : levels;
}

static void add_across(sap_scene *scene, const sap_view *view)
{
    const sap_positions positions = sap_view_positions(view, scene->output, scene->plot);
    const sap_strings levels = levels_shown(view);
    SAP_EACH(level, levels) {
        clusters all = {0};
        for (size_t i = 0; i < positions.count; i++)
            SAP_PUSH(scene->arena, all, (cluster){view, positions.names[i], *level});
        const char *title = sap_joined(scene->arena, sap_view_label(scene, view), ": ",
                                       view->variable->type == SAP_YESNO ? NULL : *level);
        add_bars(scene, sap_joined(scene->arena, title, "; ", sap_slice_title(scene, view->slice)),
                 sap_scene_positions(scene, positions), all);
    }
    sap_note_intervals(scene);
}

/* The yes/no variables of a slice share a panel. Returns the view after those that it shows. */
static const sap_view *add_levels(sap_scene *scene, const sap_view *first, const sap_view *end)
{
    const bool is_yesno = first->variable->type == SAP_YESNO;
    SAP_VECTOR(const char *) names = {0};
    clusters all = {0};
    const sap_view *view = first;
    do {
        const sap_strings levels = levels_shown(view);
        SAP_EACH(level, levels) {
            SAP_PUSH(scene->arena, all, (cluster){view, NULL, *level});
            SAP_PUSH(scene->arena, names, is_yesno ? sap_view_label(scene, view) : *level);
        }
        view++;
    } while (is_yesno && view < end && view->slice == first->slice && view->variable->type == SAP_YESNO &&
             view->arms.count == first->arms.count);
    sap_axis *x = sap_scene_x(scene, scene->chart.panels.count, SAP_AXIS_CATEGORIES,
                              is_yesno ? NULL : sap_view_label(scene, first));
    x->categories = (sap_strings){names.count, names.items};
    add_bars(scene, sap_slice_title(scene, first->slice), x, all);
    return view;
}

void sap_show_bars(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    scene->chart.most_on_a_page = 4;
    for (size_t i = 0; i < views.count;) {
        if (sap_plot_across(figure->plot))
            add_across(scene, &views.items[i++]);
        else
            i = (size_t)(add_levels(scene, &views.items[i], views.items + views.count) - views.items);
    }
    sap_scene_show(scene);
}

/* ---- Waterfalls ---- */

/* Here a point's x is its arm. */
static int falling(const void *left, const void *right)
{
    const sap_point *a = left, *b = right;
    return a->y != b->y ? (a->y < b->y) - (a->y > b->y) : (a->x > b->x) - (a->x < b->x);
}

static void add_waterfall(sap_scene *scene, const sap_view *view, const char *title, size_t first, size_t end)
{
    sap_arena *arena = scene->arena;
    sap_points values = {0};
    for (size_t a = first; a < end; a++) {
        const sap_sample *sample = &view->arms.items[a].sample;
        const double *numbers = sap_sample_numbers(sample, view->variable);
        for (size_t i = 0; i < sample->count; i++)
            SAP_PUSH(arena, values, (sap_point){(double)a, numbers[i]});
    }
    if (values.count)
        qsort(values.items, values.count, sizeof *values.items, falling);
    sap_axis *x =
        sap_scene_x(scene, scene->chart.panels.count, SAP_AXIS_LINEAR, "Rank, from the highest value");
    x->least_step = 1;
    sap_axis_fix(arena, x, 0.4, (double)values.count + 0.6);
    sap_panel *panel = sap_scene_panel(
        scene, title, x, sap_scene_y(scene, view->index, SAP_AXIS_LINEAR, sap_view_label(scene, view)));
    for (size_t a = first; a < end; a++) {
        const sap_view_arm *arm = &view->arms.items[a];
        sap_points tops = {0};
        for (size_t i = 0; i < values.count; i++)
            if (values.items[i].x == (double)a)
                SAP_PUSH(arena, tops, (sap_point){(double)i + 1, values.items[i].y});
        sap_mark_columns(scene, panel, tops, a, 1);
        if (sap_view_has_arms(view) && scene->plot->panels == SAP_PANELS_NONE)
            sap_chart_key(&scene->chart, (sap_legend_entry){arm->name, .swatch = sap_column_style(a)});
    }
    sap_chart_rule(&scene->chart, panel, (sap_point){NAN, 0});
}

void sap_show_waterfall(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    scene->chart.stacked = true;
    scene->chart.most_on_a_page = 3;
    SAP_EACH(view, views) {
        if (figure->plot->panels == SAP_PANELS_NONE)
            add_waterfall(scene, view, sap_slice_title(scene, view->slice), 0, view->arms.count);
        for (size_t a = 0; figure->plot->panels == SAP_PANELS_ARM && a < view->arms.count; a++) {
            const sap_view_arm *arm = &view->arms.items[a];
            add_waterfall(scene, view,
                          sap_counted_title(scene, sap_arm_title(scene, view, arm), arm->out.key, SAP_STAT_N),
                          a, a + 1);
        }
    }
    sap_scene_show(scene);
}
