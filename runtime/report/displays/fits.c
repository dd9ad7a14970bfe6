#include "report/displays/fits.h"

#include "report/displays/statistics.h"
#include "report/model/words.h"

#include <string.h>

static const char *name_of(sap_arena *arena, const sap_key *key)
{
    return sap_format(arena, "%s\n%s\n%s\n%s", key->population, key->endpoint, key->model, key->by);
}

sap_fits sap_fits_of(sap_report *report, const sap_output *output)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_results *results = sap_report_trial(report)->results;
    sap_fits fits = {.report = report, .output = output};
    for (size_t i = 0; i < sap_results_fit_count(results); i++) {
        const sap_fit_record *record = sap_results_fit_at(results, i);
        if (sap_same(record->key.output, output->heading.name) &&
            sap_outline_child(arena, &fits.keys, name_of(arena, &record->key))->position ==
                fits.records.count)
            SAP_PUSH(arena, fits.records, record);
    }
    return fits;
}

/* A pooled row has no fit of its own: any of those that it pools says what its effect is. */
static const sap_fit_record *any_within(const sap_fits *fits, const sap_key *key)
{
    SAP_EACH(record, fits->records)
        if (sap_same((*record)->key.population, key->population) &&
            sap_same((*record)->key.model, key->model) && sap_same((*record)->key.endpoint, key->endpoint) &&
            !(*record)->failed)
            return *record;
    return NULL;
}

const sap_fit_record *sap_fit_for(const sap_fits *fits, const sap_key *key)
{
    sap_arena *arena = sap_report_arena(fits->report);
    const sap_mark mark = sap_arena_mark(arena);
    const char *whole = name_of(arena, key);
    char *name = sap_copy_bytes(arena, whole, strlen(whole));
    const size_t by_starts = strlen(name) - strlen(key->by);
    const sap_outline *found = sap_outline_find(&fits->keys, name);
    for (size_t end = strlen(name); !found && end-- > by_starts;) {
        const bool may_end = end == by_starts || name[end] == '=' || name[end] == ';';
        name[end] = '\0';
        found = may_end ? sap_outline_find(&fits->keys, name) : NULL;
    }
    sap_arena_release(arena, mark);
    return found ? fits->records.items[found->position] : any_within(fits, key);
}

const char *sap_model_heading(sap_arena *arena, const sap_model *model)
{
    if (model->label || !model->description || !sap_same(model->name, model->method))
        return model->label ? model->label : model->name;
    const char *words = model->description + (strncmp(model->description, "the ", 4) == 0 ? 4 : 0);
    const char *with = strstr(words, " with "), *end = words + strcspn(words, ",;");
    return sap_capitalised(arena,
                           sap_copy_bytes(arena, words, (size_t)((with && with < end ? with : end) - words)));
}

const char *sap_model_words(sap_arena *arena, const sap_model *model)
{
    return sap_joined(arena, model->label, ": ", model->description ? model->description : model->method);
}

const char *sap_fit_words(const sap_report *report, const sap_fit_record *fit)
{
    sap_arena *arena = sap_report_arena(report);
    const char *words = "";
    if (fit->model && !sap_same(fit->model->name, fit->key.model))
        words = sap_format(arena, "This is the fallback for %s.", fit->key.model);
    const sap_result *excluded = sap_beside(report, fit->key, "excluded");
    if (excluded && excluded->value > 0)
        words = sap_joined(arena, words, " ",
                           sap_format(arena, "Rows left out: %s.", sap_report_text(report, excluded)));
    const sap_result *imputed = sap_beside(report, fit->key, "imputed");
    if (imputed && imputed->value > 0)
        words = sap_joined(arena, words, " ",
                           sap_format(arena, "Rows imputed: %s.", sap_report_text(report, imputed)));
    SAP_EACH(remark, fit->remarks)
        words = sap_joined(arena, words, " ", sap_sentence(arena, *remark));
    return words;
}

static const char *which_fit(const sap_fits *fits, const sap_fit_record *record)
{
    sap_arena *arena = sap_report_arena(fits->report);
    bool endpoints_differ = false, models_differ = false;
    SAP_EACH(other, fits->records) {
        endpoints_differ |= !sap_same((*other)->key.endpoint, record->key.endpoint);
        models_differ |= !sap_same((*other)->key.model, record->key.model) &&
                         sap_same((*other)->key.endpoint, record->key.endpoint);
    }
    sap_key key = record->key;
    key.endpoint = endpoints_differ ? key.endpoint : NULL;
    const char *words = sap_key_words(arena, sap_report_trial(fits->report)->plan, fits->output, &key);
    return sap_joined(arena, words, ", ", models_differ ? sap_joined(arena, "model", " ", key.model) : NULL);
}

static void note_fit(const sap_fits *fits, const sap_fit_record *record, const char *text)
{
    sap_arena *arena = sap_report_arena(fits->report);
    const char *which = which_fit(fits, record);
    const sap_plan *plan = sap_report_trial(fits->report)->plan;
    sap_report_footnote(fits->report, sap_note_sentence(arena, plan, sap_joined(arena, which, ": ", text)));
}

void sap_note_fits(const sap_fits *fits)
{
    sap_arena *arena = sap_report_arena(fits->report);
    if (sap_report_is_shell(fits->report))
        return;
    sap_outline remarks = {0};
    SAP_EACH(record, fits->records)
        SAP_EACH(remark, (*record)->remarks)
            sap_outline_child(arena, sap_outline_child(arena, &remarks, *remark),
                              name_of(arena, &(*record)->key));
    SAP_EACH(record, fits->records) {
        if ((*record)->failed)
            note_fit(fits, *record, sap_joined(arena, "the fit gave no estimate", ": ", (*record)->reason));
        if ((*record)->model && !sap_same((*record)->model->name, (*record)->key.model))
            sap_report_footnote(
                fits->report,
                sap_sentence(arena, sap_format(arena, "The fallback %s: %s", (*record)->model->name,
                                               sap_model_words(arena, (*record)->model))));
        SAP_EACH(remark, (*record)->remarks) {
            if (sap_outline_find(&remarks, *remark)->children.count == fits->records.count)
                sap_report_footnote(fits->report, sap_sentence(arena, *remark));
            else
                note_fit(fits, *record, *remark);
        }
    }
}

/* Shells show every branch of a choice, since the data decide among them. */
static bool is_taken(const sap_fits *fits, const sap_model *whole, const sap_model *branch)
{
    SAP_EACH(record, fits->records)
        if ((*record)->planned == branch && sap_same((*record)->key.model, whole->name))
            return true;
    return sap_report_is_shell(fits->report);
}

static void note_method(const sap_fits *fits, const char *lead, const sap_model *model)
{
    sap_arena *arena = sap_report_arena(fits->report);
    const char *words = model->description ? model->description : model->method;
    sap_report_footnote(fits->report, sap_sentence(arena, sap_joined(arena, lead, ": ", words)));
}

/* The last branch of a choice is the model itself. */
void sap_note_methods(const sap_fits *fits, const char *lead, const sap_model *model)
{
    sap_arena *arena = sap_report_arena(fits->report);
    bool has_earlier = false;
    SAP_EACH(branch, model->alternatives)
        if (is_taken(fits, model, branch)) {
            note_method(fits, sap_format(arena, "%s if %s", lead, branch->chosen_when->text), branch);
            has_earlier = true;
        }
    if (!has_earlier || is_taken(fits, model, model))
        note_method(fits, has_earlier ? sap_format(arena, "%s otherwise", lead) : lead, model);
}
