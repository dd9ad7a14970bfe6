/* What two manifests say of the cause of a difference. */
#ifndef SAP_RUN_QC_CAUSES_H
#define SAP_RUN_QC_CAUSES_H

#include "results/compare.h"
#include "run/json.h"

typedef struct {
    const char *text;                      /* a sentence for each part */
    const char *old_release, *new_release; /* both NULL unless they differ */
    bool same_plan; /* with the same answers and options, so far as both runs used them */
    bool same_data;
    bool same_outputs; /* --only is the same */
} sap_causes;

/* `data`, or NULL, is the folder of the data that the new run has just read. It speaks for a blinded run,
 * whose manifest has no plain hashes. Without both manifests, nothing is known to be the same. */
sap_causes sap_find_causes(sap_arena *arena, const json_t *old, const json_t *new, const char *data);

#endif
