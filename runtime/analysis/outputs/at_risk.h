/* Who could have had the events of a slice: the denominators of `events`, and the rows of its tests. */
#ifndef SAP_ANALYSIS_OUTPUTS_AT_RISK_H
#define SAP_ANALYSIS_OUTPUTS_AT_RISK_H

#include "analysis/arms.h"
#include "sap/events.h"

typedef struct {
    sap_arms arms; /* of the events */
    const size_t *subjects;
    const double *exposure;   /* NULL without `exposure:` */
    const size_t *unmeasured; /* subjects or spells whose exposure is missing */
} sap_denominators;

typedef struct {
    SAP_LIST(sap_denominators) groupings;

    /* A unit is a subject or, with `at_risk:`, a subject on one treatment. */
    sap_sample units;
    sap_variables treatments;    /* as the units see them */
    const size_t *unit_of_event; /* SIZE_MAX where the subject had no spell of that treatment */
} sap_at_risk;

/* The population's treatments, as those at risk have them. False, having stopped the run, if the options do
 * not say who is at risk. */
bool sap_at_risk_treatments(const sap_slice *slice, const sap_output *output,
                            const sap_events_options *options, sap_variables *treatments);

/* Fills all but `treatments`, which is given. False if the data stop the run. */
bool sap_find_at_risk(const sap_slice *slice, const sap_output *output, const sap_events_options *options,
                      sap_at_risk *found);

#endif
