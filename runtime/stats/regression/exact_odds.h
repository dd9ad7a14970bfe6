/* Exact inference on an odds ratio that is common to several 2x2 tables, given their margins (Gart 1970;
 * Hirji, Tsiatis and Mehta 1989 for the median unbiased estimate). */
#ifndef SAP_STATS_REGRESSION_EXACT_ODDS_H
#define SAP_STATS_REGRESSION_EXACT_ODDS_H

#include "sap/arena.h"

#include <stdbool.h>

/* The second arm's odds are divided by the first's. */
typedef struct {
    size_t subjects[2], events[2];
} sap_stratum_counts;

typedef struct {
    double estimate, lower, upper, p; /* all NaN if the margins allow only one outcome */
    bool at_edge;                     /* the estimate is median unbiased, and a limit is 0 or infinite */
} sap_exact_odds;

/* Each limit leaves (1 - confidence) / 2; p sums the outcomes no more likely than the one seen. */
sap_exact_odds sap_exact_odds_ratio(sap_arena *arena, const sap_stratum_counts *strata, size_t count,
                                    double confidence);

#endif
