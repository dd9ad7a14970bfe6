/* Recruitment, ACCEPT curves and stopping boundaries. */
#include "base/calendar.h"
#include "report/figures/marks.h"
#include "stats/core/descriptive.h"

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

/* ---- ACCEPT ---- */

typedef struct {
    sap_key key; /* of a contrast */
    const sap_selection *selection;
    const char *label;
} accept_curve;

typedef SAP_VECTOR(accept_curve) accept_curves;

static accept_curves find_curves(const sap_scene *scene)
{
    const sap_results *store = sap_report_trial(scene->report)->results;
    const sap_plot *plot = scene->plot;
    accept_curves curves = {0};
    for (size_t s = 0; s < plot->results.count; s++) {
        const sap_selection *selection = &plot->results.items[s];
        const sap_result_range rows = sap_results_of(store, selection->output->heading.name);
        for (size_t i = rows.begin; i < rows.end; i++) {
            const sap_key *key = &sap_results_at(store, i)->key;
            const sap_key *last = curves.count ? &curves.items[curves.count - 1].key : NULL;
            if (sap_key_is(key, SAP_STAT_ACCEPT) && sap_selection_covers(selection, key) &&
                !(last && sap_same_fit(last, key) && sap_same(last->group, key->group)))
                SAP_PUSH(
                    scene->arena, curves,
                    (accept_curve){*key, selection,
                                   s < plot->results_labels.count ? plot->results_labels.items[s] : NULL});
        }
    }
    return curves;
}

/* Fits that differ only in their model or output, such as in their prior, share a contrast's panel. */
static bool share_panel(const sap_key *a, const sap_key *b)
{
    return sap_same(a->group, b->group) && sap_same(a->by, b->by) && sap_same(a->endpoint, b->endpoint) &&
           sap_same(a->population, b->population);
}

static sap_panel *open_accept_panel(sap_scene *scene, accept_curves curves, size_t i)
{
    const accept_curve *curve = &curves.items[i];
    const sap_fit_record *fit = sap_fit_behind(scene->report, &curve->key);
    sap_key *keys = SAP_NEW(scene->arena, sap_key, curves.count);
    size_t share = i;
    for (size_t k = curves.count; k-- > 0;) {
        keys[k] = curves.items[k].key;
        keys[k].model = curve->key.model;
        share = sap_same(keys[k].endpoint, curve->key.endpoint) ? k : share;
    }
    const bool is_ratio = fit && fit->is_ratio;
    const char *title =
        sap_fit_title(scene->report, curve->selection->output, &curve->key, keys, curves.count);
    sap_axis *y = sap_scene_y(scene, 0, SAP_AXIS_LINEAR, "Probability above threshold (%)");
    sap_axis_include(y, 0);
    sap_axis_include(y, 100);
    sap_panel *panel =
        sap_scene_panel(scene, sap_joined(scene->arena, curve->key.group, "; ", title),
                        sap_scene_x(scene, share, is_ratio ? SAP_AXIS_LOG : SAP_AXIS_LINEAR,
                                    sap_joined(scene->arena, "Threshold", ": ", fit ? fit->effect : NULL)),
                        y);
    sap_chart_rule(&scene->chart, panel, (sap_point){is_ratio, NAN});
    return panel;
}

static const char *curve_name(const sap_scene *scene, const accept_curve *curve)
{
    const sap_fit_record *fit = sap_fit_behind(scene->report, &curve->key);
    const sap_analysis_options *options = curve->selection->output->options;
    const bool several = !curve->selection->model && options->models.count > 1;
    const char *source = curve->label || scene->plot->results.count == 1
                             ? curve->label
                             : sap_title(&curve->selection->output->heading);
    return sap_joined(scene->arena, source, "; ",
                      fit && (several || !source || (!curve->label && curve->selection->model))
                          ? sap_model_title(scene->report, fit)
                          : NULL);
}

static size_t series_named(sap_scene *scene, const char *name)
{
    sap_scene_key(scene, name, scene->chart.legend.count, true, true);
    size_t series = 0;
    while (!sap_same(scene->chart.legend.items[series].label, name))
        series++;
    return series;
}

/* The curve goes through the plan's own thresholds, which may lie beyond the rest of it. */
static void mark_accept(sap_scene *scene, sap_panel *panel, sap_key key, size_t series)
{
    const sap_points own = sap_stored_points(scene, key, SAP_STAT_PROBABILITY_ABOVE, 100);
    sap_points all = sap_stored_points(scene, key, SAP_STAT_ACCEPT, 100), line = {0};
    SAP_EACH(point, own)
        SAP_PUSH(scene->arena, all, *point);
    double *thresholds = SAP_NEW(scene->arena, double, all.count);
    for (size_t i = 0; i < all.count; i++)
        thresholds[i] = all.items[i].x;
    const size_t *order = sap_order_of(scene->arena, thresholds, all.count);
    for (size_t i = 0; i < all.count; i++)
        SAP_PUSH(scene->arena, line, all.items[order[i]]);
    sap_mark_line(scene, panel, line, sap_series_line(series));
    sap_mark_symbols(scene, panel, own, sap_series_look(series), 2.4);
    if (own.count)
        sap_scene_note(scene, "Symbols mark the plan's own thresholds.");
}

void sap_show_accept(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const accept_curves curves = find_curves(scene);
    sap_panel **panels = SAP_NEW(scene->arena, sap_panel *, curves.count);
    scene->chart.most_on_a_page = 6;
    sap_scene_note(scene, "A curve is the posterior probability that the effect exceeds each threshold.");
    for (size_t i = 0; i < curves.count; i++) {
        const accept_curve *curve = &curves.items[i];
        for (size_t k = 0; k < i; k++)
            panels[i] = share_panel(&curves.items[k].key, &curve->key) ? panels[k] : panels[i];
        panels[i] = panels[i] ? panels[i] : open_accept_panel(scene, curves, i);
        const size_t series = series_named(scene, curve_name(scene, curve));
        sap_name_population(report, curve->selection->output, curve->key.population);
        mark_accept(scene, panels[i], curve->key, series);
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
