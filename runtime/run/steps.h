/* One trial in memory: made ready, given its data, then taken through the plan's steps. */
#ifndef SAP_RUN_STEPS_H
#define SAP_RUN_STEPS_H

#include "base/progress.h"
#include "run/answers.h"
#include "run/settings.h"

/* What all the trials of one call share. */
typedef struct {
    const sap_plan *plan;
    const sap_settings *settings;
    sap_givens given;
    const bool *needed; /* for each step */
    sap_mask_key key;
    const sap_step *asked; /* by --trace or --why */
    bool is_resample;      /* its values are not resampled in their turn */
} sap_job;

/* False if the answers or --only do not fit the plan, which is logged. */
bool sap_prepare_job(sap_log *log, const sap_plan *plan, const sap_settings *settings, sap_job *job);

/* A trial without data, in the log's arena. */
sap_trial *sap_new_trial(const sap_job *job, sap_log *log, sap_arena *scratch);

void sap_run_step(sap_trial *t, const sap_step *step);
void sap_run_derivations(sap_trial *t, sap_variables variables); /* in one pass */
const sap_heading *sap_step_heading(const sap_step *step);

/* Stops early if the log says so. `progress` may be NULL. */
void sap_run_steps(const sap_job *job, sap_trial *t, sap_progress *progress);

/* For each of the plan's outputs, whether the job runs it. */
const bool *sap_outputs_run(sap_arena *arena, const sap_job *job);

/* That of its output, check or reported value, under which its results go; else NULL. */
const char *sap_step_name(const sap_step *step);

/* Whether the plan has an output, value or check of that name that the job does not run. */
bool sap_job_leaves_out(const sap_job *job, const char *name);

#endif
