/* Whether a folder, and the data and program that made it, are as its manifest says. */
#ifndef SAP_RUN_QC_VERIFY_H
#define SAP_RUN_QC_VERIFY_H

#include "base/log.h"
#include "run/json.h"

/* Adds a line for each file of the run that has been edited or removed, and returns how many. With `only`, it
 * looks at the file of that name alone. */
size_t sap_list_edited_files(sap_text *text, const char *folder, const json_t *manifest, const char *only);

/* All but the folder may be NULL. */
typedef struct {
    const char *folder, *data, *program, *key;
} sap_verification;

/* Prints what it finds. Returns SAP_EXIT_DIFFERENT if anything is not as the manifest says. */
sap_exit sap_verify(sap_log *log, const sap_verification *given);

#endif
