#include "analysis/path.h"

#include "analysis/arms.h"
#include "analysis/best.h"
#include "analysis/candidates.h"
#include "analysis/cautions.h"
#include "analysis/contrasts.h"
#include "analysis/margin.h"
#include "analysis/missing/rows.h"
#include "analysis/ruled_out.h"
#include "analysis/width.h"
#include "base/log.h"
#include "data/mask.h"
#include "data/notices.h"
#include "stats/core/descriptive.h"
#include "stats/core/random.h"

/* Every fit is offered a seed; a method that uses it declares READS_SEED. */
sap_fit sap_fit_of(const sap_slice *slice, const sap_output *output, const sap_variable *endpoint,
                   const sap_model *model, sap_comparison comparison)
{
    sap_recorder out = slice->out;
    out.key.endpoint = endpoint->reference;
    out.key.model = model->name;
    out.variable = endpoint;
    return (sap_fit){
        .arena = slice->sample.arena,
        .output = output,
        .model = model,
        .endpoint = endpoint,
        .treatments = slice->this.population->treatments,
        .untreated = output->untreated,
        .sample = sap_sample_fill_untreated(slice->sample, slice->this.population->treatments,
                                            output->untreated, 0),
        .out = out,
        .confidence = comparison.confidence,
        /* Contrasts with the control alone would show which it is. */
        .pairwise = comparison.contrasts == SAP_CONTRASTS_PAIRWISE || slice->sample.trial->mask,
        .seed = sap_key_number(slice->sample.trial->seed, sap_key_hash(&out.key)),
        .population = slice->population,
        .without_treatment = slice->without_treatment,
        .record = {.key = out.key, .is_hidden = sap_is_ruled_out(out.store, slice->sample.arena, &out.key)},
    };
}

bool sap_arms_are_pooled(const sap_slice *slice)
{
    return sap_blinding_of(slice->sample.trial) == SAP_POOLED && slice->this.population->treatments.count;
}

bool sap_test_suits(const sap_model *model, const sap_variable *variable, const sap_population *population)
{
    return (model->endpoint_types & SAP_TYPE_BIT(variable->type)) &&
           (population->treatments.count || model->describes);
}

/* A value that has no log is left out here, so that it is not taken for one to impute. */
static void take_logs(sap_fit *fit)
{
    const size_t n = fit->sample.count;
    const double *values = sap_sample_numbers(&fit->sample, fit->endpoint);
    double *logs = SAP_NEW(fit->arena, double, n);
    bool *keep = SAP_NEW(fit->arena, bool, n), *dropped = SAP_NEW(fit->arena, bool, n);
    for (size_t i = 0; i < n; i++) {
        const double shifted = values[i] + fit->model->log_shift;
        dropped[i] = shifted <= 0;
        keep[i] = !dropped[i];
        logs[i] = keep[i] ? log(shifted) : NAN;
        fit->without_log += dropped[i];
    }
    if (fit->without_log && !fit->subgroup)
        sap_fit_warn(fit, "`transform: log` leaves out %zu row%s in which the endpoint%s is not positive: %s",
                     fit->without_log, sap_plural(fit->without_log),
                     fit->model->log_shift != 0 ? " with its shift" : "",
                     sap_sample_name_rows(&fit->sample, dropped));
    const sap_sample logged = sap_sample_overlay(&fit->sample, (sap_overlay){fit->endpoint, .numbers = logs});
    fit->sample = sap_sample_filter(&logged, keep);
}

static void impute_medians(sap_fit *fit)
{
    const size_t n = fit->sample.count;
    const sap_groups arms = sap_sample_groups(&fit->sample, fit->treatments);
    const double *values = sap_sample_numbers(&fit->sample, fit->endpoint);
    double *filled = SAP_NEW(fit->arena, double, n), *seen = SAP_NEW(fit->arena, double, n);
    const bool *decided = sap_decided_rows(fit);
    size_t imputed = 0;
    for (size_t arm = 0; arm < arms.count; arm++) {
        size_t count = 0;
        for (size_t i = 0; i < n; i++)
            if (arms.of_row[i] == arm && !isnan(values[i]) && !decided[i])
                seen[count++] = values[i];
        const double median = sap_median_of(seen, count);
        for (size_t i = 0; i < n; i++)
            if (arms.of_row[i] == arm) {
                filled[i] = isnan(values[i]) ? median : values[i];
                imputed += isnan(values[i]) && count;
            }
    }
    sap_record_noted(fit->out, SAP_STAT_IMPUTED, (double)imputed,
                     imputed ? sap_format(fit->arena, "%zu missing value%s replaced by the median", imputed,
                                          imputed == 1 ? " is" : "s are")
                             : NULL);
    fit->sample = sap_sample_overlay(&fit->sample, (sap_overlay){fit->endpoint, .numbers = filled});
}

/* One model's fit, in a store of its own in `rows`, since it may give way to another. */
static sap_fit attempt(const sap_fit *asked, const sap_model *model, const sap_missing *missing,
                       sap_arena *rows)
{
    sap_fit fit = *asked;
    fit.model = model;
    fit = sap_fit_apart(&fit, fit.sample, rows);
    /* The checker cannot know which variables the branches and fallbacks of a `test:` will meet. */
    const bool takes_endpoint = model->endpoint_types & SAP_TYPE_BIT(fit.endpoint->type);
    if (model->imputes_median && takes_endpoint)
        impute_medians(&fit);
    if (model->log_transform && takes_endpoint)
        take_logs(&fit);
    if (!takes_endpoint) {
        sap_fit_fail(&fit,
                     sap_format(fit.arena, "`%s` does not take an endpoint of this type", model->method));
    } else if (!sap_require_few_coefficients(&fit, missing, !missing || !missing->run)) {
        sap_fit_fail(&fit, "it has too many coefficients");
    } else if (fit.subgroup && model->why_no_subgroups) {
        sap_fit_withhold(&fit, model->why_no_subgroups);
        sap_record_noted(sap_within(fit.out, fit.subgroup->heading.name, NULL), SAP_STAT_P_INTERACTION, NAN,
                         model->why_no_subgroups);
    } else if (model->why_no_fit) {
        sap_fit_withhold(&fit, model->why_no_fit);
    } else if (missing && missing->run) {
        missing->run(&fit, missing);
        fit.record.missing = missing;
    } else {
        sap_fit_run(&fit);
    }
    fit.record.model = model;
    fit.record.planned = asked->model;
    fit.record.margin = fit.margin;
    fit.record.benefit = fit.benefit;
    return fit;
}

/* The record names the plan's own model, which outlives the one that is admitted. */
static sap_fit attempt_in_case(const sap_fit *asked, const sap_model *model, const sap_case *this,
                               const sap_missing *missing, sap_arena *rows)
{
    sap_fit fit = attempt(asked, sap_admit_candidates(asked, model, *this), missing, rows);
    fit.record.model = model;
    if (!fit.subgroup)
        sap_record_candidates(&fit, model);
    return fit;
}

static bool gave_way(const sap_fit_record *record, const sap_model *model)
{
    for (const sap_model *tried = record->planned; tried != record->model; tried = tried->fallback)
        if (tried == model)
            return true;
    return false;
}

/* Why the fit gives way to its model's fallback, or NULL if it stands. */
static const char *reason_to_fall_back(const sap_fit *fit, sap_case this)
{
    sap_trial *t = fit->sample.trial;
    const sap_condition *when = fit->model->fallback_when;
    if (!fit->model->fallback || sap_log_stopped(t->log))
        return NULL;
    if (fit->record.failed)
        return sap_format(fit->arena, "%s failed: %s", fit->model->name, fit->record.reason);
    if (!when)
        return NULL;
    this.endpoint = fit->endpoint;
    this.fit = fit;
    const sap_code answer = when->holds(t, &this);
    sap_notices_flush(t, &fit->output->heading);
    /* A subgroup's fit has no whole-model rows to be judged by, so it goes the way that the whole went. */
    if (answer == SAP_MISSING && fit->whole)
        return gave_way(fit->whole, fit->model) ? sap_condition_words(when) : NULL;
    if (answer == SAP_MISSING)
        sap_fit_warn(fit, "the fallback is not used because %s is missing", when->text);
    return answer == SAP_YES ? sap_condition_words(when) : NULL;
}

/* `whole` is where the rows about the fit as a whole go: for a subgroup, under the variable's name. */
static void keep_rows(const sap_fit *fit, sap_recorder whole, const char *caution)
{
    for (size_t i = 0; i < sap_results_count(fit->out.store); i++) {
        sap_result row = *sap_results_at(fit->out.store, i);
        if (fit->subgroup && sap_same(row.key.by, fit->out.key.by)) {
            if (row.stat != SAP_STAT_EXCLUDED && row.stat != SAP_STAT_EXCLUDED_FOR)
                continue;
            row.key.by = whole.key.by;
        }
        if (caution && sap_is_conclusion(row.stat))
            row.note = sap_with_note(fit->arena, row.note, caution);
        sap_results_copy(whole.store, &row);
    }
}

/* Moves the fit that stands to the output's store. `why` is why any before it gave way. */
static const sap_fit_record *keep(const sap_fit *asked, const sap_fit *fit, const char *why)
{
    const sap_model *model = fit->model;
    const sap_recorder whole =
        asked->subgroup ? sap_within(asked->out, asked->subgroup->heading.name, NULL) : asked->out;
    const char *caution = why ? sap_format(fit->arena, "the fallback %s%s was used because %s", model->name,
                                           model->log_transform ? ", on the log scale," : "", why)
                              : NULL;
    keep_rows(fit, whole, caution);
    if (asked->model->fallback)
        sap_record_noted(whole, SAP_STAT_FALLBACK, why != NULL, caution);

    sap_fit_record record = fit->record;
    record.key = whole.key;
    record.is_hidden = asked->record.is_hidden;
    record.title = asked->record.title;
    if (why)
        record.reason = record.failed
                            ? sap_format(fit->arena, "%s; %s failed: %s", why, model->name, record.reason)
                            : why;
    return sap_results_add_fit(whole.store, &record);
}

static void report_failure(const sap_fit *fit, const sap_fit_record *record)
{
    sap_log *log = fit->sample.trial->log;
    const char *what = sap_describe_key(fit->arena, &record->key);
    if (sap_failure_is_foreseen(fit->output, &record->key))
        sap_log_info(log, SAP_PLACE_OF(fit->output), "%s gave no estimate, as the plan foresees: %s", what,
                     record->reason);
    else if (fit->subgroup && fit->model->why_no_subgroups)
        sap_log_warning(log, SAP_PLACE_OF(fit->output), "%s gave no estimate: %s", what, record->reason);
    else
        sap_log_error(
            log, SAP_EXIT_INCOMPLETE, SAP_PLACE_OF(fit->output),
            "%s gave no estimate: %s. A `fallback:`, or an output with `when: failed(...)`, can provide "
            "for this",
            what, record->reason);
}

/* Of a model written with `if`, takes the branch that its conditions choose, and says which. */
static void choose_branch(sap_fit *fit, sap_case this)
{
    sap_trial *t = fit->sample.trial;
    const sap_model *whole = fit->model;
    this.endpoint = fit->endpoint;
    size_t branch = 0;
    for (; branch < whole->alternatives.count; branch++) {
        const sap_condition *when = whole->alternatives.items[branch].chosen_when;
        const sap_code answer = when->holds(t, &this);
        sap_notices_flush(t, &fit->output->heading);
        if (answer == SAP_YES)
            break;
        if (answer == SAP_MISSING && !fit->subgroup)
            sap_fit_warn(fit, "a branch of the model is passed over because %s is missing", when->text);
    }
    if (branch < whole->alternatives.count)
        fit->model = &whole->alternatives.items[branch];
    if (fit->subgroup)
        return;
    sap_record(fit->out, SAP_STAT_BRANCH, (double)branch + 1);
    if (fit->model != whole)
        sap_fit_remark(fit, sap_format(fit->arena, "The model was chosen because %s.",
                                       sap_condition_words(fit->model->chosen_when)));
}

const sap_fit_record *sap_carry_out(const sap_fit *asked, const sap_case *this, const sap_missing *missing)
{
    const sap_mark mark = sap_arena_mark(asked->arena);
    sap_fit chosen = *asked;
    if (asked->model->alternatives.count)
        choose_branch(&chosen, *this);
    if (chosen.model->rivals.count)
        sap_choose_best(&chosen, attempt);

    sap_arena rows = {0};
    sap_fit fit = attempt_in_case(&chosen, chosen.model, this, missing, &rows);
    const char *why = NULL;
    for (const char *reason; (reason = reason_to_fall_back(&fit, *this));) {
        why = sap_with_note(fit.arena, why, reason);
        fit = attempt_in_case(&chosen, fit.model->fallback, this, missing, &rows);
    }

    sap_caution_fit(&fit);
    sap_judge_contrasts(fit.out.store, 0, fit.record.is_ratio, fit.benefit);
    sap_judge_margins(&fit, 0);
    const sap_fit_record *record = keep(&chosen, &fit, why);
    if (record->failed && !record->is_hidden && !sap_log_stopped(fit.sample.trial->log))
        report_failure(&fit, record);
    sap_arena_free(&rows);
    sap_arena_release(asked->arena, mark);
    return record;
}
