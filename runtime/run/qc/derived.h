/* Whose values differ between the derived/ files of two folders. */
#ifndef SAP_RUN_QC_DERIVED_H
#define SAP_RUN_QC_DERIVED_H

#include "results/file.h"

/* `name` is within both folders. Adds nothing, and returns false, if no value differs. */
bool sap_compare_derived(sap_text *text, const char *old_folder, const char *new_folder, const char *name,
                         sap_tolerance tolerance);

#endif
