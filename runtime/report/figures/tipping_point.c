/* An estimate and its limits against the delta that is added to the imputed values. */
#include "report/displays/margin.h"
#include "report/figures/marks.h"

#include "base/decimal.h"
#include "stats/core/descriptive.h"

#include <string.h>

/* The key of its `tipping_point` row. */
typedef struct {
    sap_key key;
    const sap_output *analysis;
    const char *label;
} contrast;

typedef SAP_VECTOR(contrast) contrasts;

static contrasts find_contrasts(const sap_scene *scene)
{
    const sap_results *store = sap_report_trial(scene->report)->results;
    const sap_strings labels = scene->plot->results_labels;
    contrasts found = {0};
    for (size_t i = 0; i < scene->plot->results.count; i++) {
        const sap_selection *selection = &scene->plot->results.items[i];
        const sap_result_range range = sap_results_of(store, selection->output->heading.name);
        for (size_t at = range.begin; at < range.end; at++) {
            const sap_result *row = sap_results_at(store, at);
            if (row->stat == SAP_STAT_TIPPING_POINT && sap_selection_covers(selection, &row->key))
                SAP_PUSH(scene->arena, found,
                         (contrast){row->key, selection->output, i < labels.count ? labels.items[i] : NULL});
        }
    }
    return found;
}

/* The key as it would be without `delta`, which comes last. */
static sap_key undivided(sap_arena *arena, sap_key key)
{
    const char *last = strrchr(key.by, ';');
    key.by = sap_copy_bytes(arena, key.by, last ? (size_t)(last - key.by) : 0);
    return key;
}

static const char *title_of(const sap_scene *scene, contrasts all, const contrast *c)
{
    sap_key *keys = SAP_NEW(scene->arena, sap_key, all.count);
    for (size_t i = 0; i < all.count; i++)
        keys[i] = undivided(scene->arena, all.items[i].key);
    const char *source =
        c->label || scene->plot->results.count == 1 ? c->label : sap_title(&c->analysis->heading);
    const char *fit = sap_fit_title(scene->report, c->analysis, &keys[c - all.items], keys, all.count);
    return sap_joined(scene->arena, source, "; ", sap_joined(scene->arena, c->key.group, "; ", fit));
}

static sap_key key_at(sap_arena *arena, sap_key key, double delta)
{
    key.by = sap_format(arena, "%s=%s", key.by, sap_shortest(arena, delta));
    return key;
}

static void mark_contrast(sap_scene *scene, sap_panel *panel, const contrast *c)
{
    sap_arena *arena = scene->arena;
    const sap_analysis_options *options = c->analysis->options;
    const sap_numbers listed = options->missing->delta;
    double *deltas = SAP_COPY(arena, double, listed.items, listed.count);
    sap_sort_numbers(deltas, listed.count);
    const char **p_values = SAP_NEW(arena, const char *, listed.count);
    sap_points estimates = {0}, lower = {0}, upper = {0};
    for (size_t i = 0; i < listed.count; i++) {
        const sap_key key = key_at(arena, c->key, deltas[i]);
        SAP_PUSH(arena, estimates, (sap_point){deltas[i], sap_stored(scene->report, key, SAP_STAT_ESTIMATE)});
        SAP_PUSH(arena, lower, (sap_point){deltas[i], sap_stored(scene->report, key, SAP_STAT_LOWER)});
        SAP_PUSH(arena, upper, (sap_point){deltas[i], sap_stored(scene->report, key, SAP_STAT_UPPER)});
        p_values[i] =
            sap_stored_text(scene->report, key, options->margin.count ? SAP_STAT_P_MARGIN : SAP_STAT_P);
    }
    const sap_look look = sap_series_look(0);
    sap_mark_band(scene, panel, lower, upper, look.rgb);
    sap_mark_line(scene, panel, estimates, sap_series_line(0));
    sap_mark_symbols(scene, panel, estimates, look, 2.4);
    panel->count_columns = (sap_numbers){listed.count, deltas};
    SAP_PUSH(arena, panel->counts, (sap_count_row){options->margin.count ? "Margin p" : "p", p_values});
    sap_scene_note(scene, "A band shows the confidence limits at each delta.");

    const double tipping = sap_stored(scene->report, c->key, SAP_STAT_TIPPING_POINT);
    panel->remark = sap_format(
        arena, "Tipping point: %s",
        isnan(tipping) ? "not reached" : sap_stored_text(scene->report, c->key, SAP_STAT_TIPPING_POINT));
    if (isnan(tipping))
        return;
    sap_chart_rule(&scene->chart, panel, (sap_point){tipping, NAN});
    sap_scene_note(scene, "An upright line marks the first delta listed at which the %s.",
                   options->margin.count ? "margin is not met" : "contrast is not significant");
}

void sap_show_tipping_point(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const contrasts all = find_contrasts(scene);
    scene->chart.most_on_a_page = 4;
    SAP_EACH(c, all) {
        const sap_key key = undivided(scene->arena, c->key);
        const sap_fit_record *fit = sap_fit_behind(report, &key);
        const bool is_ratio = fit && fit->is_ratio;
        const size_t own = (size_t)(c - all.items);
        sap_panel *panel = sap_scene_panel(
            scene, title_of(scene, all, c), sap_scene_x(scene, own, SAP_AXIS_LINEAR, "Delta"),
            sap_scene_y(scene, own, is_ratio ? SAP_AXIS_LOG : SAP_AXIS_LINEAR,
                        sap_format(scene->arena, "%s (%s)", fit && fit->effect ? fit->effect : "Estimate",
                                   sap_interval_name(report, c->analysis))));
        const char *rule = sap_margin_rule(scene->arena, fit);
        if (fit && rule) {
            SAP_EACH(margin, fit->margin)
                sap_chart_rule(&scene->chart, panel, (sap_point){NAN, *margin});
            sap_scene_note(scene, "%s A level line marks it.", rule);
        } else {
            sap_chart_rule(&scene->chart, panel, (sap_point){NAN, is_ratio});
        }
        sap_name_population(report, c->analysis, key.population);
        mark_contrast(scene, panel, c);
    }
    sap_scene_show(scene);
}
