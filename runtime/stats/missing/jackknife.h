#ifndef SAP_STATS_MISSING_JACKKNIFE_H
#define SAP_STATS_MISSING_JACKKNIFE_H

#include "stats/core/matrix.h"

/* `estimates` has a row for each subject that was left out. A NaN among them gives NaN. */
sap_matrix sap_jackknife_covariance(sap_arena *arena, sap_matrix estimates);

#endif
