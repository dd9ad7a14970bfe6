#include "analysis/missing/replicates.h"

#include "analysis/missing/deltas.h"
#include "base/log.h"
#include "base/parallel.h"
#include "base/progress.h"
#include "stats/core/random.h"

/* The fits at one delta. */
typedef struct {
    double delta;
    sap_fit first;
    sap_imputed_rows *each;
} series;

typedef struct {
    const sap_fit *fit;
    const sap_missing *missing;
    const sap_replicates *replicates;
    SAP_VECTOR(series) series;
    sap_arena *kept; /* one for each worker */
} study;

/* The fit works in the sample's arena. Its rows and its tests are in `rows`. */
static sap_fit fit_completed(const study *s, const sap_completion *completion, double delta, size_t number,
                             sap_arena *rows)
{
    sap_fit own = *s->fit;
    own.arena = completion->sample.arena;
    own = sap_fit_apart(&own, sap_shifted(s->fit, s->missing, completion, delta), rows);
    own.seed = sap_key_number(own.seed, number);
    own.kept_tests = SAP_NEW(rows, sap_kept_tests, 1);
    own.kept_tests->arena = rows;
    sap_fit_run(&own);
    return own;
}

/* The first fit has said whatever the data call for, so the others have a log that nobody reads.
 * Its rows are also the ones to trace. */
static sap_trial *silenced(const sap_trial *trial, sap_arena *rows, sap_arena *work)
{
    sap_trial *copy = SAP_COPY(rows, sap_trial, trial, 1);
    copy->arena = rows;
    copy->scratch = work;
    copy->log = SAP_COPY(rows, sap_log, (&(sap_log){.arena = rows, .quiet = true}), 1);
    copy->threads = 1;
    copy->progress = NULL;
    copy->trail = NULL;
    return copy;
}

static void run_later(void *context, size_t task, size_t worker)
{
    const study *s = context;
    const size_t number = task + 1;
    sap_arena work = {0}, rows = {0}, *kept = &s->kept[worker];
    sap_progress_say(s->fit->sample.trial->progress, s->fit->output->heading.name, number,
                     s->replicates->count);
    sap_completion completion = s->replicates->complete(s->replicates->context, number, &work);
    completion.sample.trial = silenced(s->fit->sample.trial, &rows, &work);
    const sap_log *log = completion.sample.trial->log;
    SAP_EACH(at, s->series) {
        const char *failure = completion.failure;
        if (!failure) {
            const sap_fit done = fit_completed(s, &completion, at->delta, number, &rows);
            at->each[number] = sap_imputed_rows_of(kept, &done, at->first.out.store);
            failure = sap_log_stopped(log) ? log->entries.items[log->entries.count - 1].message : NULL;
        }
        if (failure) {
            at->each[number] = sap_imputed_rows_of(kept, NULL, at->first.out.store);
            at->each[number].why_not = sap_format(kept, "%s", failure);
        }
    }
    sap_arena_free(&work);
    sap_arena_free(&rows);
}

static void run_first(study *s, sap_completion completion, sap_arena *rows)
{
    sap_arena *arena = s->fit->arena;
    const sap_numbers deltas = s->missing->delta.count ? s->missing->delta : (sap_numbers){1, &(double){0}};
    SAP_EACH(delta, deltas) {
        series at = {*delta, fit_completed(s, &completion, *delta, 0, rows),
                     SAP_NEW(arena, sap_imputed_rows, s->replicates->count)};
        at.each[0] = sap_imputed_rows_of(arena, &at.first, at.first.out.store);
        SAP_PUSH(arena, s->series, at);
        completion.sample.trial = silenced(completion.sample.trial, rows, arena);
    }
}

static void pool(sap_fit *fit, const study *s, sap_arena *rows)
{
    const sap_results **pooled = SAP_NEW(fit->arena, const sap_results *, s->series.count);
    /* A summary has no column for the count. */
    const size_t imputed = s->replicates->imputed;
    const char *note = fit->model->describes && imputed ? sap_format(fit->arena, "%zu value%s imputed",
                                                                     imputed, imputed == 1 ? " is" : "s are")
                                                        : NULL;
    sap_fit own = *fit;
    own.record = s->series.items[0].first.record;
    /* What the method says of its own standard errors is not true of the jackknife's. */
    if (s->replicates->rule == SAP_BY_JACKKNIFE)
        own.record.remarks = fit->record.remarks;
    own.record.fitted = own.record.residuals = (sap_numbers){0};
    for (size_t i = 0; i < s->series.count; i++) {
        const series *at = &s->series.items[i];
        pooled[i] = own.out.store =
            s->missing->delta.count ? sap_results_new(rows, fit->sample.trial->log) : fit->out.store;
        sap_record_imputed(&own, s->replicates->rule, at->first.out.store, at->each, s->replicates->count);
        sap_record_noted(own.out, SAP_STAT_IMPUTED, (double)imputed, note);
    }
    fit->record = own.record;
    sap_record_deltas(fit, s->missing, pooled);
}

void sap_fit_replicates(sap_fit *fit, const sap_missing *missing, const sap_replicates *replicates)
{
    const sap_completion first = replicates->complete(replicates->context, 0, fit->arena);
    if (first.failure) {
        sap_withhold_deltas(fit, missing, first.failure);
        return;
    }
    const size_t threads = fit->sample.trial->threads, workers = sap_workers(threads, replicates->count - 1);
    study s = {fit, missing, replicates, .kept = SAP_NEW(fit->arena, sap_arena, workers)};
    sap_arena rows = {0};
    sap_tell_of_deltas(fit, missing, &first);
    run_first(&s, first, &rows);
    if (!sap_log_stopped(fit->sample.trial->log)) {
        sap_parallel(threads, replicates->count - 1, run_later, &s);
        pool(fit, &s, &rows);
    }
    for (size_t worker = 0; worker < workers; worker++)
        sap_arena_free(&s.kept[worker]);
    sap_arena_free(&rows);
}
