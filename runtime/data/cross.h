/* cross(a, b, ...), where the data decide the levels of a part. */
#ifndef SAP_DATA_CROSS_H
#define SAP_DATA_CROSS_H

#include "sap/trial.h"

/* Fills the column, and gives it every combination of its parts' levels. */
void sap_make_crossed(sap_trial *t, const sap_variable *variable);

#endif
