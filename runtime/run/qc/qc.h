/* Quality control, for `sapc diff` and --golden: the results of two runs, all that their reports show, and
 * what their manifests and derived data say of the cause of a difference. */
#ifndef SAP_RUN_QC_QC_H
#define SAP_RUN_QC_QC_H

#include "base/arguments.h"
#include "results/compare.h"

typedef struct {
    const char *tolerance, *alpha;
    bool partial;
} sap_qc_arguments;

bool sap_take_qc_option(sap_arguments *arguments, sap_qc_arguments *written);
sap_comparison_options sap_read_qc_options(sap_log *log, const sap_qc_arguments *written);

typedef struct {
    sap_results_file results;
    const char *folder; /* where its manifest would be; NULL for a file of another name than results.csv */
    bool is_folder;     /* was named, and not only its results */

    /* Of a run that has just ended. */
    const char *data; /* the folder that it read */
    bool is_part;     /* it had --only */
} sap_qc_side;

/* `path` is an output folder or a results file. False, with an error in the log, if it cannot be read. */
bool sap_qc_read(sap_log *log, const char *path, sap_qc_side *side);

/* Prints the differences. Returns SAP_EXIT_DIFFERENT if there are any, or if nothing was compared. */
sap_exit sap_qc_compare(sap_log *log, const sap_qc_side *old, const sap_qc_side *new,
                        const sap_comparison_options *options);

#endif
