/* The sandwich covariance of Huber (1967) and White (1980), by clusters as in Liang and Zeger (1986). */
#ifndef SAP_STATS_REGRESSION_SANDWICH_H
#define SAP_STATS_REGRESSION_SANDWICH_H

#include "stats/core/tall.h"

/* scale * bread (sum of u u') bread, where u is the total of a cluster's rows of `scores`. `cluster_of`
 * numbers each row's cluster from 0; if it is NULL, each row is its own. */
sap_matrix sap_sandwich(sap_arena *arena, sap_matrix bread, sap_tall scores, const size_t *cluster_of,
                        size_t cluster_count, double scale);

#endif
