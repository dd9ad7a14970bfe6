/* The rows of a forest plot, read from other outputs' estimates. Those of one contrast of one model form a
 * section, within which subgroups or sites come under their variable. */
#include "report/figures/forest.h"

#include "report/displays/margin.h"
#include "report/displays/statistics.h"
#include "report/figures/estimates.h"
#include "results/external.h"

#include <string.h>

typedef struct {
    sap_scene *scene;
    sap_plotted_list all;
    bool one_contrast, one_effect;
    size_t levels; /* so far, under the open variable */
    sap_forest forest;
} grove;

static const sap_selection *source_of(const sap_scene *scene, const sap_plotted *e)
{
    return &scene->plot->results.items[e->source];
}

/* ---- Cells ---- */

static const char *count_cell(const sap_scene *scene, sap_key key, const char *arm)
{
    key.group = arm;
    return arm ? sap_joined(scene->arena, sap_stored_text(scene->report, key, SAP_STAT_EVENTS), "/",
                            sap_stored_text(scene->report, key, SAP_STAT_N))
               : NULL;
}

static sap_forest_row text_row(const char *label, size_t indent, bool is_heading)
{
    return (sap_forest_row){label, indent, is_heading, .estimate = NAN, NAN, NAN};
}

static sap_forest_row estimate_row(const grove *g, const sap_plotted *e, const char *label, size_t indent)
{
    sap_report *report = g->scene->report;
    const sap_key key = e->row->key;
    const bool pooled = sap_key_is(&key, SAP_STAT_POOLED);
    const sap_arm_pair arms = sap_contrast_arms(g->scene, key);
    sap_forest_row row = {label,
                          indent,
                          .estimate = e->row->value,
                          sap_stored(report, key, pooled ? SAP_STAT_POOLED_LOWER : SAP_STAT_LOWER),
                          sap_stored(report, key, pooled ? SAP_STAT_POOLED_UPPER : SAP_STAT_UPPER),
                          .weight = 0.5};
    row.cells[SAP_FOREST_LATER] = count_cell(g->scene, key, arms.later);
    row.cells[SAP_FOREST_EARLIER] = count_cell(g->scene, key, arms.earlier);
    row.cells[SAP_FOREST_ESTIMATE] = sap_report_cell(
        report, key, pooled ? "{pooled} ({pooled_lower}, {pooled_upper})" : "{estimate} ({lower}, {upper})");
    const char *verdict = sap_margin_verdict(report, key);
    if (verdict)
        row.cells[SAP_FOREST_MARGIN] = sap_joined(
            g->scene->arena, sap_margin_text(g->scene->arena, sap_fit_behind(report, &key)), ": ", verdict);
    if (g->scene->chart.blank)
        row.estimate = row.lower = row.upper = NAN;
    if ((g->scene->chart.blank || !isnan(e->row->value)) && (pooled || !*key.by))
        row.cells[SAP_FOREST_P] = sap_report_stat(report, key, pooled ? SAP_STAT_POOLED_P : SAP_STAT_P);
    return row;
}

/* In a factorial trial each factor has a test of its own, with the factor's name as its level. */
static const char *interaction_cell(sap_scene *scene, const sap_plotted *e, const char *variable)
{
    sap_key key = e->row->key;
    const char *arm = sap_contrast_arms(scene, key).later;
    key.by = variable;
    key.group = NULL;
    const sap_output *output = source_of(scene, e)->output;
    size_t arms = 0;
    const sap_sample any = {sap_report_trial(scene->report), .arena = scene->arena};
    SAP_EACH(population, output->populations)
        SAP_EACH(treatment, population->treatments) {
            const sap_strings levels = sap_sample_levels(&any, *treatment);
            SAP_EACH(level, levels) {
                if (!sap_same(*level, arm))
                    continue;
                key.level = population->treatments.count > 1 ? (*treatment)->heading.name : key.level;
                arms = levels.count;
            }
        }
    const char *p = sap_report_stat(scene->report, key, SAP_STAT_P_INTERACTION);
    if (*p && arms > 2)
        sap_scene_note(scene, "A test of interaction is of all the arms together, not of one comparison.");
    return p;
}

/* ---- Sections ---- */

/* The last part of `by`, "sex=Male" of "site=A; sex=Male", and the cell without its level. */
static sap_by_part last_part(const sap_scene *scene, const sap_plotted *e, const char **variable)
{
    const sap_variables known = sap_variables_seen_by(scene->arena, sap_report_trial(scene->report)->plan,
                                                      source_of(scene, e)->output);
    const char *by = e->row->key.by;
    const sap_by_parts parts = sap_split_by(scene->arena, known, by);
    const sap_by_part part = parts.items[parts.count - 1];
    const char *delta = parts.count > 1 && sap_is_delta(parts.items) ? strrchr(by, ';') : "";
    const size_t length = strlen(by) - strlen(delta) - (part.level ? strlen(part.level) + 1 : 0);
    *variable = sap_format(scene->arena, "%.*s%s", (int)length, by, delta);
    return part;
}

static const char *section_title(const grove *g, const sap_plotted *e)
{
    const sap_scene *scene = g->scene;
    const char *label = sap_label_at(scene->plot->results_labels, e->source);
    sap_key key = e->row->key;
    key.by = "";
    sap_key *others = SAP_NEW(scene->arena, sap_key, g->all.count);
    size_t count = 0;
    bool twin = false;
    SAP_EACH(other, g->all) {
        if (!label || other->source == e->source)
            others[count++] = other->row->key;
        twin |= !sap_same(other->row->key.output, key.output) &&
                sap_same(other->row->key.endpoint, key.endpoint) &&
                sap_same(other->row->key.population, key.population) &&
                sap_same(other->row->key.model, key.model);
    }
    const sap_output *output = source_of(scene, e)->output;
    const char *title = sap_joined(scene->arena, !label && twin ? sap_title(&output->heading) : label, "; ",
                                   sap_fit_title(scene->report, output, &key, others, count));
    title = sap_joined(scene->arena, title, "; ",
                       g->one_contrast ? NULL : sap_contrast_label(scene->arena, output, key.group));
    const bool is_said = g->one_effect || !e->effect || (title && strstr(title, e->effect));
    return sap_joined(scene->arena, title, "; ", is_said ? NULL : e->effect);
}

static double precision_of(const grove *g, const sap_plotted *e)
{
    const double se = sap_stored(g->scene->report, e->row->key, SAP_STAT_SE);
    return *e->row->key.by && se > 0 ? 1 / (se * se) : NAN;
}

static void add_pooled(grove *g, const sap_plotted *e, size_t indent)
{
    sap_scene *scene = g->scene;
    sap_forest_row row = estimate_row(g, e, "Pooled", indent);
    row.is_summary = true;
    SAP_PUSH(scene->arena, g->forest.rows, row);
    const char *i2 = sap_stored_text(scene->report, e->row->key, SAP_STAT_I2),
               *p = sap_stored_text(scene->report, e->row->key, SAP_STAT_P_HETEROGENEITY);
    const char *line = sap_format(scene->arena, "Heterogeneity: I²\u00A0=\u00A0%s%s, p\u00A0%c\u00A0%s", i2,
                                  sap_same(i2, "NE") ? "" : "%", *p == '<' ? '<' : '=', p + (*p == '<'));
    SAP_PUSH(scene->arena, g->forest.rows, text_row(line, indent, false));
    sap_scene_note(scene, "Levels are pooled by inverse variance, as a fixed effect.");
}

static void add_level(grove *g, const sap_plotted *e, const char **open, size_t indent, double most_precise)
{
    sap_scene *scene = g->scene;
    const char *variable;
    const sap_by_part part = last_part(scene, e, &variable);
    const char *level = part.level ? part.level : "";
    if (!sap_same(variable, *open)) {
        sap_forest_row heading =
            text_row(sap_by_title(scene->report, source_of(scene, e)->output, variable), indent, true);
        heading.cells[SAP_FOREST_INTERACTION] = interaction_cell(scene, e, variable);
        SAP_PUSH(scene->arena, g->forest.rows, heading);
        *open = variable;
        g->levels = 0;
    }
    g->levels++;
    if (scene->chart.blank && part.variable && !sap_declares_levels(part.variable))
        level = sap_stand_in(scene->arena, part.variable, g->levels);
    sap_forest_row row = estimate_row(g, e, level, indent + 1);
    row.weight = most_precise > 0 ? 0 : row.weight;
    if (precision_of(g, e) > 0) {
        row.weight = precision_of(g, e) / most_precise;
        sap_scene_note(scene, "The area of a square grows with the precision of its estimate.");
    }
    SAP_PUSH(scene->arena, g->forest.rows, row);
}

/* A numeric subgroup variable has a test, and no levels. */
static void add_bare_interactions(grove *g, const sap_plotted *e, size_t indent)
{
    sap_scene *scene = g->scene;
    const sap_output *output = source_of(scene, e)->output;
    const sap_analysis_options *options = output->options;
    SAP_EACH(variable, options->subgroups) {
        sap_forest_row row = text_row(
            sap_format(scene->arena, "%s, as a slope", sap_title(&(*variable)->heading)), indent, true);
        row.cells[SAP_FOREST_INTERACTION] = interaction_cell(scene, e, (*variable)->heading.name);
        if (!sap_has_levels((*variable)->type) && *row.cells[SAP_FOREST_INTERACTION])
            SAP_PUSH(scene->arena, g->forest.rows, row);
    }
}

static void add_section(grove *g, sap_plotted_list section)
{
    sap_arena *arena = g->scene->arena;
    const sap_plotted *first = section.items;
    const char *title = section_title(g, first), *open = NULL;
    const bool single = section.count == 1 && !*first->row->key.by;
    const size_t indent = !single && !sap_is_empty(title);
    if (indent)
        SAP_PUSH(arena, g->forest.rows, text_row(title, 0, true));
    double most_precise = 0;
    SAP_EACH(e, section)
        most_precise = fmax(most_precise, precision_of(g, e));
    SAP_EACH(e, section) {
        if (e->row->stat == SAP_STAT_POOLED)
            add_pooled(g, e, indent);
        else if (*e->row->key.by)
            add_level(g, e, &open, indent, most_precise);
        else {
            sap_forest_row row =
                estimate_row(g, e, single && !sap_is_empty(title) ? title : "Overall", indent);
            row.is_summary = !single;
            SAP_PUSH(arena, g->forest.rows, row);
        }
    }
    if (!*first->row->key.by && !g->scene->plot->overall &&
        !sap_is_external(source_of(g->scene, first)->output))
        add_bare_interactions(g, first, indent);
}

/* ---- Forests ---- */

static const char *axis_title(const grove *g, const sap_plotted *first)
{
    const char *effect = g->one_effect && first->effect ? first->effect
                         : first->is_ratio              ? "Ratio"
                                                        : "Estimate";
    const char *unit = first->is_ratio ? NULL : first->unit;
    if (unit && g->one_effect)
        effect = sap_format(g->scene->arena, "%s (%s)", effect, unit);
    return sap_joined(
        g->scene->arena, effect, ", ",
        g->one_contrast
            ? sap_contrast_label(g->scene->arena, source_of(g->scene, first)->output, first->row->key.group)
            : NULL);
}

/* What heads the arms' columns: their names, as far as every row agrees. */
static sap_arm_pair arms_throughout(const grove *g, sap_plotted_list block)
{
    const sap_arm_pair first = sap_contrast_arms(g->scene, block.items->row->key);
    if (g->one_contrast)
        return first;
    bool one_control = true;
    SAP_EACH(e, block) {
        const char *earlier = sap_contrast_arms(g->scene, e->row->key).earlier;
        one_control &= !earlier || sap_same(earlier, first.earlier);
    }
    return (sap_arm_pair){"Treatment", one_control && first.earlier ? first.earlier : "Comparator"};
}

static void name_columns(grove *g, sap_plotted_list block)
{
    const sap_scene *scene = g->scene;
    sap_forest *forest = &g->forest;
    const sap_plotted *first = block.items;
    const sap_arm_pair arms = arms_throughout(g, block);
    const char *interval = sap_interval_name(scene->report, source_of(scene, first)->output);
    SAP_EACH(e, block)
        interval = sap_same(interval, sap_interval_name(scene->report, source_of(scene, e)->output))
                       ? interval
                       : "interval";
    bool events = false;
    SAP_EACH(row, forest->rows)
        events |= row->cells[SAP_FOREST_LATER] && strchr(row->cells[SAP_FOREST_LATER], '/');
    forest->headings[SAP_FOREST_LATER] =
        sap_joined(scene->arena, arms.later, "\n", events ? "events/n" : "n");
    forest->headings[SAP_FOREST_EARLIER] =
        sap_joined(scene->arena, arms.earlier, "\n", events ? "events/n" : "n");
    forest->headings[SAP_FOREST_ESTIMATE] = sap_format(
        scene->arena, "%s\n(%s)", g->one_effect && first->effect ? first->effect : "Estimate", interval);
    forest->headings[SAP_FOREST_MARGIN] = "Margin";
    forest->headings[SAP_FOREST_P] = "p-value";
    forest->headings[SAP_FOREST_INTERACTION] = "Interaction\np-value";
    sap_name_sides(g->scene, forest, arms);
}

static void show_block(grove *g, sap_plotted_list block, bool named)
{
    sap_scene *scene = g->scene;
    const sap_plotted first = block.items[0];
    g->one_contrast = g->one_effect = true;
    SAP_EACH(e, block) {
        g->one_contrast &= sap_same(e->row->key.group, first.row->key.group);
        g->one_effect &= sap_same(e->effect, first.effect);
    }
    g->forest = sap_new_forest(scene, first.is_ratio, axis_title(g, &first));
    g->forest.lines = sap_forest_lines(scene, block);
    sap_plotted_list rest = {block.count, block.count,
                             SAP_COPY(scene->arena, sap_plotted, block.items, block.count)};
    while (rest.count)
        add_section(g, sap_take_section(scene, &rest));
    name_columns(g, block);

    sap_show_forest_pages(scene, &g->forest,
                          named ? sap_endpoint_title(scene->report, first.row->key.endpoint) : NULL);
}

void sap_show_forest(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    grove g = {scene, .all = sap_find_estimates(scene)};
    if (!g.all.count) {
        sap_scene_show(scene);
        return;
    }
    if (sap_same(figure->plot->results.items->output->kind, "events")) {
        sap_show_events_forest(scene, g.all);
        sap_scene_close(scene);
        return;
    }
    sap_plotted_list rest = {g.all.count, g.all.count,
                             SAP_COPY(scene->arena, sap_plotted, g.all.items, g.all.count)};
    while (rest.count) {
        const sap_plotted_list block = sap_take_axis(scene, &rest);
        g.all = figure->plot->axes == SAP_AXES_SEPARATE ? block : g.all;
        show_block(&g, block, figure->plot->axes == SAP_AXES_SEPARATE);
    }
    sap_scene_close(scene);
}
