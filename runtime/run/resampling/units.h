/* What is drawn or permuted: subjects, or clusters of them, within strata. Nothing here depends on which arm
 * is which, so a masked run draws the same. */
#ifndef SAP_RUN_RESAMPLING_UNITS_H
#define SAP_RUN_RESAMPLING_UNITS_H

#include "sap/trial.h"

typedef SAP_VECTOR(uint32_t) sap_places;

typedef struct {
    SAP_VECTOR(sap_places) members; /* the subjects of each unit */
    SAP_VECTOR(sap_places) strata;  /* the units of each stratum */
    bool is_within_arms;
} sap_units;

/* Both work in the trial's scratch. Data that do not suit the design stop the run. */
sap_units sap_units_to_draw(sap_trial *t, const sap_value *value);
sap_units sap_units_to_permute(sap_trial *t, const sap_value *value); /* only subjects who have an arm */

#endif
