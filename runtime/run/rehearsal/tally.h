/* What a rehearsal has seen so far. Everything is a count or an exact sum, so that tallies from any threads
 * or shards, joined in any order, give the same answer to the last bit. */
#ifndef SAP_RUN_REHEARSAL_TALLY_H
#define SAP_RUN_REHEARSAL_TALLY_H

#include "results/store.h"
#include "run/json.h"
#include "stats/core/exact_sum.h"

typedef enum {
    SAP_TALLY_FREQUENCY, /* how often something holds, of the trials in which it was seen */
    SAP_TALLY_ABSENCE,   /* how often something was not seen, of all the trials */
    SAP_TALLY_SPREAD,    /* a number's mean and SD, over the trials in which it is finite */
} sap_tally_kind;

/* Where a tally was first met, which orders the results. */
typedef struct {
    uint64_t step, trial, observation;
} sap_tally_place;

typedef struct {
    sap_tally_kind kind;
    sap_tally_place place;
    uint64_t count, hits;
    double least, greatest;
    sap_exact_sum sum, squares;
} sap_tally;

/* The earliest trial that the data or a check stopped. */
typedef struct {
    uint64_t trial;
    sap_exit status;
    const char *message;
} sap_stop;

typedef struct {
    sap_arena *arena;
    sap_results *keys; /* row i has the key of tally i, with the measure as its `stat` */
    SAP_VECTOR(sap_tally *) tallies;
    uint64_t completed, incomplete,
        stopped; /* `incomplete` are those completed that would have exit status 4 */
    sap_stop first_stop;
} sap_tallies;

sap_tallies sap_tallies_new(sap_arena *arena);
void sap_tallies_add(sap_tallies *tallies, const sap_key *key, sap_tally_kind kind, sap_tally_place place,
                     double value);
void sap_tallies_stop(sap_tallies *tallies, sap_stop stop, uint64_t count);
void sap_tallies_join(sap_tallies *tallies, const sap_tallies *other);

/* The tallies' positions, in the plan's order. */
const size_t *sap_tallies_order(const sap_tallies *tallies);

json_t *sap_tallies_to_json(const sap_tallies *tallies);

/* Joins what sap_tallies_to_json wrote. False if it is something else. */
bool sap_tallies_join_json(sap_tallies *tallies, json_t *json);

#endif
