#include "run/many.h"

#include "base/parallel.h"

typedef struct {
    sap_arena trial, scratch;
    char apart[64]; /* keeps two workers off one cache line */
} workspace;

typedef struct {
    const sap_many_trials *many;
    workspace *each;
} crew;

static void run_one(void *context, size_t number, size_t worker)
{
    const crew *all = context;
    const sap_many_trials *many = all->many;
    workspace *own = &all->each[worker];
    if (worker == 0)
        sap_progress_say(many->progress, many->doing, number, many->count);
    sap_log log = {.arena = &own->trial, .quiet = true};
    sap_trial *t = sap_new_trial(many->job, &log, &own->scratch);
    t->threads = 1;
    many->run(many->context, t, number, worker);
    sap_arena_release(&own->trial, (sap_mark){0});
    sap_arena_release(&own->scratch, (sap_mark){0});
}

void sap_run_many(sap_arena *arena, const sap_many_trials *many)
{
    const size_t workers = sap_workers(many->threads, many->count);
    crew all = {many, SAP_NEW(arena, workspace, workers)};
    sap_parallel(many->threads, many->count, run_one, &all);
    for (workspace *own = all.each; own < all.each + workers; own++) {
        sap_arena_free(&own->trial);
        sap_arena_free(&own->scratch);
    }
}
