#include "report/figures/scene.h"

#include "analysis/ruled_out.h"
#include "base/log.h"
#include "report/displays/asides.h"

enum { MOST_EXCLUSIONS_NAMED = 4 };

void sap_figure_display(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    figure->plot->display(report, output, figure);
}

sap_scene *sap_scene_open(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_arena *arena = sap_report_trial(report)->scratch;
    const sap_mark mark = sap_arena_mark(arena);
    sap_scene *scene = SAP_NEW(arena, sap_scene, 1);
    *scene = (sap_scene){report,
                         output,
                         figure,
                         figure->plot,
                         arena,
                         mark,
                         .chart = {.arena = arena, .blank = sap_report_is_shell(report)}};
    if (!figure->plot->variables.count && figure->plot->kind != SAP_PLOT_CONSORT)
        sap_report_forget_populations(report);
    return scene;
}

void sap_scene_note(sap_scene *scene, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *note = sap_vformat(scene->arena, format, arguments);
    va_end(arguments);
    SAP_EACH(known, scene->notes)
        if (sap_same(*known, note))
            return;
    SAP_PUSH(scene->arena, scene->notes, note);
}

void sap_note_intervals(sap_scene *scene)
{
    if (scene->plot->every > 0 || scene->plot->time_of_day)
        sap_scene_note(scene, "An interval is labelled by its start, and every row in it counts.");
}

void sap_scene_page(const sap_scene *scene, const char *caption, sap_drawing *drawing)
{
    if (!drawing->spoken)
        drawing->description = sap_title(&scene->output->heading);
    caption = sap_is_empty(caption) ? NULL : sap_format(sap_report_arena(scene->report), "%s", caption);
    sap_report_drawing(scene->report, caption, drawing);
}

void sap_scene_close(sap_scene *scene)
{
    sap_text paragraph = {.arena = sap_report_arena(scene->report)};
    SAP_EACH(note, scene->notes)
        sap_text_printf(&paragraph, "%s%s", paragraph.length ? " " : "", *note);
    sap_report_footnote(scene->report, sap_text_string(&paragraph));
    const sap_plot *plot = scene->plot;
    for (size_t i = 0; i < plot->results.count; i++) {
        const sap_selection *source = &plot->results.items[i];
        const char *label = sap_label_at(plot->results_labels, i);
        const bool is_alone = plot->results.count == 1 && !plot->variables.count;
        sap_note_source(scene->report, source,
                        is_alone ? NULL
                        : label  ? label
                                 : sap_title(&source->output->heading),
                        true);
    }
    sap_arena_release(scene->arena, scene->mark);
}

void sap_scene_show(sap_scene *scene)
{
    if (!scene->chart.panels.count && !scene->chart.blank)
        sap_report_paragraph(scene->report, "There is nothing to plot.");
    if (!scene->chart.panels.count && scene->chart.blank)
        sap_scene_panel(scene, NULL, sap_scene_x(scene, 0, SAP_AXIS_LINEAR, NULL),
                        sap_scene_y(scene, 0, SAP_AXIS_LINEAR, NULL));
    if (scene->chart.panels.count) {
        const sap_extent room = sap_report_room(scene->report);
        const sap_pages pages = sap_chart_pages(sap_report_arena(scene->report), &scene->chart,
                                                (sap_point){room.width, room.height});
        SAP_EACH(drawing, pages.drawings)
            sap_scene_page(scene, NULL, *drawing);
        if (pages.cut)
            sap_scene_note(scene, "Some values lie beyond the axes, and are not drawn.");
    }
    sap_scene_close(scene);
}

/* ---- The data, again ---- */

/* What it counts and says was counted and said when the figure was computed. */
static sap_trial *silent_trial(const sap_scene *scene)
{
    sap_trial *t = SAP_COPY(scene->arena, sap_trial, sap_report_trial(scene->report), 1);
    t->log = SAP_NEW(scene->arena, sap_log, 1);
    *t->log = (sap_log){.arena = scene->arena, .quiet = true};
    t->results = sap_results_new(scene->arena, t->log);
    return t;
}

static const sap_output *without_condition(const sap_scene *scene)
{
    sap_output *output = SAP_COPY(scene->arena, sap_output, scene->output, 1);
    output->when = NULL;
    return output;
}

sap_slices sap_scene_slices(sap_scene *scene)
{
    const sap_slices all = sap_slices_without_arms(silent_trial(scene), scene->arena, scene->output);
    SAP_VECTOR(sap_slice) kept = {0};
    SAP_EACH(slice, all)
        if (scene->chart.blank ? !kept.count : !sap_beside(scene->report, slice->out.key, SAP_STAT_SKIPPED))
            SAP_PUSH(scene->arena, kept, *slice);
    return (sap_slices){kept.count, kept.items};
}

static void note_exclusions(sap_scene *scene, sap_views views)
{
    size_t affected = 0;
    SAP_EACH(view, views)
        affected += sap_stored(scene->report, view->out.key, SAP_STAT_EXCLUDED) > 0;
    if (affected > MOST_EXCLUSIONS_NAMED) {
        sap_scene_note(scene, "Rows that lack a value are left out, and are counted in the results.");
        return;
    }
    SAP_EACH(view, views) {
        const double excluded = sap_stored(scene->report, view->out.key, SAP_STAT_EXCLUDED);
        const char *where =
            sap_joined(scene->arena, scene->plot->variables.count > 1 ? sap_view_label(scene, view) : NULL,
                       "; ", sap_slice_title(scene, view->slice));
        const char *unit = view->sample.dataset == view->sample.trial->plan->subjects ? "subject" : "row";
        if (excluded > 0)
            sap_scene_note(scene, "%s",
                           sap_joined(scene->arena, where, ": ",
                                      sap_format(scene->arena, "%.0f %s%s left out for a missing value.",
                                                 excluded, unit, excluded == 1 ? " is" : "s are")));
    }
}

/* Plots over time are of repeated rows by nature, and say themselves how they count them. */
static void note_repeated_rows(sap_scene *scene, sap_views views)
{
    if (sap_plot_across(scene->plot) && scene->plot->kind != SAP_PLOT_SCATTER)
        return;
    SAP_EACH(view, views)
        if (sap_view_repeats_subjects(view))
            sap_scene_note(scene, "Some subjects have several rows, and each row is counted.");
}

sap_views sap_scene_views(sap_scene *scene)
{
    const sap_views all =
        sap_figure_views(silent_trial(scene), scene->arena, without_condition(scene), scene->plot);
    SAP_VECTOR(sap_view) kept = {0};
    SAP_EACH(view, all)
        if (!sap_is_ruled_out(view->out.store, scene->arena, &view->out.key) &&
            (scene->chart.blank || !sap_beside(scene->report, view->out.key, SAP_STAT_SKIPPED)))
            SAP_PUSH(scene->arena, kept, *view);
    const sap_views views = {kept.count, kept.items};
    if (!scene->chart.blank) {
        note_exclusions(scene, views);
        note_repeated_rows(scene, views);
    }
    return views;
}

/* ---- Titles ---- */

const char *sap_slice_title(const sap_scene *scene, const sap_slice *slice)
{
    const sap_output *output = scene->output;
    const char *population =
        output->populations.count > 1 ? sap_population_label(slice->this.population) : NULL;
    return sap_joined(scene->arena, population, "; ", sap_by_title(scene->report, output, slice->out.key.by));
}

const char *sap_counted_title(const sap_scene *scene, const char *title, sap_key key, sap_stat stat)
{
    const char *n = sap_format(scene->arena, "n\u00A0=\u00A0%s", sap_stored_text(scene->report, key, stat));
    return sap_is_empty(title) ? n : sap_format(scene->arena, "%s (%s)", title, n);
}

bool sap_view_has_arms(const sap_view *view)
{
    return view->slice->this.population->treatments.count > 0;
}

const char *sap_arm_title(const sap_scene *scene, const sap_view *view, const sap_view_arm *arm)
{
    return sap_joined(scene->arena, sap_view_has_arms(view) ? arm->name : NULL, "; ",
                      sap_slice_title(scene, view->slice));
}

const char *sap_view_label(const sap_scene *scene, const sap_view *view)
{
    const char *label = sap_label_at(scene->plot->variables_labels, view->index);
    return label ? label : sap_variable_label(scene->arena, view->variable);
}

/* ---- Axes and panels ---- */

void sap_amend_axis(sap_axis *axis, const sap_axis_options *options)
{
    if (options->label)
        axis->title = options->label;
    if (options->scale == SAP_SCALE_LOG && axis->kind == SAP_AXIS_LINEAR)
        axis->kind = SAP_AXIS_LOG;
    axis->range = options->range;
}

static sap_axis *shared_axis(sap_scene *scene, size_t slot, sap_axis_kind kind, const char *title,
                             const sap_axis_options *options)
{
    while (scene->axes.count <= slot)
        SAP_PUSH(scene->arena, scene->axes, NULL);
    if (!scene->axes.items[slot]) {
        scene->axes.items[slot] = sap_axis_new(scene->arena, kind, title);
        sap_amend_axis(scene->axes.items[slot], options);
    }
    return scene->axes.items[slot];
}

sap_axis *sap_scene_x(sap_scene *scene, size_t share, sap_axis_kind kind, const char *title)
{
    return shared_axis(scene, 2 * share, kind, title, &scene->figure->x);
}

sap_axis *sap_scene_y(sap_scene *scene, size_t share, sap_axis_kind kind, const char *title)
{
    return shared_axis(scene, 2 * share + 1, kind, title, &scene->figure->y);
}

sap_axis *sap_scene_across(sap_scene *scene, const sap_view *view)
{
    const sap_variable *across = sap_plot_across(scene->plot);
    if (scene->plot->time_of_day) {
        sap_axis *axis = sap_scene_x(scene, 0, SAP_AXIS_CLOCK, "Time of day");
        if (!axis->range.count)
            sap_axis_fix(scene->arena, axis, 0, SAP_DAY);
        return axis;
    }
    const sap_axis_kind kind = sap_has_levels(across->type) ? SAP_AXIS_CATEGORIES
                               : across->type == SAP_NUMBER ? SAP_AXIS_LINEAR
                               : across->type == SAP_TIME   ? SAP_AXIS_CLOCK
                                                            : SAP_AXIS_CALENDAR;
    sap_axis *axis = sap_scene_x(scene, 0, kind, sap_variable_label(scene->arena, across));
    axis->categories = sap_sample_levels(&view->sample, across);
    axis->least_step = across->type == SAP_DATE ? SAP_DAY : across->decimals == 0;
    return axis;
}

sap_panel *sap_scene_panel(sap_scene *scene, const char *title, sap_axis *x, sap_axis *y)
{
    sap_panel *panel = sap_chart_panel(&scene->chart, title, x, y);
    SAP_EACH(at, scene->figure->x.lines)
        sap_chart_rule(&scene->chart, panel, (sap_point){*at, NAN});
    SAP_EACH(at, scene->figure->y.lines)
        sap_chart_rule(&scene->chart, panel, (sap_point){NAN, *at});
    return panel;
}

sap_style sap_series_line(size_t series)
{
    const sap_look look = sap_series_look(series);
    return sap_stroke(look.rgb, 1.3, look.dash);
}

void sap_scene_key(sap_scene *scene, const char *label, size_t series, bool line, bool symbol)
{
    const sap_look look = sap_series_look(series);
    sap_chart_key(&scene->chart,
                  (sap_legend_entry){label, line ? sap_series_line(series) : (sap_style){.width = 0},
                                     .symbol = symbol ? look.symbol : SAP_SYMBOL_NONE, .rgb = look.rgb});
}
