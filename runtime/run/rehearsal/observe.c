#include "run/rehearsal/observe.h"

#include "results/external.h"

typedef struct {
    sap_tallies *tallies;
    const sap_trial *t;
    sap_tally_place place;
} observer;

static void observe(observer *o, sap_key key, const char *measure, sap_tally_kind kind, double value)
{
    key.stat = measure;
    o->place.observation++;
    sap_tallies_add(o->tallies, &key, kind, o->place, value);
}

static void observe_estimate(observer *o, const sap_result *estimate)
{
    observe(o, estimate->key, sap_stats[estimate->stat].rehearsed, SAP_TALLY_SPREAD, estimate->value);
    const sap_result *truth = sap_results_get(o->t->results, estimate->key, SAP_STAT_TRUTH);
    if (!truth || estimate->stat != SAP_STAT_ESTIMATE)
        return;
    observe(o, estimate->key, "error", SAP_TALLY_SPREAD, estimate->value - truth->value);
    const sap_result *lower = sap_results_get(o->t->results, estimate->key, SAP_STAT_LOWER),
                     *upper = sap_results_get(o->t->results, estimate->key, SAP_STAT_UPPER);
    if (!lower || !upper || isnan(lower->value) || isnan(upper->value) || isnan(truth->value))
        return;
    const bool covers = (lower->value <= truth->value || sap_nearly_equal(lower->value, truth->value)) &&
                        (upper->value >= truth->value || sap_nearly_equal(upper->value, truth->value));
    observe(o, estimate->key, "coverage", SAP_TALLY_FREQUENCY, covers);
}

/* A test that could not be made is not significant. */
static void observe_row(observer *o, const sap_result *row)
{
    const sap_stat_entry *entry = &sap_stats[row->stat];
    const double alpha = o->t->settings->comparison.alphas.items[0];
    if (entry->role == SAP_IS_ESTIMATE)
        observe_estimate(o, row);
    else if (entry->role != SAP_IS_P)
        observe(o, row->key, entry->rehearsed, SAP_TALLY_FREQUENCY, row->value == 1);
    else if (*row->key.model)
        observe(o, row->key, entry->rehearsed, SAP_TALLY_FREQUENCY, sap_is_significant(row->value, alpha));
}

static void observe_fits(observer *o, const sap_output *output)
{
    for (size_t i = 0; i < sap_results_fit_count(o->t->results); i++) {
        const sap_fit_record *fit = sap_results_fit_at(o->t->results, i);
        if (sap_same(fit->key.output, output->heading.name))
            observe(o, fit->key, "failed", SAP_TALLY_FREQUENCY, fit->failed);
    }
}

static void observe_output(observer *o, const sap_output *output)
{
    const sap_key whole = {.output = output->heading.name};
    const sap_result_range rows = sap_results_of(o->t->results, whole.output);
    size_t skipped = 0, results = 0, hypotheses = 0, rejected = 0;
    for (size_t i = rows.begin; i < rows.end; i++) {
        const sap_result *result = sap_results_at(o->t->results, i);
        const sap_key *key = &result->key;
        if (sap_stats[result->stat].rehearsed)
            observe_row(o, result);
        hypotheses += result->stat == SAP_STAT_REJECTED;
        rejected += result->stat == SAP_STAT_REJECTED && result->value == 1;
        skipped += result->stat == SAP_STAT_SKIPPED;
        results += result->stat != SAP_STAT_SKIPPED && sap_stats[result->stat].role != SAP_IS_LOSS;
        if (result->stat == SAP_STAT_SKIPPED && (*key->population || *key->endpoint || *key->by))
            observe(o, *key, "ran", SAP_TALLY_ABSENCE, 1);
    }
    if (hypotheses) {
        observe(o, whole, "any_rejected", SAP_TALLY_FREQUENCY, rejected > 0);
        observe(o, whole, "all_rejected", SAP_TALLY_FREQUENCY, rejected == hypotheses);
    }
    if (output->when || sap_is_external(output))
        observe(o, whole, "ran", SAP_TALLY_FREQUENCY, !skipped || results);
    observe_fits(o, output);
}

static void observe_step(observer *o, const sap_step *step)
{
    const sap_key key = {.output = sap_step_name(step)};
    if (step->output) {
        observe_output(o, step->output);
        return;
    }
    const sap_result *result =
        sap_results_get(o->t->results, key, step->check ? SAP_STAT_FAILURES : SAP_STAT_VALUE);
    if (result && step->check)
        observe(o, key, "check_failed", SAP_TALLY_FREQUENCY, result->value > 0);
    else if (result && result->class == SAP_AS_YESNO)
        observe(o, key, "yes", SAP_TALLY_FREQUENCY, result->value);
    else if (result && result->class < SAP_AS_DATE)
        observe(o, key, "value", SAP_TALLY_SPREAD, result->value);
    const sap_result *p = sap_results_get(o->t->results, key, SAP_STAT_P);
    if (p)
        observe(o, key, sap_stats[SAP_STAT_P].rehearsed, SAP_TALLY_FREQUENCY,
                sap_is_significant(p->value, o->t->settings->comparison.alphas.items[0]));
}

static const char *last_error(const sap_log *log)
{
    const sap_log_entry *last = NULL;
    SAP_EACH(entry, log->entries)
        if (entry->severity == SAP_LOG_ERROR)
            last = entry;
    if (!last)
        return "";
    sap_log_entry plain = *last;
    plain.severity = SAP_LOG_INFO;
    return sap_log_line(log->arena, &plain);
}

void sap_observe_trial(sap_tallies *tallies, const sap_job *job, const sap_trial *t, uint64_t number)
{
    if (sap_log_stopped(t->log)) {
        sap_tallies_stop(tallies, (sap_stop){number, t->log->status, last_error(t->log)}, 1);
        return;
    }
    tallies->completed++;
    tallies->incomplete += t->log->status == SAP_EXIT_INCOMPLETE;
    observer o = {tallies, t, {.trial = number}};
    for (; o.place.step < job->plan->steps.count; o.place.step++) {
        const sap_step *step = &job->plan->steps.items[o.place.step];
        if (job->needed[o.place.step] && sap_step_name(step))
            observe_step(&o, step);
    }
}
