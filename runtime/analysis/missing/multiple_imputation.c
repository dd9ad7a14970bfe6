/* Imputes, fits and pools. Each imputation has a seed of its own, so threads may take them in any order. */
#include "analysis/missing/imputation_rows.h"
#include "analysis/missing/imputation_table.h"
#include "base/log.h"
#include "base/parallel.h"
#include "stats/core/random.h"

typedef struct {
    const sap_fit *fit;
    sap_imputation_table table;
    sap_imputer imputer;
    const sap_results *first; /* the rows of the first fit */
    sap_imputed_rows *each;
    sap_arena *kept; /* one for each worker */
} study;

/* Why there is no completed dataset, or NULL. */
static const char *failure_of(sap_arena *arena, const study *s, const sap_imputation *imputation)
{
    if (imputation->status <= SAP_IMPUTED_BEYOND_DATA)
        return NULL;
    return sap_format(arena, "`%s` cannot be imputed: %s", sap_imputed_name(&s->table, imputation->variable),
                      imputation->status == SAP_IMPUTATION_TOO_FEW
                          ? "too few values are observed for the number of predictors"
                          : "no value is observed in an arm, or in a part of one that the model tells apart");
}

static sap_imputation impute(sap_arena *arena, const study *s, size_t number)
{
    return sap_impute(arena, &s->imputer, sap_key_number(sap_key_text(s->fit->seed, "imputation"), number));
}

/* The fit works in the sample's arena. Its rows and its tests are in that of `tests`. */
static sap_fit fit_completed(const study *s, sap_sample sample, sap_kept_tests *tests, size_t number)
{
    sap_fit own = *s->fit;
    own.arena = sample.arena;
    own = sap_fit_apart(&own, sample, tests->arena);
    own.seed = sap_key_number(own.seed, number);
    own.kept_tests = tests;
    sap_fit_run(&own);
    return own;
}

/* The first fit has said whatever the data call for, so the others have a log of their own that nobody reads.
 */
static void run_later_imputation(void *context, size_t task, size_t worker)
{
    const study *s = context;
    const size_t number = task + 1;
    sap_arena work = {0}, rows = {0}, *kept = &s->kept[worker];
    sap_log log = {.arena = &rows, .quiet = true};
    sap_trial trial = *s->fit->sample.trial;
    trial.arena = &rows;
    trial.scratch = &work;
    trial.log = &log;
    trial.threads = 1;

    const sap_imputation imputation = impute(&work, s, number);
    const char *failure = failure_of(kept, s, &imputation);
    if (!failure) {
        sap_sample sample = sap_completed_sample(&s->table, imputation.values, &work);
        sample.trial = &trial;
        sap_kept_tests tests = {.arena = &rows};
        const sap_fit done = fit_completed(s, sample, &tests, number);
        if (sap_log_stopped(&log))
            failure = sap_format(kept, "%s", log.entries.items[log.entries.count - 1].message);
        else
            s->each[number] = sap_imputed_rows_of(kept, &done, s->first);
    }
    if (failure) {
        s->each[number] = sap_imputed_rows_of(kept, NULL, s->first);
        s->each[number].why_not = failure;
    }
    sap_arena_free(&work);
    sap_arena_free(&rows);
}

static void run_and_pool(sap_fit *fit, study *s, const sap_fit *first, size_t count)
{
    const size_t threads = fit->sample.trial->threads, workers = sap_workers(threads, count - 1);
    s->first = first->out.store;
    s->each = SAP_NEW(fit->arena, sap_imputed_rows, count);
    s->kept = SAP_NEW(fit->arena, sap_arena, workers);
    s->each[0] = sap_imputed_rows_of(fit->arena, first, s->first);
    sap_parallel(threads, count - 1, run_later_imputation, s);

    fit->record = first->record;
    fit->record.fitted = fit->record.residuals = (sap_numbers){0};
    sap_record_imputed(fit, s->first, s->each, count);
    for (size_t worker = 0; worker < workers; worker++)
        sap_arena_free(&s->kept[worker]);
}

static void remark_on(sap_fit *fit, const study *s, const sap_imputation *first, int count)
{
    const size_t rows = sap_imputed_row_count(&s->table);
    sap_record(fit->out, SAP_STAT_IMPUTED, (double)rows);
    sap_fit_remark(
        fit,
        sap_format(fit->arena,
                   "Missing values are imputed %d times, and the fits pooled by Rubin's rules; counts of "
                   "events and variance parameters are means over the imputations.",
                   count));
    if (first->status == SAP_IMPUTED_BEYOND_DATA)
        sap_fit_remark(fit, sap_format(fit->arena,
                                       "`%s` is imputed for a level of a predictor at which it is never "
                                       "observed; that level is given no effect of its own.",
                                       sap_imputed_name(&s->table, first->variable)));
    SAP_EACH(column, s->imputer.order)
        if (s->imputer.redundant[*column])
            sap_fit_remark(
                fit, sap_format(fit->arena,
                                "Where `%s` is a function of other variables, it does not predict them.",
                                sap_imputed_name(&s->table, *column)));
}

static bool has_one_row_a_visit(sap_fit *fit, const sap_missing *missing)
{
    bool *repeated = SAP_NEW(fit->arena, bool, fit->sample.count);
    for (size_t row = 1; !missing->order && row < fit->sample.count; row++)
        repeated[row] = fit->sample.subjects[row] == fit->sample.subjects[row - 1];
    return sap_fit_require_none(fit, repeated, fit->endpoint,
                                "needs an `order:` to be imputed, since there are several rows");
}

static void warn_of_missing_counts(sap_fit *fit)
{
    const size_t rows =
        sap_sample_drop_missing(&fit->sample, fit->endpoint, sap_sample_keep_all(&fit->sample));
    if (!rows || fit->subgroup)
        return;
    sap_fit_remark(fit, "Counts are not imputed, so rows without the endpoint are left out.");
    sap_log_warning(fit->sample.trial->log, SAP_PLACE_OF(fit->output),
                    "in %s, counts are not imputed, which leaves out %zu row%s without the endpoint",
                    sap_describe_key(fit->arena, &fit->out.key), rows, sap_plural(rows));
}

void sap_multiple_imputation(sap_fit *fit, const sap_missing *missing)
{
    sap_visits visits;
    if (!has_one_row_a_visit(fit, missing) || !sap_visits_of(fit, missing, &visits))
        return;
    if (sap_endpoint_is_count(fit))
        warn_of_missing_counts(fit);
    study s = {.fit = fit, .table = sap_imputation_table_of(fit, missing, visits)};
    s.imputer = sap_plan_imputation(fit->arena, &s.table.model);

    sap_arena rows = {0};
    sap_kept_tests tests = {.arena = &rows};
    const sap_imputation imputation = impute(fit->arena, &s, 0);
    const char *failure = failure_of(fit->arena, &s, &imputation);
    if (failure) {
        sap_fit_withhold(fit, failure);
    } else {
        const sap_fit first =
            fit_completed(&s, sap_completed_sample(&s.table, imputation.values, fit->arena), &tests, 0);
        if (!sap_log_stopped(fit->sample.trial->log))
            run_and_pool(fit, &s, &first, (size_t)missing->imputations);
        remark_on(fit, &s, &imputation, missing->imputations);
    }
    sap_arena_free(&rows);
}
