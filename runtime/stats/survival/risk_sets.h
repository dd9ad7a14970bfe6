/* Censored times in strata, ordered so that each risk set is the one before it and some more. */
#ifndef SAP_STATS_SURVIVAL_RISK_SETS_H
#define SAP_STATS_SURVIVAL_RISK_SETS_H

#include "sap/arena.h"
#include "sap/value.h"

/* Nothing is missing. */
typedef struct {
    size_t count;
    const double *times;
    const sap_code *events;
    const size_t *strata; /* numbered from 0 */
    size_t stratum_count;
} sap_follow_up;

/* One time at which a stratum has events. Those at risk are rows[first] up to rows[end]; those from
 * rows[joined] on were not at risk at its later event times, and those from rows[failed] on fail now. */
typedef struct {
    double time;
    size_t first, joined, failed, end;
} sap_risk_set;

/* Stratum by stratum, from the latest time to the earliest. Times that the language holds equal are tied.
 * Rows that leave before their stratum's first event are in no set. */
typedef struct {
    size_t count;
    const sap_risk_set *items;
    const size_t *rows;
} sap_risk_sets;

sap_risk_sets sap_risk_sets_of(sap_arena *arena, const sap_follow_up *follow_up);

#endif
