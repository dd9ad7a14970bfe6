/* The rows that every Bayesian method gives of an effect. */
#ifndef SAP_ANALYSIS_BAYESIAN_EFFECT_H
#define SAP_ANALYSIS_BAYESIAN_EFFECT_H

#include "analysis/fit.h"
#include "stats/bayesian/law.h"
#include "stats/core/test_result.h"

/* Says so in the fit's record, so that its limits are headed as credible. */
void sap_mark_posterior(sap_fit *fit, const char *remark);

/* Equal-tailed. Where a law may be NULL, as here, it is that of something not estimable. */
sap_limits sap_credible_limits(const sap_fit *fit, const sap_law *law);

/* In these, the law of a fit that gives ratios is of the log. `why_not` is why there is none. */
void sap_record_thresholds(const sap_fit *fit, sap_recorder out, const sap_law *law, sap_numbers thresholds,
                           const char *why_not);
void sap_record_probability_better(const sap_fit *fit, sap_recorder out, const sap_law *law,
                                   const char *why_not);
void sap_record_accept_curve(const sap_fit *fit, sap_recorder out, const sap_law *law);

#endif
