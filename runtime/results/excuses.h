/* Between two releases: the rows and the wording that are put down to the release, and not counted. */
#ifndef SAP_RESULTS_EXCUSES_H
#define SAP_RESULTS_EXCUSES_H

#include "results/compare.h"

typedef struct sap_output_statistic sap_output_statistic;

typedef struct {
    const sap_comparison_options *options;
    SAP_VECTOR(sap_output_statistic) statistics;
    sap_text wording;
} sap_excuses;

sap_excuses sap_excuses_new(sap_arena *arena, const sap_comparison_options *options,
                            const sap_results_file *earlier);

/* Each notes what it excuses. The first is for a row that only the later release has, the second for two rows
 * whose values agree. */
bool sap_excuse_row(sap_excuses *excuses, const sap_results_row *row);
bool sap_excuse_wording(sap_excuses *excuses, const sap_results_row *old, const sap_results_row *new);

const char *sap_excuses_text(const sap_excuses *excuses);

#endif
