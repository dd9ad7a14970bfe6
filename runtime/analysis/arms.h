/* The groups by which rows are described: the arms of a treatment, or everybody as one. */
#ifndef SAP_ANALYSIS_ARMS_H
#define SAP_ANALYSIS_ARMS_H

#include "analysis/sample.h"
#include "sap/analysis.h"

typedef struct {
    sap_strings names;
    const sap_code *of_row;
} sap_arms;

/* With no treatment, the one group `Total`. */
sap_arms sap_arms_of(const sap_sample *sample, const sap_variable *treatment);

/* Those of each treatment that has levels, then `Total`. The `untreated` are in no arm of the other
 * treatments: their code there is SAP_MISSING. */
typedef SAP_LIST(sap_arms) sap_groupings;
sap_groupings sap_groupings_of(const sap_sample *sample, sap_variables treatments, const char *untreated);

/* The same, with a group for each combination before `Total`. A blinded run has none: the arms that one holds
 * would tell which they are. */
sap_groupings sap_with_combined(const sap_sample *sample, sap_groupings groupings, sap_combinations combine);

/* Those of a summary or a table of events; of any other output, none. */
sap_combinations sap_combinations_of(const sap_output *output);

/* For each arm, the subjects who have a row in it. A row may lack its treatment. */
size_t *sap_subjects_by_arm(const sap_sample *sample, sap_arms arms);

/* For each arm, a copy of its values that are not missing, in the rows' order. */
typedef struct {
    size_t count, missing;
    double *items;
} sap_arm_values;
sap_arm_values *sap_values_by_arm(const sap_sample *sample, sap_arms arms, const double *values);

/* The rows `subjects` of the slice's population. Where treatment varies within a subject, `spells` says who
 * was in each arm. */
void sap_record_subjects(const sap_slice *slice, sap_variables treatments, const sap_dataset *spells,
                         const char *untreated);
void sap_record_combined_subjects(const sap_slice *slice, sap_variables treatments, const sap_dataset *spells,
                                  const char *untreated, sap_combinations combine);

#endif
