/* Outputs computed side by side. Each has its own results, log and memory, which the trial takes in the
 * plan's order, so no file depends on which finished first. */
#ifndef SAP_RUN_APART_H
#define SAP_RUN_APART_H

#include "run/steps.h"

typedef struct sap_apart sap_apart;

sap_apart *sap_set_apart(sap_trial *t, const sap_step *step);

/* All that they need must be in the trial. */
void sap_compute_apart(sap_trial *t, sap_apart *const *outputs, size_t count);

void sap_take_in(sap_trial *t, const sap_apart *output);

#endif
