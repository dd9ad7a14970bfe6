/* Histograms, cumulative distributions and QQ plots, of the data or of a model's residuals. */
#include "analysis/figures/distribution.h"
#include "report/figures/marks.h"
#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"

static void mark_bins(sap_scene *scene, sap_panel *panel, sap_key key, sap_stat stat, uint32_t rgb,
                      double shift)
{
    const double width = sap_stored(scene->report, key, SAP_STAT_BIN_WIDTH);
    const sap_points bins = sap_stored_points(scene, key, stat, 1);
    sap_points bars = {0};
    SAP_EACH(bin, bins)
        if (bin->y > 0)
            sap_add_rectangle(scene->arena, &bars, (sap_point){bin->x + shift, 0},
                              (sap_point){bin->x + shift + width, bin->y});
    panel->y->stands_on_zero = true;
    panel->y->least_step = stat == SAP_STAT_COUNT;
    sap_chart_layer(&scene->chart, panel,
                    (sap_layer){SAP_LAYER_AREAS, bars, .style = {{rgb, 1}, {rgb, 0.35}, .width = 0.5}});
}

/* Then each bar holds one whole number, and can stand over it. */
static bool has_bar_for_each_value(const sap_scene *scene, const sap_view *view)
{
    const double *values = sap_sample_numbers(&view->sample, view->variable);
    bool each = true;
    SAP_EACH(arm, view->arms)
        each &= !arm->sample.count || sap_stored(scene->report, arm->out.key, SAP_STAT_BIN_WIDTH) == 1;
    for (size_t i = 0; each && i < view->sample.count; i++)
        each = values[i] == floor(values[i]);
    return each;
}

void sap_show_histogram(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    const bool counts = figure->plot->height == SAP_HEIGHT_COUNT;
    SAP_EACH(view, views) {
        sap_axis *x = sap_scene_x(scene, view->index, SAP_AXIS_LINEAR, sap_view_label(scene, view));
        sap_axis *y = sap_scene_y(scene, view->index, SAP_AXIS_LINEAR, counts ? "Count" : "Percent");
        const bool centred = has_bar_for_each_value(scene, view);
        if (centred)
            x->least_step = 1;
        else
            sap_scene_note(scene, "A bar includes its lower edge, and not its upper.");
        scene->chart.stacked = views.count == 1 && view->arms.count <= 3;
        scene->chart.abreast = views.count == 1 ? 1 : view->arms.count;
        for (size_t i = 0; i < view->arms.count; i++) {
            const sap_view_arm *arm = &view->arms.items[i];
            sap_panel *panel = sap_scene_panel(
                scene, sap_counted_title(scene, sap_arm_title(scene, view, arm), arm->out.key, SAP_STAT_N), x,
                y);
            mark_bins(scene, panel, arm->out.key, counts ? SAP_STAT_COUNT : SAP_STAT_PERCENT,
                      sap_series_look(i).rgb, centred ? -0.5 : 0);
        }
    }
    sap_scene_show(scene);
}

/* Reversed, the top of each drop is the percentage at or above that value. */
static sap_points cumulative_percent(sap_arena *arena, const double *sorted, size_t count, bool reverse)
{
    sap_points points = {0};
    if (count)
        SAP_PUSH(arena, points, (sap_point){sorted[0], 0});
    for (size_t i = 0; i < count; i++)
        if (i + 1 == count || sorted[i + 1] != sorted[i])
            SAP_PUSH(arena, points, (sap_point){sorted[i], 100 * (double)(i + 1) / (double)count});
    SAP_EACH(point, points)
        point->y = reverse ? 100 - point->y : point->y;
    return sap_stepped(arena, points);
}

void sap_show_ecdf(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    SAP_EACH(view, views) {
        sap_panel *panel = sap_scene_panel(
            scene, sap_slice_title(scene, view->slice),
            sap_scene_x(scene, view->index, SAP_AXIS_LINEAR, sap_view_label(scene, view)),
            sap_scene_y(scene, 0, SAP_AXIS_LINEAR,
                        figure->plot->reverse ? "Percent at or above" : "Cumulative percent"));
        for (size_t i = 0; i < view->arms.count; i++) {
            const sap_view_arm *arm = &view->arms.items[i];
            sap_mark_line(scene, panel,
                          cumulative_percent(scene->arena, sap_sorted_values(&arm->sample, view->variable),
                                             arm->sample.count, figure->plot->reverse),
                          sap_series_line(i));
            if (sap_view_has_arms(view) || views.count == 1)
                sap_scene_key(scene,
                              views.count == 1 ? sap_counted_title(scene, arm->name, arm->out.key, SAP_STAT_N)
                                               : arm->name,
                              i, true, false);
        }
    }
    sap_scene_show(scene);
}

/* Against Blom's scores. */
static void mark_qq(sap_scene *scene, sap_panel *panel, sap_key key, const double *sorted, size_t count,
                    sap_look look)
{
    sap_points points = {count, count, SAP_NEW(scene->arena, sap_point, count)}, line = {0};
    for (size_t i = 0; i < count; i++)
        points.items[i] =
            (sap_point){sap_normal_inverse(((double)i + 0.625) / ((double)count + 0.25)), sorted[i]};
    const double intercept = sap_stored(scene->report, key, SAP_STAT_QQ_INTERCEPT),
                 slope = sap_stored(scene->report, key, SAP_STAT_QQ_SLOPE);
    for (size_t end = 0; end < 2 && count; end++) {
        const double z = points.items[end * (count - 1)].x;
        SAP_PUSH(scene->arena, line, (sap_point){z, intercept + slope * z});
    }
    sap_mark_symbols(scene, panel, points, (sap_look){look.rgb, .symbol = SAP_SYMBOL_RING}, 1.6);
    sap_mark_line(scene, panel, line, sap_stroke(SAP_INK, 0.8, SAP_DASHED));
    sap_scene_note(scene, "The line of a QQ plot passes through the quartiles.");
}

void sap_show_qq(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    SAP_EACH(view, views) {
        scene->chart.abreast = views.count == 1 ? 1 : view->arms.count;
        for (size_t i = 0; i < view->arms.count; i++) {
            const sap_view_arm *arm = &view->arms.items[i];
            sap_panel *panel = sap_scene_panel(
                scene, sap_counted_title(scene, sap_arm_title(scene, view, arm), arm->out.key, SAP_STAT_N),
                sap_scene_x(scene, 0, SAP_AXIS_LINEAR, "Normal quantile"),
                sap_scene_y(scene, view->index, SAP_AXIS_LINEAR, sap_view_label(scene, view)));
            mark_qq(scene, panel, arm->out.key, sap_sorted_values(&arm->sample, view->variable),
                    arm->sample.count, sap_series_look(i));
        }
    }
    sap_scene_show(scene);
}

/* ---- Residuals ---- */

static void mark_against_fitted(sap_scene *scene, sap_panel *panel, const sap_fit_record *fit)
{
    sap_points points = {0};
    for (size_t i = 0; i < fit->residuals.count && i < fit->fitted.count; i++)
        SAP_PUSH(scene->arena, points, (sap_point){fit->fitted.items[i], fit->residuals.items[i]});
    sap_mark_symbols(scene, panel, points, (sap_look){sap_series_look(0).rgb, .symbol = SAP_SYMBOL_RING},
                     1.6);
    sap_chart_rule(&scene->chart, panel, (sap_point){NAN, 0});
}

static void mark_residual_qq(sap_scene *scene, sap_panel *panel, sap_key key, sap_numbers residuals)
{
    double *sorted = SAP_NEW(scene->arena, double, residuals.count);
    size_t count = 0;
    SAP_EACH(residual, residuals)
        if (isfinite(*residual))
            sorted[count++] = *residual;
    sap_sort_numbers(sorted, count);
    mark_qq(scene, panel, key, sorted, count, sap_series_look(0));
}

static void add_diagnostic(sap_scene *scene, const sap_fit_record *fit, sap_diagnostic kind,
                           const char *title)
{
    const char *residual = fit->residual_name ? fit->residual_name : "Residual";
    const char *const titles[][2] = {
        [SAP_DIAGNOSTIC_FITTED] = {"Fitted value", residual},
        [SAP_DIAGNOSTIC_QQ] = {"Normal quantile", residual},
        [SAP_DIAGNOSTIC_HISTOGRAM] = {residual, "Count"},
    };
    const size_t own = scene->chart.panels.count;
    const sap_key key = sap_residuals_key(scene->output, fit);
    sap_panel *panel =
        sap_scene_panel(scene, title, sap_scene_x(scene, own, SAP_AXIS_LINEAR, titles[kind][0]),
                        sap_scene_y(scene, own, SAP_AXIS_LINEAR, titles[kind][1]));
    if (kind == SAP_DIAGNOSTIC_FITTED)
        mark_against_fitted(scene, panel, fit);
    else if (kind == SAP_DIAGNOSTIC_QQ)
        mark_residual_qq(scene, panel, key, fit->residuals);
    else
        mark_bins(scene, panel, key, SAP_STAT_COUNT, sap_series_look(0).rgb, 0);
}

static void note_fit(sap_scene *scene, const sap_fit_record *fit, const char *title)
{
    const char *remark = NULL;
    if (fit->failed)
        remark = "The fit failed, so there are no residuals.";
    else if (!fit->residuals.count)
        remark = "The method gives no residuals.";
    else if (fit->reason)
        remark = sap_format(scene->arena, "The residuals are those of the fallback, %s.",
                            sap_model_title(scene->report, fit));
    if (remark && !scene->chart.blank)
        sap_scene_note(scene, "%s", sap_joined(scene->arena, title, ". ", remark));
    if (fit->model->log_transform && !scene->chart.blank)
        sap_scene_note(scene, "%s", sap_joined(scene->arena, title, ". ", "Residuals are on the log scale."));
}

void sap_show_residuals(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_results *store = sap_report_trial(report)->results;
    const sap_output *analysis = figure->plot->results.items[0].output;
    SAP_VECTOR(const sap_fit_record *) fits = {0};
    SAP_VECTOR(sap_key) keys = {0};
    for (size_t i = 0; i < sap_results_fit_count(store); i++) {
        if (sap_plots_fit(figure->plot, sap_results_fit_at(store, i)) &&
            !sap_results_fit_at(store, i)->is_hidden) {
            SAP_PUSH(scene->arena, fits, sap_results_fit_at(store, i));
            SAP_PUSH(scene->arena, keys, sap_results_fit_at(store, i)->key);
        }
    }
    scene->chart.abreast = figure->plot->diagnostics.count;
    scene->chart.most_on_a_page = 2 * scene->chart.abreast;
    SAP_EACH(fit, fits) {
        const char *title = sap_fit_title(report, analysis, &(*fit)->key, keys.items, keys.count);
        const char *heading = sap_counted_title(
            scene, !sap_is_empty(title) ? title : sap_endpoint_title(report, (*fit)->key.endpoint),
            sap_residuals_key(output, *fit), SAP_STAT_N);
        sap_name_population(report, analysis, (*fit)->key.population);
        note_fit(scene, *fit, title);
        for (size_t i = 0; i < figure->plot->diagnostics.count; i++)
            add_diagnostic(scene, *fit, figure->plot->diagnostics.items[i], i == 0 ? heading : NULL);
    }
    sap_scene_show(scene);
}
