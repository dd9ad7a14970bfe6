/* Censored times in strata, ordered so that each risk set is the one before it and some more, less any rows
 * that had not yet entered. */
#ifndef SAP_STATS_SURVIVAL_RISK_SETS_H
#define SAP_STATS_SURVIVAL_RISK_SETS_H

#include "sap/arena.h"
#include "sap/value.h"

/* Nothing is missing. A row is at risk after its entry, and up to its time. */
typedef struct {
    size_t count;
    const double *times;
    const sap_code *events;
    const size_t *strata; /* numbered from 0 */
    size_t stratum_count;
    const double *entries; /* or NULL */
} sap_follow_up;

/* One time at which a stratum has events. Those at risk are rows[first] up to rows[end], but for any that are
 * gone; those from rows[joined] on were not at risk at its later event times, and those from rows[failed] on
 * fail now. A set that shares no row with the one before it has `joined` equal to `first`. */
typedef struct {
    double time;
    size_t first, joined, failed, end;
    size_t stratum;
    SAP_LIST(size_t) leaving; /* rows of the set before it that enter at or after this time */
} sap_risk_set;

/* Stratum by stratum, from the latest time to the earliest. Times that the language holds equal are tied.
 * Rows that are at risk of no event are in no set. */
typedef struct {
    size_t count;
    const sap_risk_set *items;
    const size_t *rows;
    const double *entries;
} sap_risk_sets;

/* A competing event counts as censoring. */
sap_risk_sets sap_risk_sets_of(sap_arena *arena, const sap_follow_up *follow_up);

static inline bool sap_is_before(double a, double b)
{
    return a < b && !sap_nearly_equal(a, b);
}

static inline bool sap_is_gone(sap_risk_sets sets, const sap_risk_set *set, size_t row)
{
    return sets.entries && !sap_is_before(sets.entries[row], set->time);
}

/* For each set, the total of the rows at risk. */
void sap_total_by_set(sap_risk_sets sets, const double *of_row, double *of_set);

/* For each row that is in a set, the total of the sets in which it is at risk. */
void sap_total_by_row(sap_risk_sets sets, const double *of_set, double *of_row);

/* Nelson and Aalen's estimate of the hazard that each row's stratum gathers while the row is at risk. */
double *sap_cumulative_hazards(sap_arena *arena, const sap_follow_up *follow_up);

#endif
