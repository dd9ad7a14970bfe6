/* Synthetic data for `category(order: ...)`, where each level must have one value of the other column. */
#ifndef SAP_DATA_SYNTHETIC_ORDERED_H
#define SAP_DATA_SYNTHETIC_ORDERED_H

#include "sap/trial.h"

/* Once both columns are drawn: one that the plan leaves to chance is made to follow the other. */
void sap_match_levels_to_order(sap_trial *t, const sap_variable *variable);

#endif
