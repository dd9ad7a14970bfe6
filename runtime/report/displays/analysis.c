/* The tables of an `analysis`: for each population and model, its headings, its sections and their footnotes.
 */
#include "report/displays/analysis_block.h"
#include "report/displays/margin.h"
#include "report/displays/statistics.h"

/* One fit's statistics read better as a sentence than as a table of one line. */
static void say_fit(sap_analysis_block *b, const sap_outline *line)
{
    const char *text = "";
    SAP_EACH(entry, line->item->entries) {
        const char *value = sap_report_cell(b->report, entry->key, entry->pattern);
        const char *said = sap_format(b->arena, "%s: %s.", entry->column->item->label, value);
        text = sap_key_is(&entry->key, SAP_STAT_EXCLUDED) ? sap_joined(b->arena, said, " ", text)
                                                          : sap_joined(b->arena, text, " ", said);
    }
    sap_report_paragraph(b->report, text);
}

/* What the lines of the effects are. */
static const char *effects_stub(const sap_analysis_block *b)
{
    if (b->options->endpoints.count > 1)
        return b->only_contrast ? "Outcome" : "Outcome and comparison";
    return b->only_contrast && (b->has_inner || b->output->by.count || b->output->separately.count)
               ? sap_variable_label(b->arena, b->options->endpoints.items[0])
               : "Comparison";
}

static void show_sections(sap_analysis_block *b)
{
    static const struct {
        sap_analysis_part part;
        const char *stub;
    } about[] = {
        [SAP_SECTION_ARMS] = {SAP_PART_ARMS, NULL},
        [SAP_SECTION_EFFECTS] = {SAP_PART_EFFECTS, NULL},
        [SAP_SECTION_THRESHOLDS] = {SAP_PART_EFFECTS, NULL},
        [SAP_SECTION_TERMS] = {SAP_PART_TERMS, "Model term"},
        [SAP_SECTION_VARIANCES] = {SAP_PART_FIT, "Variance parameter"},
        [SAP_SECTION_FIT] = {SAP_PART_FIT, "Fit"},
    };
    const sap_variables endpoints = b->options->endpoints;
    bool is_empty = true;
    for (sap_section s = SAP_SECTION_ARMS; s < SAP_SECTION_COUNT; s++) {
        const sap_outline *lines = &b->sections[s].lines;
        if (!lines->children.count || !(sap_wants_part(b, about[s].part) || s == SAP_SECTION_FIT))
            continue;
        is_empty = false;
        const char *stub = s == SAP_SECTION_ARMS && endpoints.count == 1
                               ? sap_variable_label(b->arena, endpoints.items[0])
                               : about[s].stub;
        stub = s == SAP_SECTION_EFFECTS ? effects_stub(b) : stub;
        if (s == SAP_SECTION_FIT && lines->children.count == 1 && sap_outline_find(lines, "Whole model"))
            say_fit(b, lines->children.items[0]);
        else
            sap_pivot_show(&b->sections[s], NULL, stub);
    }
    if (is_empty && b->options->layout.show.count)
        sap_report_paragraph(b->report, "This model has none of the parts that the plan asks to be shown.");
}

static const sap_model *model_called(const sap_analysis_options *options, const char *name)
{
    SAP_EACH(model, options->models)
        if (sap_same(model->name, name))
            return model;
    return NULL;
}

static sap_variables variables_expected(const sap_analysis_block *b, const sap_model *model,
                                        const sap_population *population)
{
    sap_variables all = sap_both_variables(b->arena, b->output->by, b->output->separately);
    all = sap_both_variables(b->arena, all, b->options->subgroups);
    if (population)
        all = sap_both_variables(b->arena, all, population->treatments);
    for (size_t i = 0; model && i < model->alternatives.count; i++)
        all = sap_both_variables(b->arena, all, model->alternatives.items[i].variables);
    for (size_t i = 0; model && i < model->rivals.count; i++)
        all = sap_both_variables(b->arena, all, model->rivals.items[i].variables);
    for (; model; model = model->fallback)
        all = sap_both_variables(b->arena, all, model->variables);
    return all;
}

static void introduce(const sap_analysis_block *b, const sap_key *key, const sap_model *model,
                      const sap_population *population)
{
    const bool several = b->options->models.count > 1;
    const char *name = model ? sap_fits_heading(b->fits, key, model) : "";
    const char *which = b->output->populations.count > 1
                            ? sap_joined(b->arena, "Population", ": ", sap_population_label(population))
                            : NULL;
    sap_report_heading(b->report, sap_joined(b->arena, which, ". ",
                                             several ? sap_joined(b->arena, "Model", ": ", name) : NULL));
    if (model)
        sap_note_methods(b->fits, model, several);
}

static void show_block(sap_analysis_block b, sap_result_list rows)
{
    const sap_model *model = model_called(b.options, rows.items[0]->key.model);
    const sap_population *population = sap_population_called(b.output, rows.items[0]->key.population);
    b.expected = variables_expected(&b, model, population);
    b.treatments = population ? population->treatments : (sap_variables){0};
    sap_fill_sections(&b, rows);
    introduce(&b, &rows.items[0]->key, model, population);
    show_sections(&b);
}

static void note_margin(const sap_fits *fits)
{
    SAP_EACH(fit, fits->records) {
        const char *rule = sap_margin_rule(sap_report_arena(fits->report), *fit);
        if (rule)
            sap_report_footnote(fits->report, rule);
    }
}

void sap_analysis_display(sap_report *report, const sap_output *output, const sap_analysis_options *options)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_fits fits = sap_fits_of(report, output);
    const sap_analysis_block blank = {report, arena, output, options, .fits = &fits};
    const sap_outline populations = sap_divide_rows(arena, sap_shown_rows(report, output), SAP_BY_POPULATION);
    SAP_EACH(population, populations.children) {
        const sap_outline models = sap_divide_rows(arena, (*population)->rows, SAP_BY_MODEL);
        SAP_EACH(model, models.children)
            show_block(blank, (*model)->rows);
    }
    sap_note_fits(&fits);
    note_margin(&fits);
    if (options->benefit)
        sap_report_footnote(report, options->benefit == SAP_GOOD_LOWER ? "A lower contrast is a benefit."
                                                                       : "A higher contrast is a benefit.");
}
