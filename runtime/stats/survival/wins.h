/* Compares every pair across two arms on one outcome after another, until one decides (Pocock and others
 * 2012), with the first-order variance of a two-sample U-statistic (Bebu and Lachin 2016). */
#ifndef SAP_STATS_SURVIVAL_WINS_H
#define SAP_STATS_SURVIVAL_WINS_H

#include "sap/arena.h"
#include "sap/value.h"

/* An outcome as whole numbers: row a is above row b just if rank[a] >= passed_at[b]. */
typedef struct {
    const int32_t *rank, *passed_at;
    bool lower_wins;
} sap_ranking;

/* A missing value is neither above nor below. `events` is NULL unless the values are censored times. `least`
 * is the least difference that counts, or 0 for any. */
sap_ranking sap_ranking_of(sap_arena *arena, const double *values, const sap_code *events, size_t count,
                           double least, bool lower_wins);

typedef SAP_LIST(sap_ranking) sap_rankings;
typedef SAP_VECTOR(size_t) sap_side; /* an arm's rows */

typedef struct {
    double wins, losses;
} sap_tally;

typedef struct {
    double pairs;
    sap_tally all;
    const sap_tally *by_outcome;
    sap_tally *by_row[2]; /* the same for the pairs of each row of either side */
    size_t counts[2];
} sap_wins;

/* The wins are those of `own`. */
sap_wins sap_count_wins(sap_arena *arena, sap_rankings outcomes, sap_side own, sap_side other);

/* The standard error of `of_wins` times the share of pairs won, less `of_losses` times the share lost. */
double sap_wins_se(const sap_wins *w, double of_wins, double of_losses);

#endif
