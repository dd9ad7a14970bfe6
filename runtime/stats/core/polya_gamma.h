#ifndef SAP_STATS_CORE_POLYA_GAMMA_H
#define SAP_STATS_CORE_POLYA_GAMMA_H

#include "stats/core/random.h"

/* A draw from PG(1, log_odds). Given it as a weight, a yes/no counts as the normal value (y - 1/2) / weight
 * of its log odds (Polson, Scott and Windle 2013). */
double sap_random_polya_gamma(sap_random *r, double log_odds);

#endif
