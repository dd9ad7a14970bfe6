/* Recruitment and stopping boundaries. */
#include "base/calendar.h"
#include "report/figures/marks.h"

#include <string.h>

/* ---- Recruitment ---- */

static sap_points recruited(const sap_scene *scene, sap_key key)
{
    const sap_result_list days = sap_stored_levels(scene->arena, scene->report, key, SAP_STAT_CUMULATIVE);
    sap_points points = {0};
    SAP_EACH(day, days) {
        double moment = NAN;
        sap_parse_moment((*day)->key.level, strlen((*day)->key.level), SAP_DATE, &moment);
        if (!points.count)
            SAP_PUSH(scene->arena, points, (sap_point){fmin(moment, scene->plot->opens), 0});
        SAP_PUSH(scene->arena, points, (sap_point){moment, (*day)->value});
    }
    return sap_stepped(scene->arena, points);
}

static void mark_target(sap_scene *scene, sap_panel *panel, sap_key key, sap_points actual)
{
    const sap_plot *plot = scene->plot;
    const double target = sap_stored(scene->report, key, SAP_STAT_TARGET);
    const sap_style style = sap_stroke(SAP_GREY, 1, SAP_DASHED);
    sap_layer layer = {isnan(plot->closes) ? SAP_LAYER_RULES : SAP_LAYER_LINES, .style = style};
    if (layer.kind == SAP_LAYER_LINES)
        SAP_PUSH(scene->arena, layer.points,
                 (sap_point){isnan(plot->opens) && actual.count ? actual.items[0].x : plot->opens, 0});
    SAP_PUSH(scene->arena, layer.points, (sap_point){plot->closes, target});
    sap_chart_layer(&scene->chart, panel, layer);
    sap_scene_key(scene, "Recruited", 0, true, false);
    sap_chart_key(&scene->chart,
                  (sap_legend_entry){sap_format(scene->arena, "Target (%s)",
                                                sap_stored_text(scene->report, key, SAP_STAT_TARGET)),
                                     .line = style});
}

void sap_show_recruitment(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    SAP_EACH(view, views) {
        const sap_key key = view->arms.items[0].out.key;
        sap_axis *x = sap_scene_x(scene, view->index, SAP_AXIS_CALENDAR, sap_view_label(scene, view));
        sap_axis *y = sap_scene_y(scene, 0, SAP_AXIS_LINEAR, "Cumulative number");
        x->least_step = SAP_DAY;
        y->least_step = 1;
        y->stands_on_zero = true;
        sap_panel *panel = sap_scene_panel(
            scene, sap_counted_title(scene, sap_slice_title(scene, view->slice), key, SAP_STAT_N), x, y);
        const sap_points actual = recruited(scene, key);
        if (figure->plot->target > 0 && !sap_is_empty(key.by))
            sap_scene_note(scene, "Every panel has the same target.");
        if (figure->plot->target > 0)
            mark_target(scene, panel, key, actual);
        sap_mark_line(scene, panel, actual, sap_series_line(0));
    }
    sap_scene_show(scene);
}

/* ---- Boundaries ---- */

static sap_points looks_of(const sap_scene *scene, const sap_output *output, double sign)
{
    const sap_result_list looks =
        sap_stored_levels(scene->arena, scene->report, (sap_key){.output = output->heading.name}, SAP_STAT_Z);
    sap_points points = {0};
    SAP_EACH(look, looks)
        if (isfinite((*look)->value + sap_stored(scene->report, (*look)->key, SAP_STAT_INFORMATION)))
            SAP_PUSH(scene->arena, points,
                     (sap_point){sap_stored(scene->report, (*look)->key, SAP_STAT_INFORMATION),
                                 sign * (*look)->value});
    return points;
}

static void mark_looks(sap_scene *scene, sap_panel *panel, sap_points looks, const char *label, size_t series)
{
    sap_mark_line(scene, panel, looks, sap_series_line(series));
    sap_mark_symbols(scene, panel, looks, sap_series_look(series), 2.6);
    if (looks.count)
        sap_scene_key(scene, label, series, true, true);
}

static void tabulate_looks(sap_scene *scene, sap_panel *panel, const sap_output *design)
{
    const sap_key key = {.output = design->heading.name};
    const sap_result_list looks = sap_stored_levels(scene->arena, scene->report, key, SAP_STAT_INFORMATION);
    double *fractions = SAP_NEW(scene->arena, double, looks.count);
    const char **levels = SAP_NEW(scene->arena, const char *, looks.count);
    for (size_t i = 0; i < looks.count; i++) {
        fractions[i] = round(100 * looks.items[i]->value) / 100; /* it labels a tick */
        levels[i] = looks.items[i]->key.level;
    }
    panel->x->ticks = panel->count_columns = (sap_numbers){looks.count, fractions};
    sap_mark_counts(scene, panel, "Boundary z", key, SAP_STAT_Z, levels);
    sap_mark_counts(scene, panel, "Nominal p", key, SAP_STAT_NOMINAL_P, levels);
}

void sap_show_boundaries(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_output *design = figure->plot->design;
    sap_axis *x = sap_scene_x(scene, 0, SAP_AXIS_LINEAR, "Fraction of the information");
    x->stands_on_zero = true;
    sap_panel *panel = sap_scene_panel(scene, NULL, x, sap_scene_y(scene, 0, SAP_AXIS_LINEAR, "z"));
    sap_chart_rule(&scene->chart, panel, (sap_point){NAN, 0});
    mark_looks(scene, panel, looks_of(scene, design, 1), "Stopping boundary", 0);
    mark_looks(scene, panel, looks_of(scene, design, -1), "Stopping boundary", 0);
    const sap_points observed = looks_of(scene, output, 1);
    mark_looks(scene, panel, observed, "Observed", 1);
    if (observed.count < figure->plot->observed.count && !scene->chart.blank)
        sap_scene_note(scene, "A look whose z or information is missing is not drawn.");
    tabulate_looks(scene, panel, design);
    sap_scene_show(scene);
}
