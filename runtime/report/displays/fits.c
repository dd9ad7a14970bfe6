#include "report/displays/fits.h"

#include "report/displays/statistics.h"
#include "report/model/document.h"
#include "report/model/words.h"

#include <ctype.h>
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

static const char *model_heading(sap_arena *arena, const sap_model *model)
{
    if (model->label)
        return model->label;
    return sap_same(model->name, model->method) ? sap_method_heading(arena, model)
                                                : sap_spaced(arena, model->name);
}

/* A shell shows the plan, whatever its made-up data did. */
static const sap_model *model_shown(const sap_report *report, const sap_fit_record *fit)
{
    return sap_report_is_shell(report) ? fit->planned : fit->model;
}

const char *sap_fit_heading(const sap_report *report, const sap_fit_record *fit)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_model *model = model_shown(report, fit);
    if (fit->title && model == fit->planned)
        return fit->title;
    return sap_joined(arena, model_heading(arena, model), " ", model == fit->planned ? NULL : "(fallback)");
}

static const char *predictor_words(sap_arena *arena, sap_terms terms)
{
    const char *words = "";
    SAP_EACH(term, terms) {
        const char *product = "";
        SAP_EACH(factor, *term)
            product = sap_joined(arena, product, " by ", sap_title(&factor->variable->heading));
        words = sap_joined(arena, words, term + 1 == terms.items + terms.count ? " and " : ", ", product);
    }
    return words;
}

/* `missing` may be NULL. */
static const char *method_words(sap_arena *arena, const sap_model *model, const sap_missing *missing)
{
    static const char *const strategies[] = {
        [SAP_MISSING_MULTIPLE_IMPUTATION] = "with missing values multiply imputed",
        [SAP_MISSING_INVERSE_PROBABILITY] = "weighted by the inverse probability of being observed",
        [SAP_MISSING_REFERENCE_BASED] = "with missing values replaced by their conditional means",
    };
    if (!missing)
        return model->description;
    const char *words = sap_joined(arena, model->description, "; ", strategies[missing->kind]);
    return sap_joined(arena, words, ", as predicted by ", predictor_words(arena, missing->predictors));
}

static bool opens_with(const char *description, const char *label)
{
    description += strncmp(description, "the ", 4) == 0 ? 4 : 0;
    while (*label && tolower((unsigned char)*label) == tolower((unsigned char)*description)) {
        label++;
        description++;
    }
    return !*label;
}

const char *sap_fit_method(const sap_report *report, const sap_fit_record *fit)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_model *model = model_shown(report, fit);
    const char *words = method_words(arena, model, fit->missing);
    return model->label && opens_with(words, model->label) ? words
                                                           : sap_joined(arena, model->label, ": ", words);
}

bool sap_lacks_only_endpoint(const sap_report *report, const sap_fit_record *fit)
{
    const sap_result *excluded = sap_beside(report, fit->key, SAP_STAT_EXCLUDED);
    sap_key key = fit->key;
    key.level = strchr(key.endpoint, '.') ? strchr(key.endpoint, '.') + 1 : key.endpoint;
    const sap_result *lacking = sap_beside(report, key, SAP_STAT_EXCLUDED_FOR);
    return !excluded || excluded->value == (lacking ? lacking->value : 0);
}

/* Each key of a decision's `per:` is the fit's endpoint, its population or a level of its `by`. */
static bool is_asked_of(sap_arena *arena, const char *scope, const sap_key *key)
{
    const char *levels = sap_format(arena, "%s;", key->by);
    for (const char *at = scope; at;) {
        const char *end = strstr(at, ", ");
        const char *own = end ? sap_copy_bytes(arena, at, (size_t)(end - at)) : at;
        if (!sap_same(own, key->endpoint) && !sap_same(own, key->population) &&
            !strstr(levels, sap_format(arena, "=%s;", own)))
            return false;
        at = end ? end + 2 : NULL;
    }
    return true;
}

/* What the statistician gave as the reason for each decision that led to the fit's model. */
static const char *reasons_given(const sap_report *report, const sap_fit_record *fit)
{
    sap_arena *arena = sap_report_arena(report);
    const char *why = sap_joined(
        arena, fit->model != fit->planned ? fit->reason : NULL, " ",
        fit->planned && fit->planned->chosen_when ? sap_condition_words(fit->planned->chosen_when) : NULL);
    sap_outline reasons = {0};
    SAP_EACH(answer, report->facts.answers)
        if (why && answer->reason && answer->value->heading.label &&
            strstr(why, answer->value->heading.label) && is_asked_of(arena, answer->scope, &fit->key))
            sap_outline_child(arena, &reasons, answer->reason);
    const char *words = NULL;
    SAP_EACH(reason, reasons.children)
        words = sap_joined(arena, words, " ", sap_format(arena, "Reason given: \"%s\".", (*reason)->name));
    return words;
}

const char *sap_fit_words(const sap_report *report, const sap_fit_record *fit, bool shows_n)
{
    sap_arena *arena = sap_report_arena(report);
    const char *words = "";
    const sap_result *excluded = sap_beside(report, fit->key, SAP_STAT_EXCLUDED);
    if (!sap_lacks_only_endpoint(report, fit))
        words =
            sap_format(arena, "Rows left out: %s (%s).", sap_report_text(report, excluded), excluded->note);
    else if (excluded && excluded->value > 0 && !shows_n)
        words = sap_format(arena, "Rows left out: %s.", sap_report_text(report, excluded));
    const sap_result *imputed = sap_beside(report, fit->key, SAP_STAT_IMPUTED);
    if (imputed && imputed->value > 0 && !(shows_n && fit->model->imputes_median))
        words = sap_joined(arena, words, " ",
                           sap_format(arena, "Rows imputed: %s.", sap_report_text(report, imputed)));
    SAP_EACH(remark, fit->remarks)
        words = sap_joined(arena, words, " ", sap_sentence(arena, *remark));
    return sap_joined(arena, sap_plain_words(report, words), " ", reasons_given(report, fit));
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
    return sap_joined(
        arena, words, ", ",
        models_differ ? sap_joined(arena, "model", " ", sap_model_words(fits->report, key.model)) : NULL);
}

static void note_fit(const sap_fits *fits, const sap_fit_record *record, const char *text)
{
    sap_arena *arena = sap_report_arena(fits->report);
    const char *which = which_fit(fits, record);
    const sap_plan *plan = sap_report_trial(fits->report)->plan;
    sap_report_footnote(
        fits->report,
        sap_note_sentence(arena, plan, sap_joined(arena, which, ": ", sap_plain_words(fits->report, text))));
}

static void note_each_fit(const sap_fits *fits)
{
    sap_arena *arena = sap_report_arena(fits->report);
    sap_outline remarks = {0};
    SAP_EACH(record, fits->records)
        SAP_EACH(remark, (*record)->remarks)
            sap_outline_child(arena, sap_outline_child(arena, &remarks, *remark),
                              name_of(arena, &(*record)->key));
    SAP_EACH(record, fits->records) {
        if ((*record)->failed)
            note_fit(fits, *record, sap_joined(arena, "the fit gave no estimate", ": ", (*record)->reason));
        if ((*record)->model != (*record)->planned)
            sap_report_footnote(
                fits->report,
                sap_sentence(
                    arena,
                    sap_format(arena, "The fallback%s%s: %s", (*record)->model->label ? "" : " ",
                               (*record)->model->label ? "" : sap_spaced(arena, (*record)->model->name),
                               sap_fit_method(fits->report, *record))));
        SAP_EACH(remark, (*record)->remarks) {
            if (sap_outline_find(&remarks, *remark)->children.count == fits->records.count)
                sap_report_footnote(fits->report,
                                    sap_sentence(arena, sap_plain_words(fits->report, *remark)));
            else
                note_fit(fits, *record, *remark);
        }
        sap_report_footnote(fits->report, reasons_given(fits->report, *record));
    }
}

void sap_note_fits(const sap_fits *fits)
{
    sap_fits shown = {.report = fits->report, .output = fits->output};
    SAP_EACH(record, fits->records)
        if (!(*record)->is_hidden && !sap_report_is_shell(fits->report))
            SAP_PUSH(sap_report_arena(fits->report), shown.records, *record);
    note_each_fit(&shown);
}

static bool is_under_one_title(const sap_fit_record *a, const sap_fit_record *b)
{
    return a->title && sap_same(a->title, b->title) && a->model == a->planned && b->model == b->planned;
}

const char *sap_fits_heading(const sap_fits *fits, const sap_key *key, const sap_model *whole)
{
    const sap_fit_record *first = NULL;
    const bool is_choice = whole->alternatives.count || whole->rivals.count;
    bool differ = is_choice && sap_report_is_shell(fits->report);
    SAP_EACH(record, fits->records) {
        if (!sap_same((*record)->key.model, key->model) ||
            !sap_same((*record)->key.population, key->population))
            continue;
        first = first ? first : *record;
        differ |= (*record)->model != first->model && !is_under_one_title(*record, first);
    }
    sap_arena *arena = sap_report_arena(fits->report);
    if (!first)
        return model_heading(arena, whole);
    if (!differ || (sap_report_is_shell(fits->report) && !is_choice))
        return sap_fit_heading(fits->report, first);
    return sap_format(arena, "%s, or as noted", model_heading(arena, whole));
}

/* False if no fit took the branch. Shells show every branch of a choice, since the data decide among them. */
static bool note_model(const sap_fits *fits, const char *lead, const sap_model *branch)
{
    bool is_taken = sap_report_is_shell(fits->report), is_used = is_taken;
    const sap_missing *missing = NULL;
    SAP_EACH(record, fits->records) {
        if (!sap_same((*record)->key.model, branch->name))
            continue;
        is_taken |= (*record)->planned == branch;
        is_used |= (*record)->model == branch;
        if ((*record)->missing && ((*record)->model == branch || sap_report_is_shell(fits->report)))
            missing = (*record)->missing;
    }
    sap_arena *arena = sap_report_arena(fits->report);
    if (is_taken)
        sap_report_footnote(
            fits->report,
            sap_sentence(arena, sap_format(arena, "%s%s: %s", lead, is_used ? "" : ", planned but not used",
                                           method_words(arena, branch, missing))));
    return is_taken;
}

static bool note_branch(const sap_fits *fits, const char *lead, const sap_model *branch)
{
    if (!branch->rivals.count)
        return note_model(fits, lead, branch);
    sap_arena *arena = sap_report_arena(fits->report);
    bool is_taken = false;
    SAP_EACH(rival, branch->rivals)
        is_taken |= note_model(fits, sap_format(arena, "%s, where %s is chosen", lead, rival->label), rival);
    if (is_taken)
        sap_report_footnote(fits->report,
                            sap_sentence(arena, sap_format(arena, "%s: %s", lead, branch->description)));
    return is_taken;
}

static void note_other_branches(sap_report *report, const sap_model *whole)
{
    sap_arena *arena = sap_report_arena(report);
    const char *conditions = NULL;
    SAP_EACH(branch, whole->alternatives) {
        const char *own = sap_condition_words(branch->chosen_when);
        bool is_implied = false;
        SAP_EACH(other, whole->alternatives) {
            const char *wider = sap_format(arena, "%s and ", sap_condition_words(other->chosen_when));
            is_implied |= strncmp(own, wider, strlen(wider)) == 0;
        }
        conditions = sap_joined(arena, conditions, "; or if ", is_implied ? NULL : own);
    }
    sap_report_footnote(report,
                        sap_format(arena, "The plan calls for another model only if %s.", conditions));
}

/* The last branch of a choice is the model itself. */
void sap_note_methods(const sap_fits *fits, const sap_model *whole, bool names_it)
{
    sap_arena *arena = sap_report_arena(fits->report);
    const bool has_name = whole->label || !sap_same(whole->name, whole->method);
    const char *lead =
        names_it && has_name ? sap_format(arena, "Method (%s)", model_heading(arena, whole)) : "Method";
    bool has_earlier = false;
    SAP_EACH(branch, whole->alternatives)
        has_earlier |= note_branch(
            fits, sap_format(arena, "%s if %s", lead, sap_condition_words(branch->chosen_when)), branch);
    if (note_branch(fits, has_earlier ? sap_format(arena, "%s otherwise", lead) : lead, whole) &&
        !has_earlier && whole->alternatives.count)
        note_other_branches(fits->report, whole);
}
