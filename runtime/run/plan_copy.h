/* plan/ in the output folder: the plan's files as they were, placed so that their includes find each other.
 */
#ifndef SAP_RUN_PLAN_COPY_H
#define SAP_RUN_PLAN_COPY_H

#include "run/folder.h"
#include "run/json.h"
#include "sap/plan.h"

/* Also gives each of the manifest's plan files the name of its `copy`. */
void sap_publish_plan(sap_folder *folder, const sap_plan *plan, json_t *manifest);

#endif
