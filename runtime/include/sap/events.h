/* The output `events`: subjects who had an event, by nested terms. */
#ifndef SAP_EVENTS_H
#define SAP_EVENTS_H

#include "sap/analysis.h"

/* The level under which an event without a term is counted. */
#define SAP_MISSING_TERM "(missing)"

typedef struct {
    const sap_dataset *data;
    sap_variables terms;
    bool unseen; /* every level of a term has rows, although no event has it */
    const sap_variable *worst;
    const sap_variable *exposure; /* of the subjects, or of the spells */
    double per;
    const sap_dataset *at_risk; /* spells of treatment, for events by treatment at onset */
    const sap_variable *at_risk_treatment;
    sap_models test;
    sap_comparison comparison;
    sap_events_layout layout;
    sap_combinations combine;
    enum { SAP_SHARE_OF_AT_RISK, SAP_SHARE_OF_PARENT } denominator;
} sap_events_options;

void sap_events(sap_trial *t, const sap_output *output, const sap_events_options *options);
void sap_events_display(sap_report *report, const sap_output *output, const sap_events_options *options);

#endif
