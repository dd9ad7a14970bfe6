/* What the report says beside its outputs: the plan's values, its checks, and what the run was told. */
#include "report/displays/external.h"
#include "report/displays/resampled.h"
#include "report/model/document.h"
#include "report/model/words.h"

#include <string.h>

static sap_grid *open_appendix(sap_report *report, const char *name, const char *title, const char *subject)
{
    const char *number = sap_format(report->arena, "Appendix %c", (char)('A' + report->appendices.count));
    SAP_PUSH(report->arena, report->appendices, sap_display_open(report, name, number, title));
    sap_grid *grid = sap_report_grid(report, NULL);
    sap_grid_text_column(grid, subject);
    return grid;
}

static void optional_column(sap_grid *grid, const char *heading)
{
    sap_grid_add_column(grid, (sap_grid_column){.heading = heading, .optional = true});
}

static void close_appendix(sap_report *report, sap_grid *grid)
{
    if (!grid)
        return;
    optional_column(grid, "Plan section");
    sap_display_close(report);
}

static void start_row(sap_report *report, sap_grid *grid, const sap_heading *heading)
{
    const char *title = heading->label ? heading->label : sap_spaced(report->arena, heading->name);
    sap_grid_add_row(grid, SAP_ROW_PLAIN, 0, sap_report_noted(report, title, heading->note));
}

static void end_row(sap_grid *grid, const sap_heading *heading)
{
    sap_grid_add_cell(grid, heading->section);
}

static void add_values(sap_report *report)
{
    sap_grid *grid = NULL;
    SAP_EACH(value, report->trial->plan->values) {
        const sap_result *row = sap_beside(report, (sap_key){.output = value->heading.name}, SAP_STAT_VALUE);
        if (!row || value->hidden || value->kind != SAP_VALUE_STATED)
            continue;
        if (!grid) {
            grid = open_appendix(report, "appendix-values", "Values", "Quantity");
            sap_grid_number_column(grid, "Value");
            sap_grid_add_column(grid, (sap_grid_column){NULL, "95% CI", SAP_ALIGN_NUMBER, .optional = true});
            sap_grid_add_column(grid, (sap_grid_column){NULL, "p-value", SAP_ALIGN_NUMBER, .optional = true});
        }
        start_row(report, grid, &value->heading);
        sap_grid_add_cell(grid, sap_report_noted(report, sap_report_stat(report, row->key, SAP_STAT_VALUE),
                                                 sap_external_note(report, &value->heading)));
        sap_grid_add_cell(grid, sap_value_limits(report, value));
        sap_grid_add_cell(grid, sap_value_p(report, value));
        end_row(grid, &value->heading);
    }
    close_appendix(report, grid);
}

const sap_result *sap_check_failures(const sap_report *report, const sap_check *check)
{
    const sap_result *row = sap_beside(report, (sap_key){.output = check->heading.name}, SAP_STAT_FAILURES);
    return row && row->value > 0 && !report->facts.shells ? row : NULL;
}

bool sap_check_is_judged(const sap_check *check, const sap_result *failures)
{
    return !isnan(failures->value) && (failures->value > 0 || !failures->note || check->dataset);
}

static const char *verdict(const sap_report *report, const sap_check *check, const sap_result *row)
{
    if (report->facts.shells)
        return "xxx";
    if (!sap_check_is_judged(check, row))
        return "Not judged";
    return row->value > 0 ? "FAILED" : "Passed";
}

const char *sap_check_title(const sap_report *report, const sap_check *check)
{
    return check->heading.label ? check->heading.label
                                : sap_capitalised(report->arena, check->words ? check->words : check->claim);
}

void sap_add_check_row(sap_report *report, sap_grid *grid, const sap_check *check)
{
    sap_grid_add_row(grid, sap_check_failures(report, check) ? SAP_ROW_ALERT : SAP_ROW_PLAIN, 0,
                     sap_report_noted(report, sap_check_title(report, check), check->heading.note));
}

static void add_checks(sap_report *report)
{
    sap_grid *grid = NULL;
    SAP_EACH(check, report->trial->plan->checks) {
        const sap_result *row =
            sap_beside(report, (sap_key){.output = check->heading.name}, SAP_STAT_FAILURES);
        if (!row)
            continue;
        if (!grid) {
            grid = open_appendix(report, "appendix-checks", "Checks", "Check");
            sap_grid_text_column(grid, "Outcome");
            sap_grid_number_column(grid, "Failures");
            optional_column(grid, "Details");
        }
        sap_add_check_row(report, grid, check);
        sap_grid_add_cell(grid, verdict(report, check, row));
        sap_grid_add_cell(grid, sap_report_text(report, row));
        sap_grid_add_cell(grid, report->facts.shells ? NULL : row->note);
        end_row(grid, &check->heading);
    }
    close_appendix(report, grid);
}

static const char *origin_of(const sap_report_answer *answer)
{
    if (answer->is_default)
        return "The plan's default";
    if (!answer->answer)
        return NULL;
    return answer->value->kind == SAP_VALUE_DECISION ? "Decided for this run" : "Given for this run";
}

/* Past this many, the combinations for which a decision took its default share a line. */
enum { MOST_DEFAULTS_LISTED = 5 };

/* Among the answers from `first` on. */
static size_t count_defaults(const sap_report *report, const sap_value *value, const sap_report_answer *first)
{
    size_t count = 0;
    SAP_EACH(answer, report->facts.answers)
        count += answer >= first && answer->value == value && answer->is_default;
    return count;
}

/* Its keys are levels, or the names of endpoints and populations, which may look like plain words. */
static const char *scope_words(const sap_report *report, const char *scope)
{
    const char *words = NULL;
    while (scope) {
        const char *next = strstr(scope, ", ");
        const char *key = next ? sap_copy_bytes(report->arena, scope, (size_t)(next - scope)) : scope;
        const char *quoted = strchr(key, '`') ? key : sap_format(report->arena, "`%s`", key);
        words = sap_joined(report->arena, words, ", ", sap_plain_words(report, quoted));
        scope = next ? next + 2 : NULL;
    }
    return words;
}

static void add_answers(sap_report *report)
{
    if (!report->facts.answers.count)
        return;
    sap_grid *grid = open_appendix(report, "appendix-decisions", "Decisions and inputs", "Decision or input");
    optional_column(grid, "For");
    sap_grid_text_column(grid, "Answer");
    optional_column(grid, "Origin");
    optional_column(grid, "Reason");
    SAP_EACH(answer, report->facts.answers) {
        const size_t defaults =
            answer->is_default ? count_defaults(report, answer->value, report->facts.answers.items) : 0;
        const bool shares = defaults > MOST_DEFAULTS_LISTED;
        if (shares && count_defaults(report, answer->value, answer) < defaults)
            continue;
        start_row(report, grid, &answer->value->heading);
        sap_grid_add_cell(grid, shares ? sap_format(report->arena, "%zu combinations", defaults)
                                       : scope_words(report, answer->scope));
        sap_grid_add_cell(grid, answer->answer ? answer->answer : "Not given");
        sap_grid_add_cell(grid, origin_of(answer));
        sap_grid_add_cell(grid, answer->reason);
        end_row(grid, &answer->value->heading);
    }
    close_appendix(report, grid);
}

void sap_add_appendices(sap_report *report)
{
    add_values(report);
    add_checks(report);
    add_answers(report);
}
