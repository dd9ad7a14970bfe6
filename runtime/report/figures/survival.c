/* Kaplan-Meier curves, with censoring marks, numbers at risk, and results quoted from other outputs. */
#include "analysis/survival/follow_up.h"
#include "report/displays/fits.h"
#include "report/figures/marks.h"

static sap_points after_start(const sap_scene *scene, sap_points points, double start)
{
    sap_points all = {0};
    if (points.count)
        SAP_PUSH(scene->arena, all, (sap_point){0, start});
    SAP_EACH(point, points)
        SAP_PUSH(scene->arena, all, *point);
    return sap_stepped(scene->arena, all);
}

static void mark_curve(sap_scene *scene, sap_panel *panel, sap_key key, size_t series)
{
    const bool rising = sap_curve_rises(scene->plot);
    const sap_stat stat = rising ? SAP_STAT_INCIDENCE : SAP_STAT_SURVIVAL;
    sap_look look = sap_series_look(series);
    sap_mark_band(scene, panel, sap_stepped(scene->arena, sap_stored_points(scene, key, SAP_STAT_LOWER, 100)),
                  sap_stepped(scene->arena, sap_stored_points(scene, key, SAP_STAT_UPPER, 100)), look.rgb);
    sap_mark_line(scene, panel,
                  after_start(scene, sap_stored_points(scene, key, stat, 100), rising ? 0 : 100),
                  sap_series_line(series));

    const sap_result_list censored = sap_stored_levels(scene->arena, scene->report, key, SAP_STAT_CENSORED);
    sap_points marks = {0};
    SAP_EACH(row, censored)
        SAP_PUSH(scene->arena, marks,
                 (sap_point){sap_level_number(*row), 100 * sap_stored(scene->report, (*row)->key, stat)});
    look.symbol = SAP_SYMBOL_TICK;
    if (scene->plot->censoring == SAP_CENSORING_TICKS)
        sap_mark_symbols(scene, panel, marks, look, 2.8);
}

static void mark_at_risk(sap_scene *scene, sap_panel *panel, const sap_view_arm *arm)
{
    const sap_result_list rows =
        sap_stored_levels(scene->arena, scene->report, arm->out.key, SAP_STAT_AT_RISK);
    double *times = SAP_NEW(scene->arena, double, rows.count);
    const char **levels = SAP_NEW(scene->arena, const char *, rows.count);
    for (size_t i = 0; i < rows.count; i++) {
        times[i] = sap_level_number(rows.items[i]);
        levels[i] = rows.items[i]->key.level;
        sap_axis_include(panel->x, times[i]);
    }
    panel->counts_title = "Number at risk";
    panel->x->ticks = panel->count_columns = (sap_numbers){rows.count, times};
    sap_mark_counts(scene, panel, arm->name, arm->out.key, SAP_STAT_AT_RISK, levels);
}

static const char *p_clause(const sap_scene *scene, sap_key key, sap_stat stat)
{
    const char *p = sap_report_stat(scene->report, key, stat);
    if (!*p || (stat == SAP_STAT_P && isnan(sap_stored(scene->report, key, SAP_STAT_ESTIMATE))))
        return NULL;
    return sap_format(scene->arena, "p %c %s", *p == '<' ? '<' : '=', p + (*p == '<'));
}

/* A fit that estimates is quoted by its estimates, and one that only tests by its test. */
static const char *quotation(const sap_scene *scene, const sap_selection *selection, const sap_result *row)
{
    const sap_fit_record *fit = sap_fit_behind(scene->report, &row->key);
    if (!fit)
        return NULL;
    if (row->stat == SAP_STAT_ESTIMATE) {
        const char *effect =
            sap_format(scene->arena, "%s (%s), %s: %s", fit->effect ? fit->effect : "Estimate",
                       sap_interval_name(scene->report, selection->output), row->key.group,
                       sap_report_cell(scene->report, row->key, "{estimate} ({lower}, {upper})"));
        return sap_joined(scene->arena, effect, "; ", p_clause(scene, row->key, SAP_STAT_P));
    }
    if (row->stat == SAP_STAT_P_OVERALL && !fit->effect)
        return sap_joined(scene->arena,
                          fit->model->label ? fit->model->label
                                            : sap_method_heading(scene->arena, fit->model),
                          ": ", p_clause(scene, row->key, SAP_STAT_P_OVERALL));
    return NULL;
}

/* Only results of the panel's own population, endpoint and levels are quoted. */
static const char *quotations(sap_scene *scene, const sap_view *view)
{
    const sap_results *store = sap_report_trial(scene->report)->results;
    const char *lines = NULL;
    SAP_EACH(selection, scene->plot->results) {
        const char *before = lines;
        const sap_result_ranges ranges = sap_results_by(store, scene->arena, selection->output->heading.name,
                                                        (sap_strings){1, &view->out.key.by});
        SAP_EACH(rows, ranges)
            for (size_t i = rows->begin; i < rows->end; i++) {
                const sap_result *row = sap_results_at(store, i);
                sap_key own = view->out.key;
                own.output = row->key.output;
                own.model = row->key.model;
                if (!*row->key.level && sap_same_fit(&own, &row->key) &&
                    sap_selection_covers(selection, &row->key))
                    lines = sap_joined(scene->arena, lines, "\n", quotation(scene, selection, row));
            }
        if (lines == before)
            sap_scene_note(scene,
                           "Not every panel has a result in %s for its own population, endpoint and levels.",
                           sap_selection_words(scene->report, selection));
    }
    return lines;
}

static sap_panel *open_panel(sap_scene *scene, const sap_view *view)
{
    const bool rising = sap_curve_rises(scene->plot);
    const char *unit = view->variable->unit;
    const char *label = sap_label_at(scene->plot->variables_labels, view->index);
    label = label ? label : sap_title(&view->variable->heading);
    sap_axis *x = sap_scene_x(scene, view->index, SAP_AXIS_LINEAR,
                              unit ? sap_format(scene->arena, "Time (%s)", unit) : label);
    sap_axis *y = sap_scene_y(scene, view->index, SAP_AXIS_LINEAR,
                              rising ? "Cumulative incidence (%)" : "Event-free (%)");
    x->stands_on_zero = y->stands_on_zero = true;
    const bool named =
        scene->plot->variables.count > 1 || (unit && !sap_same(label, sap_title(&scene->output->heading)));
    return sap_scene_panel(
        scene, sap_joined(scene->arena, named ? label : NULL, "; ", sap_slice_title(scene, view->slice)), x,
        y);
}

void sap_show_kaplan_meier(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    scene->chart.most_on_a_page = 2;
    SAP_EACH(view, views) {
        sap_panel *panel = open_panel(scene, view);
        for (size_t i = 0; i < view->arms.count && !scene->chart.blank; i++) {
            const sap_view_arm *arm = &view->arms.items[i];
            mark_curve(scene, panel, arm->out.key, i);
            mark_at_risk(scene, panel, arm);
            if (sap_view_has_arms(view))
                sap_scene_key(scene, arm->name, i, true, false);
        }
        panel->remark = scene->chart.blank ? NULL : quotations(scene, view);
    }
    const bool is_aalen = figure->plot->kind == SAP_PLOT_CUMULATIVE_INCIDENCE;
    sap_scene_note(scene, "%s estimates.", is_aalen ? "Aalen-Johansen" : "Kaplan-Meier");
    if (figure->plot->censoring == SAP_CENSORING_TICKS)
        sap_scene_note(scene, "A tick marks a time of censoring.");
    SAP_EACH(variable, figure->plot->variables)
        if (sap_has_competing(sap_report_trial(scene->report), *variable) && !is_aalen)
            sap_scene_note(
                scene, "Competing events are taken as censoring, which overstates the risk of the event.");
    if (figure->plot->band) {
        static const char *const scales[] = {"log-log", "log", "plain"};
        sap_scene_note(
            scene, "Bands are pointwise %.6g%% confidence limits, by %s's variance on the %s scale.",
            100 * figure->plot->confidence, is_aalen ? "Aalen" : "Greenwood", scales[figure->plot->interval]);
    }
    sap_scene_show(scene);
}
