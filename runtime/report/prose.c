/* What a chapter says in its own words: paragraphs that quote results, and findings. */
#include "report/blinding.h"
#include "report/displays/fits.h"
#include "report/model/words.h"

#include <string.h>

static sap_step_fate fate_of(const sap_trial *t, const sap_value *value)
{
    for (size_t i = 0; value && i < t->plan->steps.count; i++)
        if (t->plan->steps.items[i].value == value)
            return t->fates[i];
    return SAP_STEP_RUN;
}

/* The words around a result may say what it is, so a paragraph is shown whole or not at all. */
static const char *why_not_shown(const sap_trial *t, const sap_passage *passage)
{
    const char *why = NULL;
    SAP_EACH(phrase, passage->prose) {
        if (fate_of(t, phrase->value) == SAP_STEP_WITHHELD)
            return "A paragraph is withheld, since it quotes a result that would break the blind.";
        if (fate_of(t, phrase->value) == SAP_STEP_NOT_RUN)
            why = "A paragraph is left out, since it quotes a result that this run was not asked for.";
    }
    return why;
}

static const char *citation(const sap_document *document, const sap_output *cited)
{
    const sap_report *report = document->report;
    const size_t position = sap_output_position(report->trial->plan, cited);
    if (sap_report_includes(&document->options, cited))
        return report->numbers[position];
    if (sap_report_includes(report->full->options, cited))
        return sap_joined(document->arena, report->full->numbers[position], " ", "of the full report");
    return sap_format(document->arena, "\"%s\" (not shown)", sap_title(&cited->heading));
}

static const sap_fit_record *fit_of(sap_report *report, const sap_result *row)
{
    SAP_EACH(output, report->trial->plan->outputs) {
        if (!*row->key.model || !sap_same((*output)->heading.name, row->key.output))
            continue;
        const sap_fits fits = sap_fits_of(report, *output);
        return sap_fit_for(&fits, &row->key);
    }
    return NULL;
}

/* The prose was written for the planned model, so it must say where another was fitted. NULL if none was. */
static const char *fallback_note(sap_report *report, const sap_result *row)
{
    const sap_fit_record *fit = row && !report->facts.shells ? fit_of(report, row) : NULL;
    return fit && fit->model != fit->planned
               ? sap_joined(report->arena, "from a fallback", ": ", sap_fit_method(report, fit))
               : NULL;
}

static const char *result_text(sap_report *report, const sap_phrase *phrase, const sap_result *row)
{
    if (!row)
        return report->facts.shells ? "xx" : sap_report_noted(report, "NE", "this run has no such result");
    const char *text = sap_report_cell(report, row->key, sap_format(report->arena, "{%s}", row->key.stat));
    const char *note = fallback_note(report, row);
    SAP_EACH(source, phrase->sources) {
        const char *own = fallback_note(report, sap_selected_row(report->trial, *source));
        if (own && !(note && strstr(note, own)))
            note = note ? sap_joined(report->arena, note, "; ", own) : own;
    }
    return note ? sap_report_noted(report, text, note) : text;
}

static const char *value_text(sap_report *report, const sap_phrase *phrase)
{
    if (phrase->result)
        return result_text(report, phrase, sap_selected_row(report->trial, phrase->result));
    if (phrase->value->kind == SAP_VALUE_STATED)
        return result_text(
            report, phrase,
            sap_beside(report, (sap_key){.output = phrase->value->heading.name}, SAP_STAT_VALUE));
    SAP_EACH(answer, report->facts.answers)
        if (answer->value == phrase->value && answer->answer && !report->facts.shells)
            return answer->answer;
    return report->facts.shells ? "xxx" : "(not given)";
}

/* The bound's own sign replaces one that it makes redundant: "p = <0.001" and "p <= <0.001" are written
 * "p < 0.001". After any other, it stands whole. */
static void add_value(sap_text *text, const char *value)
{
    static const char *const redundant[][2] = {{"=", "<>"}, {"==", "<>"}, {"<", "<"},  {"<=", "<"},
                                               {"≤", "<"},  {">", ">"},   {">=", ">"}, {"≥", ">"}};
    const char *said = sap_text_string(text);
    const bool is_spaced = text->length && said[text->length - 1] == ' ';
    const size_t end = text->length - is_spaced;
    for (size_t i = 0; i < SAP_COUNT(redundant); i++) {
        const size_t length = strlen(redundant[i][0]);
        if (!*value || !strchr(redundant[i][1], *value) || end < length ||
            strncmp(said + end - length, redundant[i][0], length) != 0 ||
            (end > length && strchr("<>=!", said[end - length - 1])))
            continue;
        text->length = end - length;
        sap_text_printf(text, "%c%s%s", *value, is_spaced ? " " : "", value + 1);
        return;
    }
    sap_text_add(text, value);
}

void sap_add_prose(const sap_document *document, const sap_passage *passage)
{
    sap_report *report = document->report;
    const char *why = why_not_shown(report->trial, passage);
    if (why) {
        sap_report_paragraph(report, why);
        return;
    }
    sap_text text = {.arena = report->arena};
    SAP_EACH(phrase, passage->prose) {
        if (phrase->value)
            add_value(&text, value_text(report, phrase));
        else
            sap_text_add(&text, phrase->cited ? citation(document, phrase->cited) : phrase->words);
    }
    sap_report_paragraph(report, sap_text_string(&text));
}

static const char *finding(const sap_report *report, const sap_check *check)
{
    const sap_result *row = sap_beside(report, (sap_key){.output = check->heading.name}, SAP_STAT_FAILURES);
    if (sap_withheld(report, &check->heading))
        return "Withheld";
    if (report->facts.shells)
        return "xxx";
    if (!row || !sap_check_is_judged(check, row))
        return "Not judged";
    if (row->value == 0)
        return "Holds";
    return check->dataset ? sap_format(report->arena, "Does not hold (%.0f failure%s)", row->value,
                                       sap_plural((size_t)row->value))
                          : "Does not hold";
}

void sap_add_findings(sap_report *report, const sap_passage *first, size_t count)
{
    sap_grid *grid = sap_report_grid(report, NULL);
    sap_grid_text_column(grid, "Claim");
    sap_grid_text_column(grid, "Finding");
    sap_grid_add_column(grid, (sap_grid_column){.heading = "Plan section", .optional = true});
    for (const sap_passage *passage = first; passage < first + count; passage++) {
        const sap_check *check = passage->check;
        sap_add_check_row(report, grid, check);
        sap_grid_add_cell(grid, finding(report, check));
        sap_grid_add_cell(grid, check->heading.section);
    }
}
