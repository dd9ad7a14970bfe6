/* Synthetic data, from a plan's `simulate` blocks and its declarations. */
#ifndef SAP_DATA_SYNTHETIC_SIMULATE_H
#define SAP_DATA_SYNTHETIC_SIMULATE_H

#include "sap/simulate.h"

/* Fills what sap_load would, in memory. The same seed gives the same data. */
void sap_simulate(sap_trial *t, uint64_t seed);

/* How the plan draws the variable; NULL if its declaration alone must do. */
const sap_draw *sap_draw_of(const sap_variable *variable);

#endif
