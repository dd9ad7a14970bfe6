/* Adverse events as a forest plot: the innermost terms, from the largest estimate down. */
#include "analysis/outputs/events.h"
#include "report/displays/fits.h"
#include "report/displays/pivot.h"
#include "report/figures/forest.h"

#include <stdlib.h>
#include <string.h>

enum { SHELL_TERMS = 2 };

typedef struct {
    sap_plotted plotted;
    sap_by_parts parts;
} term;

/* The terms of one contrast, in one population and at one level of `by:`. */
typedef struct {
    sap_key key; /* of any event */
    SAP_VECTOR(term) terms;
} plot;

typedef SAP_VECTOR(plot) plots;

static int by_estimate(const void *left, const void *right)
{
    const sap_result *a = ((const term *)left)->plotted.row, *b = ((const term *)right)->plotted.row;
    if (isnan(a->value) != isnan(b->value))
        return isnan(a->value) ? 1 : -1;
    if (!isnan(a->value) && !sap_nearly_equal(a->value, b->value))
        return a->value < b->value ? 1 : -1;
    return strcmp(a->key.by, b->key.by);
}

static plots find_plots(sap_scene *scene, sap_plotted_list all)
{
    sap_arena *arena = scene->arena;
    const sap_output *output = scene->plot->results.items->output;
    const sap_events_options *options = output->options;
    const sap_variables known = sap_both_variables(
        arena, options->terms, sap_variables_seen_by(arena, sap_report_trial(scene->report)->plan, output));
    const sap_outline populations =
        sap_divide_rows(arena, sap_shown_rows(scene->report, output), SAP_BY_POPULATION);
    sap_outline *paths = SAP_NEW(arena, sap_outline, populations.children.count), names = {0};
    SAP_EACH(population, populations.children)
        paths[(*population)->position] = sap_divide_rows(arena, (*population)->rows, SAP_BY_BY);
    plots found = {0};
    SAP_EACH(e, all) {
        sap_key key = e->row->key;
        const sap_by_parts parts = sap_split_by(arena, known, key.by);
        const size_t outer = sap_outer_parts(output, parts);
        const sap_outline *population = sap_outline_find(&populations, key.population);
        const sap_outline *path = population ? sap_outline_find(&paths[population->position], key.by) : NULL;
        if (*key.level || parts.count != outer + options->terms.count ||
            (path && !scene->chart.blank && options->terms.count &&
             sap_term_is_rare(&options->layout, path->rows)))
            continue;
        key.by = "";
        for (size_t i = 0; i < outer; i++)
            key.by = sap_joined(arena, key.by, "; ",
                                sap_joined(arena, parts.items[i].name, "=", parts.items[i].level));
        const char *name = sap_format(arena, "%s\n%s\n%s\n%s", key.population, key.model, key.by, key.group);
        const size_t position = sap_outline_child(arena, &names, name)->position;
        while (found.count <= position)
            SAP_PUSH(arena, found, (plot){.key = key});
        SAP_PUSH(arena, found.items[position].terms,
                 (term){*e, {parts.count - outer, 0, parts.items + outer}});
    }
    return found;
}

/* A term that is under two parents is told apart by them. */
static const char *term_label(const sap_scene *scene, const plot *p, const term *t)
{
    if (!t->parts.count)
        return "Any event";
    const sap_by_part *own = &t->parts.items[t->parts.count - 1];
    if (scene->chart.blank && own->variable)
        return sap_stand_in(scene->arena, own->variable, (size_t)(t - p->terms.items) + 1);
    SAP_EACH(other, p->terms)
        if (other != t && t->parts.count > 1 &&
            sap_same(other->parts.items[t->parts.count - 1].level, own->level))
            return sap_format(scene->arena, "%s (%s)", own->level, own[-1].level);
    return own->level;
}

static const char *arm_cell(const sap_scene *scene, sap_key key, const char *arm)
{
    key.model = NULL;
    key.group = arm;
    return arm ? sap_report_cell(scene->report, key, "{count} ({percent})") : NULL;
}

static const char *arm_heading(const sap_scene *scene, sap_key key, const char *arm)
{
    key.model = NULL;
    key.group = arm;
    return arm ? sap_format(scene->arena, "%s\n(N=%s)\nn (%%)", arm,
                            sap_stored_text(scene->report, key, SAP_STAT_N))
               : NULL;
}

static void show_plot(sap_scene *scene, plot *p, const char *caption)
{
    sap_arena *arena = scene->arena;
    const sap_events_options *options = scene->plot->results.items->output->options;
    sap_plotted named = p->terms.items->plotted;
    sap_key counted = p->key;
    counted.model = NULL;
    const sap_arm_pair arms = sap_contrast_arms(scene, counted);
    const char *effect = named.effect ? named.effect : "Estimate";
    sap_forest forest = sap_new_forest(scene, named.is_ratio, sap_joined(arena, effect, ", ", p->key.group));
    if (scene->chart.blank && p->terms.count > SHELL_TERMS)
        p->terms.count = SHELL_TERMS;
    qsort(p->terms.items, p->terms.count, sizeof(term), by_estimate);
    SAP_EACH(t, p->terms) {
        const sap_key key = t->plotted.row->key;
        const sap_fit_record *fit = sap_fit_behind(scene->report, &key);
        const bool is_other = !sap_same(t->plotted.effect, named.effect);
        sap_forest_row row = {term_label(scene, p, t), .estimate = t->plotted.row->value,
                              sap_stored(scene->report, key, SAP_STAT_LOWER),
                              sap_stored(scene->report, key, SAP_STAT_UPPER), .weight = 0.4};
        if (scene->chart.blank || is_other)
            row.estimate = row.lower = row.upper = NAN;
        row.cells[SAP_FOREST_LATER] = arm_cell(scene, key, arms.later);
        row.cells[SAP_FOREST_EARLIER] = arm_cell(scene, key, arms.earlier);
        row.cells[SAP_FOREST_ESTIMATE] =
            sap_joined(arena, is_other && !scene->chart.blank ? t->plotted.effect : NULL, " ",
                       sap_report_cell(scene->report, key, "{estimate} ({lower}, {upper})"));
        SAP_PUSH(arena, forest.rows, row);
        if (fit)
            sap_scene_note(scene, "%s", sap_sentence(arena, sap_fit_method(scene->report, fit)));
    }
    forest.headings[SAP_FOREST_LATER] = arm_heading(scene, p->key, arms.later);
    forest.headings[SAP_FOREST_EARLIER] = arm_heading(scene, p->key, arms.earlier);
    forest.headings[SAP_FOREST_ESTIMATE] =
        sap_format(arena, "%s\n(%.6g%% CI)", effect, 100 * options->comparison.confidence);
    sap_name_sides(scene, &forest, arms);
    sap_show_forest_pages(scene, &forest, caption);
}

void sap_show_events_forest(sap_scene *scene, sap_plotted_list all)
{
    const sap_output *output = scene->plot->results.items->output;
    const sap_events_options *options = output->options;
    const plots found = find_plots(scene, all);
    sap_key *keys = SAP_NEW(scene->arena, sap_key, found.count);
    for (size_t i = 0; i < found.count; i++)
        keys[i] = found.items[i].key;
    SAP_EACH(p, found)
        show_plot(scene, p, sap_fit_title(scene->report, output, &p->key, keys, found.count));
    if (!found.count)
        sap_report_paragraph(scene->report, "There is nothing to plot.");
    if (options->layout.at_least > 0)
        sap_scene_note(scene, "A term is shown if at least %.6g%% of %s had it.", options->layout.at_least,
                       options->layout.columns == SAP_COLUMNS_TOTAL ? "all subjects" : "some arm");
}
