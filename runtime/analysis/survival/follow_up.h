/* A time-to-event endpoint as the numerics take it, and what every method says of its entries and competing
 * events. */
#ifndef SAP_ANALYSIS_SURVIVAL_FOLLOW_UP_H
#define SAP_ANALYSIS_SURVIVAL_FOLLOW_UP_H

#include "analysis/arms.h"
#include "analysis/fit.h"
#include "stats/survival/product_limit.h"

#define SAP_OVERLAP "has spells at risk that overlap"
#define SAP_PAST_FOLLOW_UP "past the last follow-up"
#define SAP_COMPETING_AS_CENSORED                                                                 \
    "competing events are taken as censoring, which overstates the risk; `cumulative_incidence` " \
    "allows for them"

sap_follow_up sap_follow_up_of(const sap_sample *sample, const sap_variable *endpoint, sap_variables strata);

/* A spell that the subject's next one carries on does not end in censoring. */
sap_survival_curve sap_curve_of(const sap_sample *sample, const sap_variable *endpoint);

/* The rows of each arm, with the sample's overlays. */
sap_sample *sap_arm_samples(const sap_sample *sample, sap_arms arms);

/* Marks the rows that begin before another of their subject's has ended. None without `entry:`. */
const bool *sap_overlapping_rows(const sap_sample *sample, const sap_variable *endpoint);

/* Lets a subject have several rows if the endpoint has `entry:`. Call it once any clustering is settled.
 * False, having stopped the run, if they overlap. */
bool sap_accept_spells(sap_fit *fit);

/* Whether any row still ends in one: a strategy may have made them all events, or censored them. */
bool sap_has_competing(const sap_trial *t, const sap_variable *endpoint);

/* Where the endpoint has competing events: for a method of hazards, and for one of survival. */
void sap_say_cause_specific(sap_fit *fit);
void sap_warn_of_competing(sap_fit *fit);

/* Records `n`, in subjects, and `events`. Returns the curve's totals. */
sap_survival_step sap_record_events(sap_recorder out, const sap_sample *arm, sap_survival_curve curve);

#endif
