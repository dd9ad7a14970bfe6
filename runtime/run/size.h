/* A measurement that is declared a category by a slip has thousands of levels. Crossed with another, or
 * compared in pairs, it would fill the memory before anything could be said. */
#ifndef SAP_RUN_SIZE_H
#define SAP_RUN_SIZE_H

#include "sap/output.h"

/* False, with an error in the log, if the step's output would have more cells than anybody could read. */
bool sap_output_has_room(sap_trial *t, const sap_step *step);

#endif
