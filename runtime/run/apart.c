#include "run/apart.h"

#include "base/parallel.h"
#include "data/walk.h"

struct sap_apart {
    const sap_step *step;
    sap_arena arena;
    sap_log log;
    sap_answers answers;
    sap_results *results;
};

typedef struct {
    const sap_trial *trial;
    sap_apart *const *outputs;
} batch;

sap_apart *sap_set_apart(sap_trial *t, const sap_step *step)
{
    sap_apart *own = SAP_NEW(t->arena, sap_apart, 1);
    *own = (sap_apart){step, .log = {&own->arena, .quiet = true},
                       .answers = {t->answers->given, .is_draft = true}};
    return own;
}

static void compute(void *context, size_t task, size_t worker)
{
    (void)worker;
    const batch *all = context;
    sap_apart *own = all->outputs[task];
    sap_arena scratch = {0};
    sap_trial t = *all->trial;
    t.arena = &own->arena;
    t.scratch = &scratch;
    t.log = &own->log;
    t.answers = &own->answers;
    t.results = own->results = sap_results_after(t.results, t.arena, t.log);
    sap_progress_say(t.progress, own->step->output->heading.name, (size_t)(own->step - t.plan->steps.items),
                     t.plan->steps.count);
    sap_run_step(&t, own->step);
    sap_arena_free(&scratch);
}

void sap_compute_apart(sap_trial *t, sap_apart *const *outputs, size_t count)
{
    sap_order_searched(t);
    batch all = {t, outputs};
    sap_parallel(t->threads, count, compute, &all);
    for (size_t i = 0; i < count; i++)
        sap_arena_adopt(t->arena, &outputs[i]->arena);
}

void sap_take_in(sap_trial *t, const sap_apart *output)
{
    SAP_EACH(used, output->answers.used)
        sap_put_on_record(t, *used);
    SAP_EACH(entry, output->log.entries)
        sap_log_repeat(t->log, entry, output->log.status);
    sap_results_take(t->results, output->results);
}
