/* The rows of a listing: those of a population that `where:` keeps, whether or not they have a treatment. */
#ifndef SAP_ANALYSIS_OUTPUTS_LISTING_H
#define SAP_ANALYSIS_OUTPUTS_LISTING_H

#include "analysis/sample.h"
#include "sap/listing.h"

/* `unknown` counts the rows for which `where:` is missing. */
sap_sample sap_listed_rows(sap_trial *t, sap_arena *arena, const sap_output *output,
                           const sap_listing_options *options, const sap_population *population,
                           size_t *unknown);

#endif
