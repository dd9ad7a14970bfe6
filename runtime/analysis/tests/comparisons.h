/* What the methods without covariates share: their arms, and the rows of a test. */
#ifndef SAP_ANALYSIS_TESTS_COMPARISONS_H
#define SAP_ANALYSIS_TESTS_COMPARISONS_H

#include "analysis/arms.h"
#include "analysis/fit.h"
#include "stats/core/matrix.h"
#include "stats/core/test_result.h"

typedef struct {
    sap_fit *fit;
    sap_arms arms;
    const size_t *sizes;
    sap_contrasts contrasts;
} sap_compared;

/* Also records each arm's `n`. */
sap_compared sap_compare_arms(sap_fit *fit);

sap_recorder sap_arm_rows(const sap_compared *c, size_t arm);
sap_recorder sap_contrast_rows(const sap_compared *c, sap_contrast contrast);

/* Why the contrast, or the test of all arms, has nothing to compare; else NULL. */
const char *sap_empty_arm(const sap_compared *c, sap_contrast contrast);
const char *sap_too_few_arms(const sap_compared *c);

/* `why` is the note of whatever is not estimable. A `df` is recorded for a chi-square. */
void sap_record_z_test(sap_recorder out, sap_test_result test, const char *why);
void sap_record_chi_square(sap_recorder out, sap_test_result test, const char *why);
void sap_record_overall_test(sap_recorder out, sap_test_result test, const char *why);

/* An estimate whose limits are not Wald's. Under `transform: log` it is a ratio. */
void sap_record_interval(const sap_fit *fit, sap_recorder out, double estimate, sap_limits limits,
                         const char *why);

/* Names the effect, or under `transform: log` its ratio. */
void sap_name_effect(sap_fit *fit, const char *difference, const char *ratio);

/* The `p` of an exact test, which is NaN past its limit of work: the fit has then failed. */
void sap_record_exact_p(sap_fit *fit, sap_recorder out, double p);

/* Fisher's test of a table without empty rows or columns, as `stat`. Past its limit the fit has failed. */
double sap_record_fisher(sap_fit *fit, sap_recorder out, sap_stat stat, sap_matrix counts, const char *note);

#endif
