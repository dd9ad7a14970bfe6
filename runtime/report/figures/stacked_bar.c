/* Stacked bars: lying, one for each variable and arm; or upright along an axis, with a panel for each arm. */
#include "report/figures/marks.h"

enum { BAR_HEIGHT = 20 };

typedef struct {
    sap_scene *scene;
    SAP_VECTOR(const char *) levels; /* of all the variables, so that a name has one shade */
} stacks;

static size_t level_index(stacks *s, const char *level)
{
    for (size_t i = 0; i < s->levels.count; i++)
        if (sap_same(s->levels.items[i], level))
            return i;
    SAP_PUSH(s->scene->arena, s->levels, level);
    return s->levels.count - 1;
}

static sap_style part_style(const stacks *s, size_t level)
{
    return (sap_style){{SAP_GREY, 1}, {sap_shade(level, s->levels.count), 1}, .width = 0.4};
}

static sap_point turned(bool lying, double place, double height)
{
    return lying ? (sap_point){height, place} : (sap_point){place, height};
}

static void mark_bar(stacks *s, sap_panel *panel, const sap_view *view, sap_key key, double place)
{
    sap_scene *scene = s->scene;
    const bool lying = !sap_plot_across(scene->plot);
    const sap_stat stat = scene->plot->height == SAP_HEIGHT_COUNT ? SAP_STAT_COUNT : SAP_STAT_PERCENT;
    const sap_strings levels = sap_sample_levels(&view->sample, view->variable);
    double base = 0;
    SAP_EACH(level, levels) {
        const double height = sap_stored(scene->report, sap_key_at(key, *level), stat);
        if (!(height > 0))
            continue;
        const sap_style style = part_style(s, level_index(s, *level));
        sap_points part = {0}, room = {0};
        SAP_PUSH(scene->arena, room, turned(lying, place - 0.4, base));
        SAP_PUSH(scene->arena, room, turned(lying, place + 0.4, base + height));
        sap_add_rectangle(scene->arena, &part, room.items[0], room.items[1]);
        sap_chart_layer(&scene->chart, panel, (sap_layer){SAP_LAYER_AREAS, part, .style = style});
        sap_chart_layer(&scene->chart, panel,
                        (sap_layer){SAP_LAYER_TEXT, room, sap_fill(sap_ink_on(style.fill.rgb), 1),
                                    .text = sap_stored_text(scene->report, sap_key_at(key, *level), stat)});
        base += height;
    }
}

static sap_axis *as_heights(sap_scene *scene, sap_axis *axis)
{
    axis->stands_on_zero = true;
    axis->least_step = 1;
    if (scene->plot->height == SAP_HEIGHT_PERCENT && !axis->range.count)
        sap_axis_fix(scene->arena, axis, 0, 100);
    return axis;
}

static const char *height_title(const sap_scene *scene)
{
    return scene->plot->height == SAP_HEIGHT_COUNT ? "Count" : "Percent";
}

static void add_upright(stacks *s, const sap_view *view)
{
    sap_scene *scene = s->scene;
    const sap_plot *plot = scene->plot;
    const sap_positions positions = sap_view_positions(view, scene->output, plot);
    sap_axis *x = sap_scene_positions(scene, positions);
    sap_axis *y =
        as_heights(scene, sap_scene_y(scene, view->index, SAP_AXIS_LINEAR,
                                      sap_joined(scene->arena, sap_view_label(scene, view), ", ",
                                                 plot->height == SAP_HEIGHT_COUNT ? "count" : "percent")));
    SAP_EACH(arm, view->arms) {
        sap_panel *panel = sap_scene_panel(scene, sap_arm_title(scene, view, arm), x, y);
        const sap_count_row counts = {"n", SAP_NEW(scene->arena, const char *, positions.count)};
        for (size_t i = 0; i < positions.count; i++) {
            const sap_key key = sap_within_position(arm->out, plot, positions.names[i]).key;
            mark_bar(s, panel, view, key, (double)i);
            counts.cells[i] = sap_stored_text(scene->report, key, SAP_STAT_N);
        }
        sap_count_categories(scene, panel);
        SAP_PUSH(scene->arena, panel->counts, counts);
    }
    sap_note_intervals(scene);
}

/* Without arms, the views of one slice share a panel while their bars fit on a page. Returns how many did. */
static size_t add_lying(stacks *s, sap_views views)
{
    sap_scene *scene = s->scene;
    const size_t most = (size_t)((sap_report_room(scene->report).height - 60) / BAR_HEIGHT);
    const bool several = scene->plot->variables.count > 1 && !sap_view_has_arms(views.items);
    sap_axis *y = sap_scene_y(scene, scene->chart.panels.count, SAP_AXIS_CATEGORIES, NULL);
    const char *title = sap_joined(scene->arena, several ? NULL : sap_view_label(scene, views.items), "; ",
                                   sap_slice_title(scene, views.items->slice));
    sap_panel *panel = sap_scene_panel(
        scene, title, as_heights(scene, sap_scene_x(scene, 0, SAP_AXIS_LINEAR, height_title(scene))), y);
    SAP_VECTOR(const char *) names = {0};
    const sap_view *view = views.items;
    do {
        SAP_EACH(arm, view->arms) {
            const char *name = several ? sap_view_label(scene, view) : arm->name;
            mark_bar(s, panel, view, arm->out.key, (double)names.count);
            SAP_PUSH(scene->arena, names, sap_counted_title(scene, name, arm->out.key, SAP_STAT_N));
        }
        view++;
    } while (several && view < views.items + views.count && view->slice == views.items->slice &&
             names.count < most);
    y->categories = (sap_strings){names.count, names.items};
    const size_t fit = most / (names.count + 2);
    if (!scene->chart.most_on_a_page || fit < scene->chart.most_on_a_page)
        scene->chart.most_on_a_page = fit ? fit : 1;
    return (size_t)(view - views.items);
}

void sap_show_stacked_bar(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    stacks s = {.scene = sap_scene_open(report, output, figure)};
    sap_chart *chart = &s.scene->chart;
    const sap_views views = sap_scene_views(s.scene);
    SAP_EACH(view, views) {
        const sap_strings levels = sap_sample_levels(&view->sample, view->variable);
        SAP_EACH(level, levels)
            level_index(&s, *level);
    }
    for (size_t i = 0; i < s.levels.count; i++)
        sap_chart_key(chart, (sap_legend_entry){s.levels.items[i], .swatch = part_style(&s, i)});
    if (sap_plot_across(figure->plot)) {
        chart->stacked = figure->plot->time_of_day;
        SAP_EACH(view, views) {
            chart->abreast = chart->stacked || views.count == 1 ? 1 : view->arms.count;
            add_upright(&s, view);
        }
    } else {
        chart->stacked = true;
        size_t done = 0;
        SAP_EACH(view, views)
            if (view == views.items + done)
                done += add_lying(&s, (sap_views){views.count - done, view});
    }
    sap_scene_show(s.scene);
}
