/* An estimand's attributes, and how often each intercurrent event happened. */
#include "report/displays/estimand.h"

#include "data/mask.h"
#include "report/displays/pivot.h"
#include "sap/estimand.h"

static const char *event_label(const sap_estimand_options *options, size_t i)
{
    const char *label = sap_label_at(options->intercurrent_labels, i);
    return label ? label : sap_title(&options->intercurrent.items[i].event->heading);
}

static const char *arms_words(const sap_report *report, sap_variables treatments)
{
    sap_text text = {.arena = sap_report_arena(report)};
    SAP_EACH(treatment, treatments) {
        const sap_strings arms = sap_report_trial(report)->columns[(*treatment)->index].levels;
        if (treatments.count > 1 || !arms.count)
            sap_text_printf(&text, "%s%s%s", text.length ? "; " : "", sap_title(&(*treatment)->heading),
                            arms.count ? ": " : "");
        for (size_t i = 0; i < arms.count; i++)
            sap_text_printf(&text, "%s%s", sap_separator(i, arms.count, " or "), arms.items[i]);
    }
    const bool is_pooled = sap_blinding_of(sap_report_trial(report)) == SAP_POOLED;
    return text.length && !is_pooled ? sap_text_string(&text) : "All subjects together";
}

static const char *populations_words(sap_arena *arena, const sap_output *output)
{
    sap_text text = {.arena = arena};
    SAP_EACH(population, output->populations)
        sap_text_printf(&text, "%s%s", text.length ? "; and apart, " : "", sap_population_label(population));
    return sap_text_string(&text);
}

static void add_attribute(sap_grid *grid, size_t indent, const char *name, const char *text)
{
    sap_grid_add_row(grid, SAP_ROW_PLAIN, indent, name);
    sap_grid_add_cell(grid, text);
}

static void show_attributes(sap_report *report, const sap_output *output, const sap_estimand_options *options)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_population *population = &output->populations.items[0];
    sap_grid *grid = sap_report_grid(report, NULL);
    sap_grid_text_column(grid, "Attribute");
    sap_grid_text_column(grid, "Definition");
    add_attribute(grid, 0, "Population", populations_words(arena, output));
    add_attribute(grid, 0, "Treatment", arms_words(report, population->treatments));
    add_attribute(grid, 0, "Endpoint", sap_variable_label(arena, options->endpoint));
    add_attribute(grid, 0, "Summary measure", sap_capitalised(arena, options->summary));
    add_attribute(grid, 0, "Intercurrent events", options->intercurrent.count ? NULL : "None stated");
    for (size_t i = 0; i < options->intercurrent.count; i++)
        add_attribute(grid, 1, event_label(options, i),
                      sap_capitalised(arena, options->intercurrent.items[i].handled));
}

static void show_counts(sap_report *report, const sap_output *output, const sap_estimand_options *options,
                        const sap_population *population)
{
    static const char *const decided[] = {"Later rows, kept", "Rows taken as missing", "Rows left out",
                                          "Rows replaced"};
    sap_pivot pivot = sap_new_pivot(report);
    const sap_result_list rows = sap_shown_rows(report, output);
    for (size_t i = 0; i < options->intercurrent.count; i++) {
        const sap_intercurrent *each = &options->intercurrent.items[i];
        const bool censors = options->endpoint->type == SAP_TIME_TO_EVENT &&
                             each->kind != SAP_STRATEGY_TREATMENT_POLICY &&
                             each->kind != SAP_STRATEGY_COMPOSITE;
        sap_outline *event = sap_pivot_line(&pivot, &pivot.lines, each->name, event_label(options, i));
        SAP_EACH(row, rows) {
            const sap_key *key = &(*row)->key;
            const bool is_count = sap_key_is(key, SAP_STAT_COUNT);
            if (!sap_same(key->population, population->name) || !sap_same(key->level, each->name) ||
                !(is_count || sap_key_is(key, SAP_STAT_VALUES)))
                continue;
            const char *label = is_count  ? "Subjects, n (%)"
                                : censors ? "Times censored at it"
                                          : decided[each->kind];
            sap_pivot_put(&pivot, sap_pivot_line(&pivot, event, key->stat, label),
                          (sap_entry){sap_pivot_arm(&pivot, key), *key,
                                      .pattern = is_count ? "{count} ({percent})" : "{values}"});
        }
    }
    sap_open_population(report, output, population->name);
    sap_pivot_show(&pivot, NULL, "Intercurrent event");
}

void sap_estimand_display(sap_report *report, const sap_output *output, const sap_estimand_options *options)
{
    show_attributes(report, output, options);
    if (options->intercurrent.count)
        SAP_EACH(population, output->populations)
            show_counts(report, output, options, population);
    if (options->intercurrent.count > 1 && options->endpoint->type != SAP_TIME_TO_EVENT)
        sap_report_footnote(
            report, "A value that follows several events is decided by the first listed that changes it.");
}

const char *sap_estimand_sentence(sap_arena *arena, const sap_output *estimand)
{
    const sap_estimand_options *options = estimand->options;
    sap_text text = {.arena = arena};
    sap_text_printf(&text, "Estimand: %s. Summary measure: %s.", sap_title(&estimand->heading),
                    sap_in_sentence(arena, options->summary));
    for (size_t i = 0; i < options->intercurrent.count; i++)
        sap_text_printf(&text, " %s: %s.", event_label(options, i), options->intercurrent.items[i].handled);
    return sap_text_string(&text);
}
