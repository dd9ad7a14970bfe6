/* `limits: profile`. Each does nothing unless the estimates have a profile. */
#ifndef SAP_ANALYSIS_REGRESSION_PROFILE_H
#define SAP_ANALYSIS_REGRESSION_PROFILE_H

#include "analysis/regression/regression.h"

/* Replaces the limits and tests of a contrast, a combination of design.full, that has Wald's. */
void sap_profile_contrast(const sap_regression *r, sap_recorder out, const double *contrast);

/* Replaces Wald's statistic and p-value by the likelihood ratio's, and the note if there are none. */
void sap_profile_test(const sap_regression *r, sap_joint_test *test, const char **note);

#endif
