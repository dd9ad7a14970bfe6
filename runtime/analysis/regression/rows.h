/* The parts of the regression driver, for one another. */
#ifndef SAP_ANALYSIS_REGRESSION_ROWS_H
#define SAP_ANALYSIS_REGRESSION_ROWS_H

#include "analysis/regression/regression.h"

/* Fills the design and calls the estimator. */
void sap_regression_estimate(sap_regression *r, bool selecting);

/* Sets the powers of each fp(). Returns why it could not, or NULL. */
const char *sap_choose_powers(sap_regression *r);

/* Whether some contrast was estimated, and if none was, the first reason. */
typedef struct {
    bool has_estimate;
    const char *reason;
} sap_verdict;

void sap_note_verdict(sap_verdict *verdict, const char *why_not); /* NULL for a contrast that was estimated */
void sap_deliver_verdict(sap_fit *fit, const sap_verdict *verdict); /* fails the fit if none was */

size_t sap_subjects_in_cell(const sap_fit *fit, const sap_design_matrix *design, sap_cell cell);

/* The arms, contrasts and tests of one treatment, or of everybody if it is NULL. */
void sap_record_treatment(const sap_regression *r, const sap_predictor *treatment, sap_verdict *verdict);

void sap_record_with_se(sap_recorder out, sap_stat stat, sap_wald wald);
sap_wald sap_without_se(sap_wald wald, const char *why);

/* Returns why there is no test, or NULL. */
const char *sap_record_term_test(const sap_regression *r, sap_recorder out, sap_stat stat,
                                 const sap_design_term *term, const char *why_lone);

/* Coefficients, Type III tests and powers. */
void sap_record_terms(const sap_regression *r);

#endif
