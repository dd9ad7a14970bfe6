/* The output folder's files, and the comparison that may follow it. */
#ifndef SAP_RUN_PUBLISH_H
#define SAP_RUN_PUBLISH_H

#include "run/folder.h"
#include "run/manifest.h"

extern const sap_folder_kind sap_output_folder;

/* Those that the manifest lists, and itself; none for NULL. */
sap_written_files sap_files_of_run(sap_arena *arena, const json_t *manifest);

/* The hashes and the program's name, for a report. They last as long as the manifest. */
sap_report_facts sap_facts_of(sap_arena *arena, const json_t *manifest, int64_t time);

/* Adds log.txt and the manifest, puts the folder in place and says so. Returns the run's exit status. */
sap_exit sap_publish(sap_folder *folder, json_t *manifest);

#endif
