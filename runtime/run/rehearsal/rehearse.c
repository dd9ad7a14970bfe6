#include "run/rehearsal/rehearsal.h"

#include "base/parallel.h"
#include "run/many.h"
#include "run/publish.h"
#include "run/rehearsal/observe.h"
#include "run/synthetic.h"
#include "stats/core/random.h"

#include <string.h>

typedef struct {
    sap_arena lasting;
    sap_tallies tallies;
    char apart[64]; /* keeps two workers off one cache line */
} worker;

typedef struct {
    const sap_job *job;
    uint64_t first;
    worker *workers;
} rehearsal;

/* A trial depends only on the seed and its number. */
static void run_trial(void *context, sap_trial *t, size_t task, size_t worker_number)
{
    const rehearsal *r = context;
    const uint64_t number = r->first + task, seed = sap_key_number(r->job->settings->seed, number);
    t->seed = sap_key_text(seed, "analysis");
    sap_simulate_trial(r->job, t, seed);
    sap_run_steps(r->job, t, NULL);
    sap_observe_trial(&r->workers[worker_number].tallies, r->job, t, number);
}

static sap_tallies run_share(const sap_job *job, sap_arena *arena)
{
    const sap_settings *s = job->settings;
    rehearsal r = {.job = job};
    sap_many_trials many = {job,          s->rehearsals, s->threads, sap_progress_start(arena),
                            "rehearsing", run_trial,     &r};
    if (s->shards) {
        r.first = s->rehearsals * (s->shard - 1) / s->shards;
        many.count = s->rehearsals * s->shard / s->shards - r.first;
    }
    const size_t workers = sap_workers(s->threads, many.count);
    r.workers = SAP_NEW(arena, worker, workers);
    for (worker *w = r.workers; w < r.workers + workers; w++)
        w->tallies = sap_tallies_new(&w->lasting);
    sap_run_many(arena, &many);
    sap_progress_stop(many.progress);

    sap_tallies tallies = sap_tallies_new(arena);
    for (worker *w = r.workers; w < r.workers + workers; w++) {
        sap_tallies_join(&tallies, &w->tallies);
        sap_arena_free(&w->lasting);
    }
    return tallies;
}

static sap_exit publish_shard(sap_log *log, const sap_settings *settings, const sap_tallies *tallies,
                              json_t *manifest)
{
    json_object_set_new(manifest, "kind", json_string("shard"));
    json_object_set_new(manifest, "shard",
                        json_pack("[II]", (json_int_t)settings->shard, (json_int_t)settings->shards));
    json_t *json = sap_tallies_to_json(tallies);
    const char *text = sap_json_print(log->arena, json, JSON_COMPACT);
    json_decref(json);
    sap_folder folder = sap_folder_begin(log, settings->out, &sap_output_folder);
    sap_folder_add(&folder, SAP_SHARD_FILE, text, strlen(text));
    return sap_publish(&folder, manifest);
}

static void add_label(sap_arena *arena, json_t *labels, const char *name, const char *label)
{
    if (!sap_is_empty(name) && label)
        json_object_set_new(labels, name, sap_json_text(arena, label));
}

/* By the names that results use. `sapc merge` writes the report without the plan. */
static json_t *labels_of(sap_arena *arena, const sap_plan *plan)
{
    json_t *labels = json_object();
    SAP_EACH(step, plan->steps) {
        const sap_heading *heading = sap_step_heading(step);
        if (step->variable)
            add_label(arena, labels, step->variable->reference, heading->label);
        else if (!step->dataset)
            add_label(arena, labels, heading->name, heading->label);
    }
    SAP_EACH(output, plan->outputs)
        SAP_EACH(population, (*output)->populations)
            add_label(arena, labels, population->name, population->label);
    return labels;
}

static json_t *describe(const sap_job *job, sap_arena *arena)
{
    json_t *manifest = sap_manifest_new(arena, job->plan, job->settings, "rehearsal");
    sap_manifest_add_data(arena, manifest, NULL, (sap_inputs){0}, true);
    json_object_set_new(manifest, "labels", labels_of(arena, job->plan));
    sap_arena scratch = {0};
    sap_log quiet = {.arena = arena, .quiet = true};
    sap_trial *t = sap_new_trial(job, &quiet, &scratch);
    sap_answer_early(job, t);
    sap_manifest_add_answers(arena, manifest, t->answers);
    sap_arena_free(&scratch);
    return manifest;
}

sap_exit sap_rehearse(const sap_job *job, sap_log *log)
{
    const sap_settings *settings = job->settings;
    json_t *manifest = describe(job, log->arena);
    const sap_tallies tallies = run_share(job, log->arena);
    const sap_exit status =
        settings->shards ? publish_shard(log, settings, &tallies, manifest)
                         : sap_publish_rehearsal(log, &tallies, manifest, settings->out, settings->time);
    json_decref(manifest);
    return status;
}
