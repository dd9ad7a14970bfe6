/* Labels in place of the names by which results and notes refer to the plan. */
#include "report/model/document.h"
#include "report/model/words.h"

#include <string.h>

static const char NAME_CHARACTERS[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

static const char *model_label(const sap_report *report, const char *name)
{
    const sap_results *results = report->trial->results;
    for (size_t i = 0; i < sap_results_fit_count(results); i++)
        for (const sap_model *model = sap_results_fit_at(results, i)->planned; model;
             model = model->fallback) {
            if (sap_same(model->name, name) && model->label)
                return sap_format(report->arena, "\"%s\"", model->label);
            if (sap_same(model->method, name))
                return sap_format(report->arena, "\"%s\"", sap_method_heading(report->arena, model));
            if (sap_same(model->name, name))
                return sap_spaced(report->arena, name);
        }
    return NULL;
}

static const char *heading_label(sap_arena *arena, const sap_heading *heading)
{
    return heading->label ? heading->label : sap_spaced(arena, heading->name);
}

/* NULL if the plan has nothing of that name. Variables of two datasets may share one, and not their label. */
static const char *label_for(const sap_report *report, const char *name)
{
    const sap_plan *plan = report->trial->plan;
    const sap_heading *found = NULL;
    SAP_EACH(variable, plan->variables) {
        if (!sap_same(variable->heading.name, name))
            continue;
        if (found && found->label && variable->heading.label &&
            !sap_same(found->label, variable->heading.label))
            return sap_spaced(report->arena, name);
        found = found && found->label ? found : &variable->heading;
    }
    SAP_EACH(dataset, plan->datasets)
        found = !found && sap_same(dataset->heading.name, name) ? &dataset->heading : found;
    return found ? heading_label(report->arena, found) : model_label(report, name);
}

const char *sap_model_words(const sap_report *report, const char *name)
{
    const char *label = model_label(report, name);
    return label ? label : name;
}

static bool follows(const char *note, const char *at, const char *words)
{
    return (size_t)(at - note) >= strlen(words) && strncmp(at - strlen(words), words, strlen(words)) == 0;
}

/* A bare word is a name only where it could be nothing else: `log_dose`, `site=09`, `the fallback exact`. */
static const char *bare_label(const sap_report *report, const char *note, const char *at, const char *name)
{
    const char *after = at + strlen(name);
    if (*after == '=' || strchr(name, '_'))
        return label_for(report, name);
    const bool has_failed = strncmp(after, " failed:", 8) == 0 && !follows(note, at, "the ");
    return has_failed || follows(note, at, "the fallback ") ? model_label(report, name) : NULL;
}

const char *sap_plain_words(const sap_report *report, const char *note)
{
    if (!note)
        return note;
    sap_text text = {.arena = report->arena};
    for (const char *at = note; *at;) {
        const char *close = *at == '`' ? strchr(at + 1, '`') : NULL;
        const size_t length = close ? (size_t)(close - at - 1) : strspn(at, NAME_CHARACTERS);
        if (!length && !close) {
            sap_text_add_char(&text, *at++);
            continue;
        }
        const char *name = sap_copy_bytes(report->arena, at + (close != NULL), length);
        const char *label = close ? label_for(report, name) : bare_label(report, note, at, name);
        sap_text_add(&text, label ? label : name);
        at += length + (close ? 2 : 0);
        if (label && *at == '=' && at[1] != '=') {
            sap_text_add_char(&text, ' ');
            at++;
        }
    }
    return sap_text_string(&text);
}

const char *sap_selection_words(const sap_report *report, const sap_selection *selection)
{
    sap_arena *arena = report->arena;
    const sap_plan *plan = report->trial->plan;
    const sap_output *output = selection->output;
    const char *parts =
        sap_key_words(arena, plan, output,
                      &(sap_key){.population = selection->population, .endpoint = selection->endpoint});
    parts =
        sap_joined(arena, parts, ", ", selection->model ? sap_model_words(report, selection->model) : NULL);
    SAP_EACH(cell, selection->cells)
        parts = sap_joined(arena, parts, ", ", sap_key_words(arena, plan, output, &(sap_key){.by = *cell}));
    const char *whole =
        sap_format(arena, *parts ? "\"%s\" (%s)" : "\"%s\"%s", heading_label(arena, &output->heading), parts);
    if (!selection->stat)
        return whole;
    const sap_stat_entry *stat = &sap_stats[sap_stat_called(selection->stat)];
    const char *heading =
        stat->placing == SAP_PLACE_OVERALL && stat->role == SAP_IS_P ? "Overall p-value" : stat->heading;
    return sap_joined(arena, heading ? heading : sap_capitalised(arena, sap_spaced(arena, selection->stat)),
                      " in ", whole);
}
