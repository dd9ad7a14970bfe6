/* Results as the text of a cell. */
#include "report/model/document.h"

#include <string.h>

enum { MOST_NOTES = 8 };

/* A value of the class whose display has the usual shape. */
static double typical(sap_class class)
{
    switch (class) {
    case SAP_AS_COUNT:
    case SAP_AS_DF:
        return 12;
    case SAP_AS_P:
    case SAP_AS_FIGURES:
    case SAP_AS_PROPORTION:
        return 0.1234;
    case SAP_AS_ESTIMATE:
    case SAP_AS_STATISTIC:
    case SAP_AS_EXACT:
        return 1.25;
    case SAP_AS_DATE:
    case SAP_AS_DATETIME:
    case SAP_AS_TIME:
        return 0;
    default:
        return 12.25;
    }
}

static const char *placeholder(sap_arena *arena, sap_result result)
{
    if (result.class == SAP_AS_YESNO || result.class == SAP_AS_TEXT)
        return "xxx";
    result.value = typical(result.class);
    const char *shape = sap_result_display(arena, &result);
    char *text = sap_copy_bytes(arena, shape, strlen(shape));
    for (char *c = text; *c; c++)
        if (*c >= '0' && *c <= '9')
            *c = 'x';
    return text;
}

/* A table has no results of its own to which its rules could apply. */
static sap_result as_shown(const sap_report *report, const sap_result *result)
{
    const sap_output *output = report->open.display ? report->open.display->output : NULL;
    sap_result shown = *result;
    if (output && sap_same(output->kind, "table") && output->rounding &&
        output->rounding != report->trial->plan->rounding)
        shown.rounding = output->rounding;
    return shown;
}

static void note_shown(const sap_report *report, const sap_result *result)
{
    const sap_results *store = report->trial ? report->trial->results : NULL;
    const size_t position = store ? sap_results_position(store, &result->key) : 0;
    if (store && report->open.display && position < sap_results_count(store))
        SAP_PUSH(report->arena, report->open.display->results, position);
}

const char *sap_report_text(const sap_report *report, const sap_result *result)
{
    if (!result)
        return "";
    const sap_result shown = as_shown(report, result);
    if (result->key.output)
        note_shown(report, result);
    if (report->facts.shells)
        return placeholder(report->arena, shown);
    return sap_display_among(report->arena, report->trial->results, &shown);
}

/* A cell as it is being written. */
typedef struct {
    sap_text text;
    size_t results, not_estimable;
    size_t note_count;
    const char *notes[MOST_NOTES];
} draft;

static void add_result(const sap_report *report, draft *cell, const sap_result *result)
{
    sap_text_add(&cell->text, sap_report_text(report, result));
    cell->results++;
    if (report->facts.shells)
        return;
    cell->not_estimable += isnan(result->value) && !result->text;
    for (size_t i = 0; i < cell->note_count; i++)
        if (sap_same(cell->notes[i], result->note))
            return;
    if (!sap_is_empty(result->note) && cell->note_count < MOST_NOTES)
        cell->notes[cell->note_count++] = result->note;
}

static const char *finish(sap_report *report, const draft *cell)
{
    const char *text = sap_text_string(&cell->text);
    if (cell->not_estimable) {
        report->open.shows_ne = true;
        text = cell->not_estimable == cell->results ? "NE" : text;
    }
    for (size_t i = 0; i < cell->note_count; i++)
        text = sap_report_noted(report, text, cell->notes[i]);
    return text;
}

/* A level's sizes are those that have no level. Without a `denominator`, that is `n`. */
static const sap_result *find(const sap_report *report, sap_key key)
{
    const sap_result *result = sap_results_find(report->trial->results, &key);
    const sap_stat stat = result ? SAP_STAT_NONE : sap_stat_called(key.stat);
    if (stat != SAP_STAT_N && stat != SAP_STAT_MISSING && stat != SAP_STAT_DENOMINATOR)
        return result;
    key.level = NULL;
    result = sap_beside(report, key, stat);
    return result || stat != SAP_STAT_DENOMINATOR ? result : sap_beside(report, key, SAP_STAT_N);
}

const sap_result *sap_beside(const sap_report *report, sap_key key, sap_stat stat)
{
    return sap_results_get(report->trial->results, key, stat);
}

const char *sap_report_stat(sap_report *report, sap_key key, sap_stat stat)
{
    return sap_report_cell(report, key, sap_format(report->arena, "{%s}", sap_stats[stat].name));
}

bool sap_report_has_cell(sap_report *report, sap_key key, const char *pattern)
{
    for (const char *open = strchr(pattern, '{'); open; open = strchr(open + 1, '{')) {
        key.stat = sap_copy_bytes(report->arena, open + 1, strcspn(open + 1, "}"));
        if (!find(report, key))
            return false;
    }
    return true;
}

/* The percentage of a count of 0, where the plan wants that count alone. */
static bool is_idle_percent(const sap_report *report, const sap_result *result)
{
    const sap_rounding *rounding = as_shown(report, result).rounding;
    return result->stat == SAP_STAT_PERCENT && result->value == 0 && rounding && rounding->bare_zero &&
           !report->facts.shells;
}

const char *sap_report_cell(sap_report *report, sap_key key, const char *pattern)
{
    draft cell = {.text = {.arena = report->arena}};
    size_t whole = 0; /* the length of the text up to the last bracket or result outside one */
    bool bracketed = false;
    for (const char *at = pattern; *at; at++) {
        const char *close = *at == '{' ? strchr(at, '}') : NULL;
        if (!close) {
            bracketed |= *at == '(' || *at == '[';
            sap_text_add_char(&cell.text, *at);
            continue;
        }
        key.stat = sap_copy_bytes(report->arena, at + 1, (size_t)(close - at - 1));
        const sap_result *result = find(report, key);
        if (!result || (bracketed && whole && is_idle_percent(report, result))) {
            cell.text = (sap_text){.bytes = sap_copy_bytes(report->arena, cell.text.bytes, whole)};
            break;
        }
        add_result(report, &cell, result);
        whole = bracketed ? whole : cell.text.length;
        at = close;
    }
    return finish(report, &cell);
}
