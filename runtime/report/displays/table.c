/* A `table`: for each endpoint that a selection picks, the arms' summaries, then each effect and its p. */
#include "sap/table.h"

#include "analysis/sample.h"
#include "base/log.h"
#include "report/displays/asides.h"
#include "report/displays/nominal.h"
#include "report/displays/resampled.h"
#include "report/displays/statistics.h"
#include "report/displays/table_draft.h"
#include "report/layout/layout.h"

/* What the headings depend on: the populations, contrasts, kinds of effect and methods, and whether each arm
 * has one N. */
static void survey(sap_table_source *s, sap_outline *sizes)
{
    sap_table_draft *tab = s->tab;
    SAP_EACH(row, s->pick.rows) {
        const sap_key *key = &(*row)->key;
        sap_outline_child(tab->arena, &tab->populations, sap_table_population(s, key));
        const bool is_estimate = sap_key_is(key, SAP_STAT_ESTIMATE),
                   compares = is_estimate || sap_key_is(key, SAP_STAT_P);
        if (compares && *key->group)
            sap_outline_child(tab->arena, &tab->contrasts,
                              sap_contrast_label(tab->arena, s->pick.selection->output, key->group));
        const sap_fit_record *fit =
            sap_is_modelled(s->pick.selection->output, key) && (compares || sap_key_is(key, SAP_STAT_N))
                ? sap_fit_for(&s->pick.fits, key)
                : NULL;
        if (fit && fit->model)
            sap_outline_child(tab->arena, &tab->methods, sap_table_method(s, fit, key));
        if (is_estimate && fit && fit->effect)
            sap_outline_child(tab->arena, &tab->effects,
                              sap_describe_statistic(tab->report, *row, fit, s->pick.confidence).heading);
        const char *heading = sap_key_is(key, SAP_STAT_N) ? sap_arm_heading(tab->report, key) : key->group;
        if (heading != key->group) {
            sap_outline *arm = sap_outline_child(tab->arena, sizes, key->group);
            tab->sizes_differ |= sap_outline_child(tab->arena, arm, heading)->position > 0;
        }
    }
    SAP_EACH(population, s->pick.selection->output->populations)
        if (sap_outline_find(&tab->populations, sap_population_label(population)))
            sap_report_population(tab->report, population);
}

static void put_context(const sap_table_source *s, sap_result_list rows)
{
    sap_table_draft *tab = s->tab;
    sap_outline *line = sap_table_line(s, &rows.items[0]->key);
    const sap_outline models = sap_divide_rows(tab->arena, rows, SAP_BY_MODEL);
    const sap_outline *first = models.children.items[0];
    bool has_arms = sap_table_put_summary(s, line, first->rows);
    if (!has_arms && !sap_is_modelled(s->pick.selection->output, &first->rows.items[0]->key)) {
        sap_table_put_own_arms(s, line, first->rows, sap_table_block(s, &rows.items[0]->key));
        has_arms = true;
    }
    SAP_EACH(model, models.children) {
        const sap_key *key = &(*model)->rows.items[0]->key;
        if (!sap_is_modelled(s->pick.selection->output, key))
            continue;
        const sap_fit_record *fit = sap_fit_for(&s->pick.fits, key);
        sap_outline *own = line;
        if (s->pick.many_models && !tab->across) {
            own =
                sap_pivot_line(&tab->pivot, line, key->model, fit ? sap_fit_heading(tab->report, fit) : NULL);
            own->item->stays_apart = true;
        }
        if (!has_arms && (!tab->across || !tab->contrasts.children.count))
            sap_table_put_own_arms(s, own, (*model)->rows, sap_table_block(s, key));
        sap_table_put_effects(s, own, (*model)->rows);
    }
}

static void put_value(sap_table_draft *tab, const char *name, const char *label, const sap_result *row)
{
    const sap_outline *column = sap_pivot_column(
        &tab->pivot, "\nValue", (sap_pivot_item){"Value", INFINITY, .align = SAP_ALIGN_NUMBER});
    sap_entry entry = {column, .text = "Not run"};
    if (row)
        entry = (sap_entry){column, row->key, .pattern = sap_format(tab->arena, "{%s}", row->key.stat)};
    sap_pivot_put(&tab->pivot, sap_pivot_line(&tab->pivot, &tab->pivot.lines, name, label), entry);
}

static void put_source(const sap_table_source *s)
{
    sap_table_draft *tab = s->tab;
    const sap_selection *selection = s->pick.selection;
    const char *title = s->label ? s->label : sap_title(&selection->output->heading);
    if (selection->stat) {
        put_value(tab, s->name, s->label ? s->label : sap_selection_words(tab->report, selection),
                  s->pick.rows.count ? s->pick.rows.items[0] : NULL);
        return;
    }
    sap_note_absent(&s->pick, title);
    const sap_outline populations = sap_divide_rows(tab->arena, s->pick.rows, SAP_BY_POPULATION);
    SAP_EACH(population, populations.children) {
        const sap_outline endpoints = sap_divide_rows(tab->arena, (*population)->rows, SAP_BY_ENDPOINT);
        SAP_EACH(endpoint, endpoints.children) {
            const sap_outline slices = sap_divide_rows(tab->arena, (*endpoint)->rows, SAP_BY_BY);
            SAP_EACH(slice, slices.children)
                put_context(s, (*slice)->rows);
        }
    }
}

static void put_beside_value(sap_table_draft *tab, const char *line, const char *heading, const char *text)
{
    if (!text)
        return;
    const sap_outline *column =
        sap_pivot_column(&tab->pivot, sap_format(tab->arena, "\n%s", heading),
                         (sap_pivot_item){heading, INFINITY, .align = SAP_ALIGN_NUMBER});
    sap_pivot_put(&tab->pivot, sap_pivot_line(&tab->pivot, &tab->pivot.lines, line, NULL),
                  (sap_entry){column, .text = text});
}

static void put_values(sap_table_draft *tab)
{
    for (size_t i = 0; i < tab->options->values.count; i++) {
        const sap_value *value = tab->options->values.items[i];
        const char *label = sap_label_at(tab->options->values_labels, i),
                   *line = sap_format(tab->arena, "value %zu", i);
        put_value(tab, line, label ? label : sap_title(&value->heading),
                  sap_beside(tab->report, (sap_key){.output = value->heading.name}, SAP_STAT_VALUE));
        put_beside_value(tab, line, "95% CI", sap_value_limits(tab->report, value));
        put_beside_value(tab, line, "p-value", sap_value_p(tab->report, value));
    }
}

static void note_sources(const sap_table_source *sources, size_t count)
{
    bool several = false;
    for (size_t i = 0; i < count; i++)
        several |= sources[i].pick.selection->output != sources->pick.selection->output;
    for (const sap_table_source *s = sources; s < sources + count; s++) {
        const sap_selection *selection = s->pick.selection;
        const char *title = s->label ? s->label : sap_title(&selection->output->heading);
        const bool in_method = s->pick.fits.records.count && !selection->stat;
        if (s->pick.rows.count)
            sap_note_source(s->tab->report, selection, several ? title : NULL, !in_method);
    }
}

/* Only the results tell whether an option found anything to act on, so a table that lacks some says nothing.
 */
static void warn_of_unused(const sap_table_draft *tab, const sap_output *output,
                           const sap_table_source *sources, size_t count)
{
    const sap_trial *t = sap_report_trial(tab->report);
    bool is_whole = !sap_report_is_shell(tab->report) && !t->mask;
    for (size_t i = 0; i < count; i++)
        is_whole &= sources[i].pick.rows.count && !sources[i].pick.selection->output->when;
    for (size_t i = 0; i < tab->options->summaries.count; i++)
        is_whole &= !tab->options->summaries.items[i]->when;
    for (size_t i = 0; is_whole && i < tab->options->summaries.count; i++)
        if (!tab->summary_is_used[i])
            sap_log_warning(t->log, SAP_PLACE_OF(output),
                            "in '%s', the summary `%s` describes no line: it needs an analysis's endpoint, "
                            "population, treatment, `where:` and `by:`",
                            output->heading.name, tab->options->summaries.items[i]->heading.name);
    for (size_t i = 0; is_whole && i < tab->options->show.count; i++)
        if (!tab->show_is_used[i])
            sap_log_warning(t->log, SAP_PLACE_OF(output),
                            "in '%s', no line has the results for the cell \"%s\" of `show:`; name a summary "
                            "that has them in `summaries:`",
                            output->heading.name, sap_spell_out(&tab->options->show.items[i]).label);
    if (is_whole && tab->options->total && !tab->has_total)
        sap_log_warning(t->log, SAP_PLACE_OF(output),
                        "in '%s', no line has results for `total:`; name a summary in `summaries:`",
                        output->heading.name);
}

void sap_table_display(sap_report *report, const sap_output *output, const sap_table_options *options)
{
    if (options->cells.count) {
        sap_lay_out_parts(report, output, options);
        return;
    }
    sap_table_draft tab = {report,
                           sap_report_arena(report),
                           options,
                           options->columns.count > 0,
                           .has_section = output->heading.section != NULL,
                           .pivot = sap_new_pivot(report)};
    tab.show_is_used = SAP_NEW(tab.arena, bool, options->show.count);
    tab.summary_is_used = SAP_NEW(tab.arena, bool, options->summaries.count);
    const sap_selections selections = tab.across ? options->columns : options->rows;
    const sap_strings labels = tab.across ? options->columns_labels : options->rows_labels;
    sap_table_source *sources = SAP_NEW(tab.arena, sap_table_source, selections.count);
    sap_outline sizes = {0};
    for (size_t i = 0; i < selections.count; i++) {
        sources[i] =
            (sap_table_source){&tab, sap_pick_rows(report, &selections.items[i]),
                               sap_format(tab.arena, "%zu", i), sap_label_at(labels, i), SAP_BLOCK_PLAIN};
        survey(&sources[i], &sizes);
    }
    sap_table_tell_apart(sources, selections.count);
    for (size_t i = 0; i < selections.count; i++)
        put_source(&sources[i]);
    put_values(&tab);
    sap_pivot_raise_label(&tab.pivot, "Summary");
    sap_pivot_show(&tab.pivot, NULL, NULL);
    if (tab.methods.children.count == 1)
        sap_report_footnote(report, tab.methods.children.items[0]->name);
    note_sources(sources, selections.count);
    warn_of_unused(&tab, output, sources, selections.count);
    SAP_EACH(selection, selections)
        sap_note_nominal_results(report, selection->output);
}
