/* --trace and --why: a run of only what is asked about, which prints its answer and writes no folder. */
#ifndef SAP_RUN_TRAIL_TRAIL_H
#define SAP_RUN_TRAIL_TRAIL_H

#include "run/steps.h"

/* The step that the call asks about. NULL if the plan has none, which is logged. */
const sap_step *sap_step_asked(sap_log *log, const sap_plan *plan, const sap_settings *settings);

sap_exit sap_follow_trail(const sap_job *job, sap_log *log, sap_arena *scratch, const char *data);

#endif
