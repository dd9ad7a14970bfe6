/* For each subject, the autocorrelations beside the partial ones, and the residuals of a model. */
#include "analysis/figures/acf.h"
#include "report/figures/marks.h"
#include "stats/series/arima.h"

enum { LONGEST_STEP_JOINED = 2 };

static void add_correlogram(sap_scene *scene, sap_key key, const char *title, bool partial)
{
    sap_axis *x = sap_scene_x(scene, 1, SAP_AXIS_LINEAR, "Lag");
    sap_axis *y = sap_scene_y(scene, partial, SAP_AXIS_LINEAR, partial ? "PACF" : "ACF");
    x->stands_on_zero = true;
    x->least_step = 1;
    sap_panel *panel = sap_scene_panel(scene, title, x, y);
    const sap_points values = sap_stored_points(scene, key, partial ? SAP_STAT_PACF : SAP_STAT_ACF, 1);
    sap_points spikes = {0};
    SAP_EACH(value, values) {
        if (isnan(value->y))
            continue;
        SAP_PUSH(scene->arena, spikes, (sap_point){value->x, 0});
        SAP_PUSH(scene->arena, spikes, *value);
        SAP_PUSH(scene->arena, spikes, SAP_PEN_UP);
    }
    const double bound = fmin(1, sap_stored(scene->report, key, SAP_STAT_BOUND));
    sap_chart_rule(&scene->chart, panel, (sap_point){NAN, bound});
    sap_chart_rule(&scene->chart, panel, (sap_point){NAN, -bound});
    sap_layer zero = {SAP_LAYER_RULES, .style = sap_stroke(SAP_GREY, 0.6, SAP_SOLID)};
    SAP_PUSH(scene->arena, zero.points, (sap_point){NAN, 0});
    sap_chart_layer(&scene->chart, panel, zero);
    sap_mark_line(scene, panel, spikes, sap_series_line(0));
}

static sap_points yule_walker_residuals(sap_scene *scene, const sap_time_series *series)
{
    const sap_points phi = sap_stored_points(scene, series->out.key, SAP_STAT_AR, 1);
    const double mean = sap_stored(scene->report, series->out.key, SAP_STAT_MEAN);
    sap_points residuals = {0};
    for (size_t i = phi.count; i < series->count; i++) {
        double residual = series->values[i] - mean;
        for (size_t lag = 1; lag <= phi.count; lag++)
            residual -= phi.items[lag - 1].y * (series->values[i - lag] - mean);
        SAP_PUSH(scene->arena, residuals, (sap_point){series->x[i], residual});
    }
    return residuals;
}

/* Of the fit that arima_sd makes; none where that is missing. */
static sap_points arima_residuals(sap_scene *scene, const sap_time_series *series)
{
    const double *order = scene->plot->arima.items, *x = series->all_x.items;
    const double every = scene->plot->step > 0 ? scene->plot->step : INFINITY;
    const size_t count = series->observed.count;
    double *values = SAP_NEW(scene->arena, double, count);
    sap_points residuals = {0};
    if (sap_is_too_sparse(x, count, every) ||
        isnan(sap_fit_arima(scene->arena, series->observed.items,
                            sap_steps_between(scene->arena, x, count, every), count, (int)order[0],
                            (int)order[1], (int)order[2], values)))
        return residuals;
    for (size_t i = (size_t)order[1]; i < count; i++) {
        if (residuals.count && round((x[i] - x[i - 1]) / every) > LONGEST_STEP_JOINED)
            SAP_PUSH(scene->arena, residuals, SAP_PEN_UP);
        SAP_PUSH(scene->arena, residuals, (sap_point){x[i], values[i]});
    }
    return residuals;
}

static void add_residuals(sap_scene *scene, const sap_view *view, const sap_time_series *series)
{
    const sap_points residuals =
        scene->plot->arima.count ? arima_residuals(scene, series) : yule_walker_residuals(scene, series);
    sap_axis *x = SAP_COPY(scene->arena, sap_axis, sap_scene_across(scene, view), 1);
    sap_panel *panel =
        sap_scene_panel(scene, NULL, x, sap_scene_y(scene, 2 + view->index, SAP_AXIS_LINEAR, "Residual"));
    sap_chart_layer(&scene->chart, panel,
                    (sap_layer){SAP_LAYER_TRACE, residuals,
                                .style = sap_stroke(sap_series_look(0).rgb, 0.45, SAP_SOLID)});
    sap_chart_rule(&scene->chart, panel, (sap_point){NAN, 0});
}

void sap_show_acf(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    const bool has_residuals = plot->order || plot->arima.count;
    scene->chart.abreast = 2 + has_residuals;
    SAP_EACH(view, views) {
        const sap_time_series_list list = sap_view_time_series(view, plot);
        const char *where =
            sap_joined(scene->arena, plot->variables.count > 1 ? sap_view_label(scene, view) : NULL, "; ",
                       sap_slice_title(scene, view->slice));
        SAP_EACH(series, list) {
            const char *title = sap_counted_title(scene, series->subject, series->out.key, SAP_STAT_N);
            add_correlogram(scene, series->out.key, sap_joined(scene->arena, title, "; ", where), false);
            add_correlogram(scene, series->out.key, NULL, true);
            if (has_residuals)
                add_residuals(scene, view, series);
        }
    }
    if (plot->differences)
        sap_scene_note(scene, "The series are differenced %s.", plot->differences == 1 ? "once" : "twice");
    sap_scene_note(
        scene, "A lag counts values that are present. Dashed lines are the %.6g%% limits for white noise.",
        100 * plot->confidence);
    if (plot->order)
        sap_scene_note(
            scene,
            "Residuals are those of an autoregression of order %d, fitted by the Yule-Walker equations.",
            plot->order);
    if (plot->arima.count)
        sap_scene_note(scene,
                       "Residuals are those of ARIMA(%g,%g,%g), fitted by maximum likelihood with gaps %s.",
                       plot->arima.items[0], plot->arima.items[1], plot->arima.items[2],
                       plot->step > 0 ? "as missing values" : "closed up");
    sap_scene_show(scene);
}
