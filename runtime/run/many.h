/* Many trials of one job, shared between threads: a rehearsal's, or a value's resamples. */
#ifndef SAP_RUN_MANY_H
#define SAP_RUN_MANY_H

#include "run/steps.h"

typedef struct {
    const sap_job *job;
    uint64_t count;
    size_t threads;
    sap_progress *progress; /* may be NULL */
    const char *doing;

    /* Is given a trial without data, with one thread and a log that nobody hears, which lasts for the call.
     */
    void (*run)(void *context, sap_trial *t, size_t number, size_t worker);
    void *context;
} sap_many_trials;

void sap_run_many(sap_arena *arena, const sap_many_trials *many);

#endif
