/* The rows of an `external`, whose keys the plan does not know: a text in a selection may be any of them. */
#ifndef SAP_RESULTS_EXTERNAL_H
#define SAP_RESULTS_EXTERNAL_H

#include "results/store.h"
#include "sap/external.h"
#include "sap/text.h"

static inline bool sap_is_external(const sap_output *output)
{
    return output && sap_same(output->kind, "external");
}

static inline const char *sap_external_file(const sap_output *output)
{
    return ((const sap_external_options *)output->options)->source->file;
}

/* For a display: with each text that is a population, an endpoint or a model of the rows taken as that. */
const sap_selection *sap_as_displayed(const sap_results *store, sap_arena *arena,
                                      const sap_selection *selection);

/* Made-up rows, for shells and synthetic data: one for each that the plan selects, and the arms' contrasts.
 */
sap_results *sap_stand_in_results(const sap_trial *t, const sap_output *output);
const char *sap_stand_in_results_name(sap_arena *arena, const sap_output *output);

#endif
