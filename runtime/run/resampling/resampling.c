#include "run/resampling/resampling.h"

#include "analysis/sample.h"
#include "run/many.h"
#include "run/resampling/schemes.h"
#include "stats/core/descriptive.h"
#include "stats/core/resamples.h"

/* Shells show no number. */
enum { DRAWS_FOR_SHELLS = 2 };

static const double TAIL = 0.025, MISSING_WITHOUT_WARNING = 0.01;

typedef struct {
    sap_job job;
    sap_scheme scheme;
    uint64_t seed;
    double *values;
} study;

typedef struct {
    sap_numbers sorted; /* of those that gave a value */
    size_t missing;
    const char *why; /* the first of those gave none; may be NULL */
} outcome;

/* A resample depends only on the seed and its number. */
static void run_resample(void *context, sap_trial *t, size_t number, size_t worker)
{
    (void)worker;
    const study *s = context;
    const uint64_t seed = sap_key_number(s->seed, number);
    sap_random random = sap_random_stream(seed);
    t->seed = sap_key_text(seed, "analysis");
    s->scheme.fill(&s->scheme, t, &random);
    sap_run_steps(&s->job, t, NULL);
    const sap_result *row =
        sap_results_get(t->results, (sap_key){.output = s->scheme.value->heading.name}, SAP_STAT_VALUE);
    s->values[number] = row && !sap_log_stopped(t->log) ? row->value : NAN;
}

/* Runs it again, to hear it. */
static const char *why_missing(study *s, sap_arena *arena, size_t number)
{
    sap_arena scratch = {0};
    sap_log log = {.arena = arena, .quiet = true};
    sap_trial *t = sap_new_trial(&s->job, &log, &scratch);
    run_resample(s, t, number, 0);
    sap_arena_free(&scratch);
    SAP_EACH(entry, log.entries)
        if (entry->severity == SAP_LOG_ERROR)
            return entry->message;
    return NULL;
}

static outcome run_all(const sap_job *job, sap_trial *t, sap_scheme scheme, const char *name, size_t count)
{
    const char *value = scheme.value->heading.name;
    /* The catalogue declares READS_SEED for this. */
    study s = {*job, scheme, sap_key_text(sap_key_text(t->seed, value), name),
               SAP_NEW(t->scratch, double, count)};
    s.job.needed = scheme.remade;
    s.job.is_resample = true;
    sap_run_many(t->scratch,
                 &(sap_many_trials){&s.job, count, t->threads, t->progress, value, run_resample, &s});
    outcome found = {0};
    for (size_t i = 0; i < count; i++) {
        if (!isnan(s.values[i]))
            s.values[found.sorted.count++] = s.values[i];
        else if (!found.missing++ && !t->mask)
            found.why = why_missing(&s, t->scratch, i);
    }
    sap_sort_numbers(s.values, found.sorted.count);
    found.sorted.items = s.values;
    return found;
}

static void record_missing(sap_trial *t, const sap_value *value, sap_recorder out, sap_stat stat,
                           outcome found)
{
    const size_t count = found.missing + found.sorted.count;
    const char *note =
        sap_format(t->scratch, "%zu of the %zu %s gave no value, and are left out", found.missing, count,
                   stat == SAP_STAT_RESAMPLES_MISSING ? "resamples" : "permutations");
    sap_record_noted(out, stat, (double)found.missing, found.missing ? note : NULL);
    if ((double)found.missing > MISSING_WITHOUT_WARNING * (double)count)
        sap_log_warning(t->log, SAP_PLACE_OF(value), "for `%s`, %s%s%s", value->heading.name, note,
                        found.why ? "; the first said: " : "", found.why ? found.why : "");
}

/* `like` has the class and the decimals. */
static void record(sap_trial *t, sap_result like, sap_stat stat, sap_sampled figure)
{
    like.note = !isnan(figure.value) ? NULL
                : isnan(like.value)  ? "the value is missing"
                                     : "too few resamples gave a value";
    like.key.stat = sap_stats[stat].name;
    like.value = figure.value;
    sap_results_copy(t->results, &like);
    const sap_recorder out = {t->results,
                              {.output = like.key.output, .level = like.key.stat},
                              like.rounding,
                              .class = SAP_AS_FIGURES};
    sap_record_or(out, SAP_STAT_MONTE_CARLO_SE, figure.error, like.note);
}

static size_t draws_for(const sap_job *job, const sap_draws *asked)
{
    return job->settings->shells ? DRAWS_FOR_SHELLS : (size_t)asked->count;
}

static void warn_of_lone_units(sap_trial *t, const sap_value *value, const sap_units *units)
{
    bool is_alone = false;
    for (size_t i = 1; i < units->strata.count; i++)
        is_alone |= units->strata.items[i].count == 1;
    if (is_alone)
        sap_log_warning(t->log, SAP_PLACE_OF(value),
                        "for `%s`, %s has one %s to draw, so the limits are too narrow", value->heading.name,
                        units->is_within_arms ? "an arm" : "the trial",
                        value->resampling->limits.cluster ? "cluster" : "subject");
}

static void add_limits(const sap_job *job, sap_trial *t, size_t step, sap_result seen)
{
    const sap_scheme scheme = sap_bootstrap_scheme(t, step);
    const sap_value *value = scheme.value;
    if (sap_log_stopped(t->log))
        return;
    warn_of_lone_units(t, value, &scheme.units);
    const size_t count = draws_for(job, &value->resampling->limits);
    const outcome found = isnan(seen.value) ? (outcome){0} : run_all(job, t, scheme, "bootstrap", count);
    const sap_numbers x = found.sorted;
    seen.class = seen.class == SAP_AS_COUNT ? SAP_AS_ESTIMATE : seen.class;
    record(t, seen, SAP_STAT_LOWER, sap_resampled_quantile(x.items, x.count, TAIL));
    record(t, seen, SAP_STAT_UPPER, sap_resampled_quantile(x.items, x.count, 1 - TAIL));
    seen.class = SAP_AS_ESTIMATE;
    record(t, seen, SAP_STAT_SE, sap_resampled_sd(x.items, x.count));
    const sap_recorder out = {t->results, .key.output = value->heading.name};
    record_missing(t, value, out, SAP_STAT_RESAMPLES_MISSING, found);
    sap_record(out, SAP_STAT_WITHIN_ARMS, scheme.units.is_within_arms);
}

static void add_test(const sap_job *job, sap_trial *t, size_t step, sap_result seen)
{
    const sap_scheme scheme = sap_permutation_scheme(t, step);
    const sap_value *value = scheme.value;
    if (sap_log_stopped(t->log))
        return;
    const size_t count = draws_for(job, &value->resampling->test);
    const outcome found = isnan(seen.value) ? (outcome){0} : run_all(job, t, scheme, "rerandomise", count);
    seen.class = SAP_AS_P;
    record(t, seen, SAP_STAT_P, sap_permutation_p(found.sorted.items, found.sorted.count, seen.value));
    record_missing(t, value, (sap_recorder){t->results, .key.output = value->heading.name},
                   SAP_STAT_PERMUTATIONS_MISSING, found);
}

void sap_resample(const sap_job *job, sap_trial *t, size_t step)
{
    const sap_value *value = job->plan->steps.items[step].value;
    const sap_result *seen =
        sap_results_get(t->results, (sap_key){.output = value->heading.name}, SAP_STAT_VALUE);
    const sap_mark mark = sap_arena_mark(t->scratch);
    if (value->resampling->limits.count && !sap_log_stopped(t->log))
        add_limits(job, t, step, *seen);
    if (value->resampling->test.count && !sap_log_stopped(t->log))
        add_test(job, t, step, *seen);
    sap_arena_release(t->scratch, mark);
}
