/* Numbers the outputs and calls their displays. */
#include "report/blinding.h"
#include "report/displays/estimand.h"
#include "report/displays/external.h"
#include "report/displays/nominal.h"

#include "report/displays/asides.h"
#include "report/model/document.h"
#include "report/model/words.h"

#include <string.h>

static const char *noun_for(const sap_output *output)
{
    if (sap_same(output->kind, "figure"))
        return "Figure";
    return sap_same(output->kind, "listing") ? "Listing" : "Table";
}

static const char *next_number(sap_arena *arena, sap_outline *taken, size_t *last)
{
    const char *number;
    do
        number = sap_format(arena, "%zu", ++*last);
    while (sap_outline_find(taken, number));
    return number;
}

/* The outputs that the report's chapters hold; unless it is a digest, then its others, and those that it
 * leaves out. */
static sap_outputs in_reading_order(sap_arena *arena, const sap_plan *plan, const sap_report_options *options)
{
    SAP_VECTOR(const sap_output *) order = {0};
    SAP_EACH(chapter, options->chapters)
        SAP_EACH(passage, (*chapter)->passages)
            if (passage->output)
                SAP_PUSH(arena, order, passage->output);
    for (int included = 1; included >= 0 && !sap_is_digest(options); included--)
        SAP_EACH(output, plan->outputs)
            if (sap_report_includes(options, *output) == included &&
                !sap_chapters_need(options, &(sap_step){.output = *output}))
                SAP_PUSH(arena, order, *output);
    return (sap_outputs){order.count, order.items};
}

size_t sap_output_position(const sap_plan *plan, const sap_output *output)
{
    size_t i = 0;
    while (plan->outputs.items[i] != output)
        i++;
    return i;
}

/* An output keeps its number whichever others are run. Those that the plan does not number are counted as the
 * report has them, so that it has no gaps. */
static const char **number_outputs(sap_arena *arena, const sap_plan *plan, const sap_report_options *options)
{
    const char **numbers = SAP_NEW(arena, const char *, plan->outputs.count);
    sap_outline nouns = {0};
    SAP_EACH(output, plan->outputs) {
        sap_outline *taken = sap_outline_child(arena, &nouns, noun_for(*output));
        if ((*output)->number)
            sap_outline_child(arena, taken, (*output)->number);
    }
    size_t *last = SAP_NEW(arena, size_t, nouns.children.count);
    const sap_outputs order = in_reading_order(arena, plan, options);
    SAP_EACH(output, order) {
        if (!(*output)->display)
            continue;
        sap_outline *taken = sap_outline_find(&nouns, noun_for(*output));
        const char *number =
            (*output)->number ? (*output)->number : next_number(arena, taken, &last[taken->position]);
        numbers[sap_output_position(plan, *output)] = sap_joined(arena, taken->name, " ", number);
    }
    return numbers;
}

static const char *place_in_program(const sap_report *report, const sap_output *output)
{
    const char *file = output->heading.file ? output->heading.file : "the plan";
    const char *slash = strrchr(file, '/');
    return sap_format(report->arena, "Source: %s, %s %s.", slash ? slash + 1 : file, output->kind,
                      output->heading.name);
}

static const char *place_in_full_report(const sap_report *report, const sap_output *output)
{
    const size_t position = sap_output_position(report->trial->plan, output);
    const char *number = report->full->numbers[position];
    if (!sap_report_includes(report->full->options, output) || sap_same(number, report->numbers[position]))
        return NULL;
    return sap_format(report->arena, "In the full report this is %s.", number);
}

static const char *source_of(const sap_report *report, const sap_output *output)
{
    const char *section = output->heading.section;
    return sap_joined(
        report->arena, section ? sap_format(report->arena, "Plan section %s.", section) : NULL, " ",
        report == report->full ? place_in_program(report, output) : place_in_full_report(report, output));
}

static const char *why_skipped(sap_arena *arena, const sap_output *output, const sap_result *skipped)
{
    const char *last_word = sap_is_empty(skipped->note) ? " no" : strrchr(skipped->note, ' ');
    if (!output->when || (!sap_same(last_word, " no") && !strstr(skipped->note, output->when->text)))
        return skipped->note;
    return sap_format(arena, "its condition %s (it runs only when %s)",
                      sap_same(last_word, " no") ? "was not met" : "could not be judged",
                      sap_condition_words(output->when));
}

/* Says which parts of the output were not run, once for each reason. True if none was. */
static bool report_skipped(sap_report *report, const sap_output *output)
{
    sap_arena *arena = report->arena;
    const sap_results *results = report->trial->results;
    const sap_result_range rows = sap_results_of(results, output->heading.name);
    sap_outline reasons = {0};
    size_t skipped = 0, sizes = 0;
    for (size_t i = rows.begin; i < rows.end; i++) {
        const sap_result *row = sap_results_at(results, i);
        sizes += row->stat == SAP_STAT_SUBJECTS || sap_stats[row->stat].role == SAP_IS_LOSS;
        if (row->stat != SAP_STAT_SKIPPED)
            continue;
        skipped++;
        if (report->facts.shells)
            continue;
        sap_outline *reason = sap_outline_child(arena, &reasons, why_skipped(arena, output, row));
        SAP_PUSH(arena, reason->rows, row);
    }
    const bool none_ran = skipped && skipped + sizes == rows.end - rows.begin;
    SAP_EACH(reason, reasons.children) {
        const char *parts = "";
        SAP_EACH(row, (*reason)->rows) {
            sap_key key = (*row)->key;
            key.population = *key.population ? key.population : NULL;
            if (!none_ran || reasons.children.count > 1)
                parts =
                    sap_joined(arena, parts, "; ", sap_key_words(arena, report->trial->plan, output, &key));
        }
        const char *text =
            sap_format(arena, "Not run%s%s: %s", *parts ? " for " : "", parts, (*reason)->name);
        sap_add_paragraph(arena, &report->open.display->panels,
                          output->required ? SAP_ROLE_NOTICE : SAP_ROLE_BODY, sap_sentence(arena, text));
    }
    return none_ran;
}

static void add_plan_notes(sap_report *report, const sap_output *output, bool ran)
{
    sap_arena *arena = report->arena;
    if (output->estimand)
        sap_report_footnote(report, sap_estimand_sentence(arena, output->estimand));
    if (ran)
        sap_report_footnote(report, sap_restriction_words(arena, output));
    if (output->when && (ran || report->facts.shells))
        sap_report_footnote(report,
                            sap_format(arena, "Run only when: %s.", sap_condition_words(output->when)));
    SAP_EACH(footnote, output->footnotes)
        sap_report_footnote(report, *footnote);
    if (output->heading.note)
        sap_report_footnote(report, sap_format(arena, "Note: %s", output->heading.note));
}

static void fill_display(sap_report *report, const sap_output *output)
{
    const bool of_subjects = output->rows && output->rows->has_subjects;
    SAP_EACH(population, output->populations)
        if (of_subjects && !sap_is_empty(population->name))
            sap_report_population(report, population);
    const bool ran = !report_skipped(report, output);
    if (ran)
        output->display(report, output);
    if (of_subjects && output->populations.count && !report->open.populations.children.count)
        sap_report_population(report, output->populations.items);
    sap_note_asides(report, output);
    sap_note_nominal_results(report, output);
    sap_note_blinding(report, output);
    sap_report_footnote(report, sap_external_note(report, &output->heading));
    add_plan_notes(report, output, ran);
}

static void add_output(sap_report *report, const sap_output *output, const char *number)
{
    sap_display *display =
        sap_display_open(report, output->heading.name, number, sap_title(&output->heading));
    display->output = output;
    display->source = source_of(report, output);
    const sap_result *withheld = sap_withheld(report, &output->heading);
    if (withheld)
        sap_add_paragraph(
            report->arena, &display->panels, SAP_ROLE_BODY,
            sap_format(report->arena, "Withheld: %s.",
                       report == report->full ? withheld->note : "it could tell the arms apart"));
    else
        fill_display(report, output);
    sap_display_close(report);
    SAP_PUSH(report->arena, report->displays, display);
}

static sap_report *build(sap_trial *t, const sap_report_facts *facts, const sap_report_options *options,
                         const sap_report *full)
{
    sap_report *report = SAP_NEW(t->arena, sap_report, 1);
    *report = (sap_report){t->arena, t, *facts, options, .full = full ? full : report};
    const char **numbers = report->numbers = number_outputs(t->arena, t->plan, options);
    for (size_t i = 0; i < t->plan->outputs.count; i++)
        if (numbers[i] && (!facts->selected || facts->selected[i]))
            add_output(report, t->plan->outputs.items[i], numbers[i]);
    sap_add_appendices(report);
    return report;
}

sap_report *sap_report_build(sap_trial *t, const sap_report_facts *facts)
{
    return build(t, facts, sap_main_report(t->plan), NULL);
}

sap_report *sap_digest_of(const sap_report *full, const sap_report_options *options)
{
    return build(full->trial, &full->facts, options, full);
}
