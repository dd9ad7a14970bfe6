/* `margin:`. A method gives the test that its limits invert; the verdict is read from the limits. */
#ifndef SAP_ANALYSIS_MARGIN_H
#define SAP_ANALYSIS_MARGIN_H

#include "analysis/fit.h"

/* Tests that the true contrast is `value`, on the scale of `estimate`: a t, or with infinite `df` a z, which
 * is positive if the estimate is above that. */
typedef struct {
    double (*statistic)(double value, const void *context);
    const void *context;
    double df;
    const char *why_not; /* where that is NaN */
} sap_value_test;

/* NULL if the margin can be held against this fit. */
const char *sap_why_margin_is_not_judged(const sap_fit *fit);

/* Adds p_margin, if the analysis has a margin. */
void sap_record_margin_test(const sap_fit *fit, sap_recorder out, sap_value_test test);

/* Adds margin_met to each contrast among the store's rows from `first` on, if the analysis has a margin. */
void sap_judge_margins(const sap_fit *fit, size_t first);

#endif
