/* The table of a `summary`: variables down, arms across. */
#include "sap/summary.h"

#include "base/decimal.h"
#include "report/displays/cells.h"
#include "report/displays/tests.h"
#include "report/layout/layout.h"

#include <string.h>

typedef struct {
    sap_report *report;
    const sap_output *output;
    const sap_summary_options *options;
    sap_test_columns tests;
    bool has_quantiles, has_percentages;
} summary;

static const char *label_of(const summary *s, const sap_variable *variable)
{
    const sap_summary_options *options = s->options;
    for (size_t i = 0; i < options->variables_labels.count; i++)
        if (options->variables.items[i] == variable && !sap_is_empty(options->variables_labels.items[i]))
            return options->variables_labels.items[i];
    return sap_variable_label(sap_report_arena(s->report), variable);
}

/* A single variable heads its levels of `by:`; several are repeated under each. */
static sap_outline *line_for(const summary *s, sap_pivot *pivot, const sap_variable *variable, const char *by)
{
    const bool single = s->options->variables.count == 1;
    sap_outline *line = &pivot->lines;
    if (single)
        line = sap_pivot_line(pivot, line, variable->reference, label_of(s, variable));
    const sap_variables expected = sap_both_variables(pivot->arena, s->output->by, s->output->separately);
    const sap_by_parts parts = sap_split_by(pivot->arena, expected, by);
    SAP_EACH(part, parts)
        line = sap_pivot_part(pivot, line, part, false);
    return single ? line : sap_pivot_line(pivot, line, variable->reference, label_of(s, variable));
}

static sap_columns columns_for(const summary *s, sap_result_list rows)
{
    const sap_summary_layout *layout = &s->options->layout;
    bool has_arms = false;
    size_t contrasts = 0;
    double overall = NAN, own = NAN;
    SAP_EACH(row, rows) {
        has_arms |= !*(*row)->key.model && !sap_same((*row)->key.group, "Total");
        overall = (*row)->stat == SAP_STAT_P_OVERALL ? fmin(overall, (*row)->value) : overall;
        own = (*row)->stat == SAP_STAT_P ? (*row)->value : own;
        contrasts += (*row)->stat == SAP_STAT_P;
    }
    /* By the p that the table shows. */
    const bool differ = (contrasts == 1 ? own : overall) < layout->arms_below;
    if (!has_arms || (layout->arms_below > 0 && !differ && !sap_report_is_shell(s->report)))
        return SAP_COLUMNS_TOTAL;
    return layout->arms_below > 0 ? SAP_COLUMNS_ARMS : layout->columns;
}

/* Imputation counts rows for a variable as a whole, and those counts are in no column. */
static sap_result_list in_columns(sap_arena *arena, sap_result_list all)
{
    sap_result_list rows = {0};
    SAP_EACH(row, all)
        if (*(*row)->key.group || *(*row)->key.model)
            SAP_PUSH(arena, rows, *row);
    return rows;
}

/* Several variables of `by:` are nested: a combination that no row has is not shown. */
static bool is_empty_block(const summary *s, sap_result_list rows)
{
    if (s->output->by.count < 2 || sap_report_is_shell(s->report) ||
        s->options->denominator == SAP_DENOMINATOR_POPULATION)
        return false;
    SAP_EACH(row, rows)
        if (((*row)->stat == SAP_STAT_N || (*row)->stat == SAP_STAT_MISSING) && (*row)->value > 0)
            return false;
    return true;
}

static void describe(summary *s, sap_pivot *pivot, sap_result_list rows, sap_columns columns)
{
    static const sap_show defaults[] = {{.kind = SAP_SHOW_MEAN_SD},
                                        {.kind = SAP_SHOW_MEDIAN_QUARTILES},
                                        {.kind = SAP_SHOW_RANGE},
                                        {.kind = SAP_SHOW_COUNT_PERCENT}};
    const sap_key *key = &rows.items[0]->key;
    const sap_variable *variable = sap_variable_called(s->options->variables, key->endpoint);
    if (!variable || *key->model || is_empty_block(s, rows))
        return;
    const sap_description how = {
        .show = s->options->layout.show,
        .defaults = {SAP_COUNT(defaults), defaults},
        .columns = columns,
        .yes_only = s->options->layout.yes_only,
        .hide_missing = s->options->layout.hide_missing,
        .further = s->options,
        .counts_rows = true,
    };
    sap_outline *line = line_for(s, pivot, variable, key->by);
    sap_describe_variable(pivot, line, variable, rows, &how);
    sap_put_tests(pivot, line, rows, &s->tests);
    bool only_ranked = variable->type == SAP_ORDINAL && line->children.count;
    SAP_EACH(cell, line->children) {
        s->has_quantiles |= strstr((*cell)->name, "{q1}") || strstr((*cell)->name, "{q3}");
        only_ranked &= (*cell)->name[0] == '{';
    }
    s->has_percentages |= sap_has_levels(variable->type) && !only_ranked;
}

static void add_footnotes(const summary *s)
{
    sap_arena *arena = sap_report_arena(s->report);
    if (s->has_percentages)
        sap_report_footnote(s->report, sap_denominator_words(s->options->denominator));
    if (s->has_quantiles)
        sap_report_footnote(s->report, sap_quantile_words(arena, s->options));
    sap_note_combined(s->report, s->options->combine);
    if (s->options->layout.arms_below > 0)
        sap_report_footnote(s->report, sap_format(arena, "The arms are shown where the p-value is below %s.",
                                                  sap_shortest(arena, s->options->layout.arms_below)));
    sap_note_fits(&s->tests.fits);
}

void sap_summary_display(sap_report *report, const sap_output *output, const sap_summary_options *options)
{
    if (sap_needs_laying_out(&options->layout)) {
        sap_lay_out_own(report, output);
        return;
    }
    sap_arena *arena = sap_report_arena(report);
    summary s = {report, output, options,
                 .tests = {sap_fits_of(report, output), options->comparison.confidence,
                           options->layout.comparisons, options->test.count > 1}};
    const sap_outline populations =
        sap_divide_rows(arena, in_columns(arena, sap_shown_rows(report, output)), SAP_BY_POPULATION);
    SAP_EACH(population, populations.children) {
        sap_pivot pivot = sap_new_pivot(report), differing = sap_new_pivot(report);
        const sap_outline slices = sap_divide_rows(arena, (*population)->rows, SAP_BY_BY);
        SAP_EACH(slice, slices.children) {
            const sap_outline variables = sap_divide_rows(arena, (*slice)->rows, SAP_BY_ENDPOINT);
            SAP_EACH(variable, variables.children) {
                const sap_columns columns = columns_for(&s, (*variable)->rows);
                const bool apart = options->layout.arms_below > 0 && columns != SAP_COLUMNS_TOTAL;
                describe(&s, &pivot, (*variable)->rows, apart ? SAP_COLUMNS_TOTAL : columns);
                if (apart)
                    describe(&s, &differing, (*variable)->rows, columns);
            }
        }
        sap_open_population(report, output, (*population)->name);
        const bool only_arms = options->layout.arms_below > 0 && options->layout.columns == SAP_COLUMNS_ARMS;
        if (!only_arms)
            sap_pivot_show(&pivot, NULL, NULL);
        if (differing.lines.children.count)
            sap_pivot_show(&differing, "Where the arms differ", NULL);
        else if (only_arms)
            sap_report_paragraph(report, "No variable has a p-value below the level for showing the arms.");
    }
    add_footnotes(&s);
}
