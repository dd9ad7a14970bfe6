/* A multiplicity procedure, however nested, as one sequence of families: each is tested only if every
 * hypothesis of those before it is rejected. */
#ifndef SAP_ANALYSIS_MULTIPLICITY_PROCEDURE_H
#define SAP_ANALYSIS_MULTIPLICITY_PROCEDURE_H

#include "sap/multiplicity.h"

/* None is a sequence, and each has its `hypotheses`. */
typedef SAP_VECTOR(sap_procedure) sap_stages;

sap_stages sap_stages_of(sap_arena *arena, const sap_procedure *procedure);

/* Bits of sap_direction; none in a blinded run, whose contrasts may be the inverse of the plan's. */
unsigned sap_hypothesis_direction(const sap_trial *t, const sap_value *hypothesis);

#endif
