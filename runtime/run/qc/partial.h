/* What is said of a file that holds only some of a run's results. */
#ifndef SAP_RUN_QC_PARTIAL_H
#define SAP_RUN_QC_PARTIAL_H

#include "run/qc/qc.h"

#include <jansson.h>

/* How much of what the run's tables print is `claimed`, and which outputs have the rest. */
void sap_add_coverage(sap_text *text, const sap_qc_side *run, const bool *claimed);

/* If an exported script wrote the file: adds a line for each sign that it is not entire, or is of other
 * inputs or decisions than the run's. Returns how many there are. `manifest` may be NULL. */
size_t sap_judge_script(sap_text *text, const sap_results_file *file, const json_t *manifest);

#endif
