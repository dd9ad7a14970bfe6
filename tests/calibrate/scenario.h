/* A case as a plan: a simulated trial in which the case's assumptions hold, and two analyses of it. `tested`
 * has the case's features. `reference` is the same model alone, on the outcomes as they were before anything
 * was lost. The inputs are `effect`, `scale` (of the trial's size), `truth_1` and `truth_2`. */
#ifndef CALIBRATE_SCENARIO_H
#define CALIBRATE_SCENARIO_H

#include "calibrate/factors.h"

typedef enum { OUTCOME_NUMBER, OUTCOME_COUNT, OUTCOME_ORDINAL, OUTCOME_YESNO, OUTCOME_TIME } outcome;

typedef struct {
    sap_text text;
    const level *of[FACTORS];
    unsigned features;
    outcome outcome;
    int sites, visits; /* 0 if there are none */
    bool is_crossover;
    bool has_large_groups;
    bool has_log_risk; /* a yes/no outcome is drawn on the log scale, and not the logit */
} scenario;

static inline bool has(const scenario *s, unsigned features)
{
    return s->features & features;
}

static inline bool is_rate(const scenario *s)
{
    return s->outcome == OUTCOME_COUNT || s->outcome == OUTCOME_TIME;
}

/* Counts and times are not imputed, so imputation is given a covariate to fill in their place. */
static inline bool loses_covariate(const scenario *s)
{
    return has(s, WITH_IMPUTATION) && is_rate(s);
}

void write_trial(scenario *s); /* up to the variables `outcome` and `whole_outcome` */
const char *write_plan(sap_arena *arena, const factor_table *factors, combination chosen);

#endif
