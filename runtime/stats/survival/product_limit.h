/* The product-limit estimate of a survival curve (Kaplan and Meier 1958), with Greenwood's variance and
 * Brookmeyer and Crowley's (1982) limits for its quantiles. Times that the language holds equal are tied, and
 * a subject censored at an event's time is at risk of it. */
#ifndef SAP_STATS_SURVIVAL_PRODUCT_LIMIT_H
#define SAP_STATS_SURVIVAL_PRODUCT_LIMIT_H

#include "sap/survival.h"
#include "stats/core/test_result.h"
#include "stats/survival/risk_sets.h"

/* One for each distinct time, of an event or of censoring. */
typedef struct {
    double time;
    size_t at_risk, events, censored;
    size_t competing; /* of the censored */
    double survival;  /* just after it */
    double greenwood; /* the variance of log survival */
} sap_survival_step;

typedef struct {
    size_t count;
    const sap_survival_step *items;
    sap_numbers entries; /* rising; none without delayed entry */
} sap_survival_curve;

/* Of all the rows, whatever their strata. */
sap_survival_curve sap_product_limit(sap_arena *arena, const sap_follow_up *follow_up);

/* The place of the first step that is not before the time; `count` if there is none. */
size_t sap_step_from(sap_survival_curve curve, double time);

/* The curve at any time: `at_risk` counts those at risk then, and `events` and `censored` are 0.
 * Survival is NaN past the last follow-up, unless it has reached 0. */
sap_survival_step sap_survival_at(sap_survival_curve curve, double time);

typedef struct {
    double estimate, lower, upper;
} sap_survival_estimate;

/* `z` is the normal critical value. Limits are cut to [0, 1], and are NaN at a survival of 0 or 1. */
sap_survival_estimate sap_survival_limits(sap_survival_step step, sap_survival_interval interval, double z);

/* The time by which the fraction `p` have had the event. What the curve does not reach is NaN. */
sap_survival_estimate sap_survival_quantile(sap_survival_curve curve, double p,
                                            sap_survival_interval interval, double z, sap_flat_end flat_end);

/* The area under the curve up to `tau`, with its Greenwood-type standard error (Klein and Moeschberger 2003,
 * section 4.5). NaN where the curve is not known that far. */
sap_effect sap_restricted_mean_of(sap_survival_curve curve, double tau);

#endif
