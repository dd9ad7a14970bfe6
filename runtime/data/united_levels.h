/* The levels of an appended variable. */
#ifndef SAP_DATA_UNITED_LEVELS_H
#define SAP_DATA_UNITED_LEVELS_H

#include "sap/trial.h"

/* Gives the column the levels of all the parts. Returns each part's codes in those. */
const sap_code *const *sap_unite_levels(sap_trial *t, const sap_variable *variable, sap_column *column);

#endif
