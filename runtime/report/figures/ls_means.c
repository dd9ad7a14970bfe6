/* An analysis's LS means, or its contrasts, across the levels of `at:` or of the last variable of `by:`. */
#include "analysis/ruled_out.h"
#include "report/displays/fits.h"
#include "report/figures/marks.h"
#include "report/model/outline.h"
#include "sap/analysis.h"

#include <string.h>

/* The rows of one panel. */
typedef struct {
    sap_key key; /* without the part of `by` that is drawn across */
    size_t source;
    const sap_variable *across;
    sap_outline levels, series; /* each series has its rows, as children by level */
} sheaf;

typedef SAP_VECTOR(sheaf *) sheaves;

static bool is_subgroup(const sap_output *analysis, const sap_variable *variable)
{
    const sap_analysis_options *options = analysis->options;
    SAP_EACH(subgroup, options->subgroups)
        if (sap_same((*subgroup)->heading.name, variable->heading.name))
            return true;
    return false;
}

static void gather_row(sap_scene *scene, sheaves *all, size_t source, const sap_result *row)
{
    sap_arena *arena = scene->arena;
    const sap_output *analysis = scene->plot->results.items[source].output;
    const sap_by_parts parts = sap_split_by(
        arena, sap_variables_seen_by(arena, sap_report_trial(scene->report)->plan, analysis), row->key.by);
    const sap_by_part *last = parts.count ? &parts.items[parts.count - 1] : NULL;
    if (!last || !last->variable || !last->level || sap_is_delta(last) ||
        is_subgroup(analysis, last->variable))
        return;
    const char *part = sap_format(arena, "%s=%s", last->name, last->level), *by = row->key.by;
    const char *delta = sap_is_delta(parts.items) ? strrchr(by, ';') : "";
    const size_t before = strlen(by) - strlen(delta) - strlen(part);
    sap_key key = row->key;
    key.by = sap_joined(arena, sap_copy_bytes(arena, by, before ? before - 2 : 0), "; ",
                        *delta ? delta + 2 : NULL);
    sheaf *own = NULL;
    SAP_EACH(known, *all)
        if ((*known)->source == source && (*known)->across == last->variable &&
            sap_same_fit(&(*known)->key, &key))
            own = *known;
    if (!own) {
        own = SAP_COPY(arena, sheaf, (&(sheaf){key, source, .across = last->variable}), 1);
        SAP_PUSH(arena, *all, own);
    }
    sap_outline_child(arena, &own->levels, last->level);
    sap_outline *cell =
        sap_outline_child(arena, sap_outline_child(arena, &own->series, key.group), last->level);
    SAP_PUSH(arena, cell->rows, row);
}

static sheaves gather(sap_scene *scene)
{
    const sap_results *store = sap_report_trial(scene->report)->results;
    const sap_stat stat = scene->plot->difference ? SAP_STAT_ESTIMATE : SAP_STAT_LSMEAN;
    sheaves all = {0};
    for (size_t source = 0; source < scene->plot->results.count; source++) {
        const sap_selection *selection = &scene->plot->results.items[source];
        const sap_result_range rows = sap_results_of(store, selection->output->heading.name);
        const size_t before = all.count;
        for (size_t i = rows.begin; i < rows.end; i++) {
            const sap_result *row = sap_results_at(store, i);
            if (row->stat == stat && !*row->key.level && sap_selection_covers(selection, &row->key) &&
                !sap_is_ruled_out(store, scene->arena, &row->key))
                gather_row(scene, &all, source, row);
        }
        if (all.count == before && !scene->chart.blank)
            sap_scene_note(scene, "There is nothing to plot from %s.",
                           sap_selection_words(scene->report, selection));
    }
    return all;
}

/* Levels that are all numbers, such as weeks, stand at their distances. */
static sap_numbers place_levels(sap_scene *scene, const sheaf *s, sap_axis **x)
{
    const size_t count = s->levels.children.count;
    double *places = SAP_NEW(scene->arena, double, count);
    const char **names = SAP_NEW(scene->arena, const char *, count);
    bool rises = true;
    for (size_t i = 0; i < count; i++) {
        names[i] = s->levels.children.items[i]->name;
        places[i] = sap_level_number(&(sap_result){.key.level = names[i]});
        rises &= places[i] > (i ? places[i - 1] : -INFINITY);
    }
    for (size_t i = 0; !rises && i < count; i++)
        places[i] = (double)i;
    *x = sap_scene_x(scene, scene->chart.panels.count, rises ? SAP_AXIS_LINEAR : SAP_AXIS_CATEGORIES,
                     sap_variable_label(scene->arena, s->across));
    (*x)->categories = (sap_strings){count, names};
    (*x)->ticks = (sap_numbers){rises ? count : 0, places};
    return (sap_numbers){count, places};
}

static void mark_series(sap_scene *scene, sap_panel *panel, const sheaf *s, const sap_outline *series,
                        size_t look)
{
    sap_arena *arena = scene->arena;
    const sap_count_row counts = {series->name, SAP_NEW(arena, const char *, panel->count_columns.count)};
    sap_points centres = {0}, lower = {0}, upper = {0};
    bool is_counted = false;
    SAP_EACH(level, s->levels.children) {
        const sap_outline *cell = sap_outline_find(series, (*level)->name);
        if (!cell)
            continue;
        const sap_result *row = cell->rows.items[0];
        const double x = panel->count_columns.items[(*level)->position];
        SAP_PUSH(arena, centres, (sap_point){x, row->value});
        SAP_PUSH(arena, lower,
                 (sap_point){x, sap_stored(scene->report, row->key, sap_companion(row->stat, SAP_IS_LOWER))});
        SAP_PUSH(arena, upper,
                 (sap_point){x, sap_stored(scene->report, row->key, sap_companion(row->stat, SAP_IS_UPPER))});
        counts.cells[(*level)->position] = sap_stored_text(scene->report, row->key, SAP_STAT_N);
        is_counted |= *counts.cells[(*level)->position] != '\0';
        if (isnan(row->value) && !scene->chart.blank)
            sap_scene_note(scene, "What is not estimable is not drawn.");
    }
    sap_mark_with_limits(scene, panel, centres, lower, upper, look, s->series.children.count);
    sap_scene_key(scene, series->name, look, true, true);
    if (is_counted)
        SAP_PUSH(arena, panel->counts, counts);
}

static const char *y_title(const sap_scene *scene, const sheaf *s, const sap_fit_record *fit)
{
    const char *what = fit && fit->model->log_transform ? "LS mean of log" : "LS mean";
    if (scene->plot->difference)
        what = fit && fit->effect ? fit->effect : "Estimate";
    return sap_format(scene->arena, "%s, %s (%s)", sap_endpoint_title(scene->report, s->key.endpoint),
                      sap_in_sentence(scene->arena, what),
                      sap_interval_name(scene->report, scene->plot->results.items[s->source].output));
}

/* Levels fitted apart may have gone to a fallback on another scale, which cannot share an axis. */
static const sap_fit_record *common_fit(sap_scene *scene, const sheaf *s, bool *is_mixed)
{
    const sap_fit_record *first = NULL;
    SAP_EACH(cell, s->series.children.items[0]->children) {
        const sap_fit_record *fit = sap_fit_behind(scene->report, &(*cell)->rows.items[0]->key);
        if (!fit || fit->failed)
            continue;
        first = first ? first : fit;
        *is_mixed |=
            fit->model->log_transform != first->model->log_transform || !sap_same(fit->effect, first->effect);
        if (fit->model != fit->planned && !scene->chart.blank)
            sap_scene_note(scene, "Some estimates are from a fallback: %s.",
                           sap_fit_method(scene->report, fit));
    }
    return first;
}

void sap_show_ls_means(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sheaves all = gather(scene);
    sap_key *keys = SAP_NEW(scene->arena, sap_key, all.count);
    for (size_t i = 0; i < all.count; i++)
        keys[i] = all.items[i]->key;
    sap_outline looks = {0}, axes = {0};
    scene->chart.most_on_a_page = 4;
    SAP_EACH(each, all) {
        const sheaf *s = *each;
        const sap_output *analysis = figure->plot->results.items[s->source].output;
        const char *label = sap_label_at(figure->plot->results_labels, s->source);
        const char *title = sap_joined(
            scene->arena, label || figure->plot->results.count == 1 ? label : sap_title(&analysis->heading),
            "; ", sap_fit_title(report, analysis, &s->key, keys, all.count));
        bool is_mixed = false;
        const sap_fit_record *fit = common_fit(scene, s, &is_mixed);
        if (is_mixed && !scene->chart.blank) {
            sap_scene_note(
                scene, "%s",
                sap_joined(scene->arena, title, ". ", "Estimates on different scales are not drawn."));
            continue;
        }
        const bool is_ratio = figure->plot->difference && fit && fit->is_ratio;
        const char *measure = y_title(scene, s, fit);
        sap_axis *x, *y = sap_scene_y(scene, sap_outline_child(scene->arena, &axes, measure)->position,
                                      is_ratio ? SAP_AXIS_LOG : SAP_AXIS_LINEAR, measure);
        const sap_numbers places = place_levels(scene, s, &x);
        sap_panel *panel = sap_scene_panel(scene, title, x, y);
        panel->counts_title = "n";
        panel->count_columns = places;
        if (figure->plot->difference)
            sap_chart_rule(&scene->chart, panel, (sap_point){NAN, is_ratio});
        sap_name_population(report, analysis, s->key.population);
        SAP_EACH(series, s->series.children)
            mark_series(scene, panel, s, *series,
                        sap_outline_child(scene->arena, &looks, (*series)->name)->position);
    }
    sap_scene_show(scene);
}
