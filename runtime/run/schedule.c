/* The order of a trial's steps. It is the plan's, except that neighbouring derivations share a pass, and that
 * outputs which do not need one another are computed at once. Neither depends on the number of threads. */
#include "data/make.h"
#include "results/external.h"
#include "run/apart.h"
#include "run/blind.h"
#include "run/resampling/resampling.h"

/* Derivations that wait to be made in one pass. */
enum { MOST_WAITING = 32 };
typedef struct {
    size_t count;
    size_t steps[MOST_WAITING];
    const sap_variable *variables[MOST_WAITING];
} waiting;

typedef struct {
    const sap_job *job;
    sap_trial *t;
    waiting derivations;
    sap_withholding *withheld; /* of each step of a blinded run */
    sap_apart **ahead;         /* of each step: its output, if that was computed before its turn */
} schedule;

static void derive_waiting(sap_trial *t, waiting *w)
{
    if (w->count)
        sap_run_derivations(t, (sap_variables){w->count, w->variables});
    w->count = 0;
}

/* A step may join them, or pass them if it has nothing to say, provided that it needs none of them. */
static bool lets_wait(const waiting *w, const sap_step *step)
{
    const sap_variable *variable = step->variable;
    if (!variable || w->count == MOST_WAITING)
        return false;
    SAP_EACH(needed, step->needs)
        for (size_t i = 0; i < w->count; i++)
            if (*needed == w->steps[i])
                return false;
    if (sap_derives_with_others(variable))
        return !w->count || variable->dataset == w->variables[0]->dataset;
    return variable->origin == SAP_ORIGIN_READ || variable->origin == SAP_ORIGIN_INHERITED;
}

static void take_step(schedule *s, size_t i)
{
    sap_trial *t = s->t;
    const sap_step *step = &t->plan->steps.items[i];
    waiting *w = &s->derivations;
    if (!lets_wait(w, step))
        derive_waiting(t, w);
    sap_progress_say(t->progress, sap_step_heading(step)->name, i, t->plan->steps.count);
    if (t->mask) {
        sap_run_step_blind(t, i, s->withheld);
    } else if (s->ahead && s->ahead[i]) {
        sap_take_in(t, s->ahead[i]);
    } else if (step->variable && sap_derives_with_others(step->variable)) {
        w->steps[w->count] = i;
        w->variables[w->count++] = step->variable;
    } else {
        sap_run_step(t, step);
    }
    t->fates[i] = s->withheld && s->withheld[i].origin ? SAP_STEP_WITHHELD : SAP_STEP_RUN;
    if (step->value && step->value->resampling && !s->job->is_resample && t->fates[i] == SAP_STEP_RUN)
        sap_resample(s->job, t, i);
    /* Shells come from made-up data, whose faults mean nothing. */
    if (t->settings->shells && (step->check || step->output))
        t->log->status = SAP_EXIT_DONE;
}

static bool is_ready(const schedule *s, size_t i)
{
    SAP_EACH(needed, s->t->plan->steps.items[i].needs)
        if (!s->t->fates[*needed])
            return false;
    return s->job->needed[i] && !s->t->fates[i] && !s->ahead[i];
}

static bool gives_no_results(const sap_step *step)
{
    const sap_value *value = step->value;
    return value ? !value->resampling && (value->hidden || value->kind != SAP_VALUE_STATED)
                 : !step->check && !step->output;
}

static bool can_be_computed_apart(const sap_step *step)
{
    return step->output && step->output->compute && !sap_is_external(step->output);
}

/* Nothing passes a check, so that bad data stop a run early. */
static void compute_ahead(schedule *s, size_t first)
{
    sap_trial *t = s->t;
    SAP_VECTOR(sap_apart *) ready = {0};
    for (size_t i = first;
         i < t->plan->steps.count && !t->plan->steps.items[i].check && !sap_log_stopped(t->log); i++) {
        const sap_step *step = &t->plan->steps.items[i];
        if (gives_no_results(step) && is_ready(s, i)) {
            take_step(s, i);
        } else if (can_be_computed_apart(step) && is_ready(s, i)) {
            s->ahead[i] = sap_set_apart(t, step);
            SAP_PUSH(t->arena, ready, s->ahead[i]);
        }
    }
    derive_waiting(t, &s->derivations);
    if (!sap_log_stopped(t->log))
        sap_compute_apart(t, ready.items, ready.count);
}

void sap_run_steps(const sap_job *job, sap_trial *t, sap_progress *progress)
{
    const size_t count = job->plan->steps.count;
    if (job->settings->blinding && !t->mask)
        sap_mask_begin(t, job->settings->blinding, job->key);
    /* A mask and a trail change with each step, and made-up trials are run side by side already. */
    const bool looks_ahead = t->data && !job->is_resample && !t->mask && !t->trail;
    schedule s = {job, t, .withheld = t->mask ? SAP_NEW(t->arena, sap_withholding, count) : NULL,
                  .ahead = looks_ahead ? SAP_NEW(t->arena, sap_apart *, count) : NULL};
    t->progress = progress;
    t->fates = SAP_NEW(t->arena, sap_step_fate, count);
    for (size_t i = 0; i < count && !sap_log_stopped(t->log); i++) {
        if (looks_ahead && can_be_computed_apart(&job->plan->steps.items[i]) && is_ready(&s, i))
            compute_ahead(&s, i);
        if (job->needed[i] && !t->fates[i] && !sap_log_stopped(t->log))
            take_step(&s, i);
    }
    derive_waiting(t, &s.derivations);
    if (t->mask)
        sap_wear_mask(t, true);
}
