/* The driver of every regression. A method gives it an estimator; it builds the design matrix, chooses the
 * powers of fp(), and records the arms' n, least-squares means, contrasts, p_overall, p_interaction, coef,
 * p_term, minus2ll and sparse_levels, each as not estimable, with the reason, where it must be. It fails the
 * fit if no contrast can be estimated. In a subgroup's fit it records only the rows that have a `by`.
 *
 * The method checks its own data first (sap_fit_require_positive, sap_fit_require_counts). */
#ifndef SAP_ANALYSIS_REGRESSION_REGRESSION_H
#define SAP_ANALYSIS_REGRESSION_REGRESSION_H

#include "analysis/regression/design_matrix.h"
#include "stats/mixed/rivals.h"
#include "stats/regression/profile.h"

#define SAP_SEPARATION "separation: the likelihood has no finite maximum"

/* What an estimator finds. It comes zeroed, but for an infinite `df` and a NaN `minus2ll`. */
typedef struct {
    const char *failure; /* why there are no estimates at all */
    const char *note;    /* a caution on every contrast */

    const double *coefficients; /* one for each column of x, then one for each of `added` */
    sap_strings added;          /* names of the method's own columns, which contrasts hold at zero */

    /* That of the coefficients; or, if `basis` is given, theirs is basis covariance basis'. Without cells,
     * the estimates have no standard errors, for the reason in `note`. */
    sap_matrix covariance;
    sap_matrix basis;
    sap_matrix unmeasured; /* directions: a combination that moves along one has no standard error */
    double df;
    double minus2ll;
    sap_profile profile; /* in the space of `covariance`; given only for `limits: profile` */

    /* Directions in the coefficients, one a row, that the data do not bound: a combination that moves along
     * one is not estimable. The reason given is separation, unless `why_undetermined` gives another. */
    sap_matrix undetermined;
    const char *why_undetermined;

    const double *fitted, *residuals; /* one a row; optional */
    const char *residual_name;        /* if they are not plain differences */
} sap_estimates;

/* F on (df1, df2), or chi-square on df1 if df2 is infinite. */
typedef struct {
    double statistic, df1, df2, p;
    const double *estimates; /* what was tested; the driver sets these, and `rows` */
    sap_matrix covariance;
    const char *why_not; /* p is NaN, if not because that covariance is singular */
    sap_matrix rows;     /* the hypothesis, in the space of the estimator's covariance */
} sap_joint_test;

/* For counting the covariate levels that have no events, or only events. */
typedef enum { SAP_OUTCOME_BETWEEN, SAP_OUTCOME_LOWEST, SAP_OUTCOME_HIGHEST } sap_outcome_rank;

typedef struct sap_regression sap_regression;

/* Only `estimate` is required. Every hook is called after the `estimate` to which it refers and before the
 * next, so a method may keep what it found in `context`. */
typedef struct {
    void *context;
    const char *effect; /* "Odds ratio" */
    bool is_ratio;
    bool has_means;                   /* record lsmean, with its se and limits */
    bool has_likelihood;              /* record minus2ll */
    bool takes_compact;               /* `estimate` and the hooks read design->compact, and not x or full */
    const sap_groups *absorbed;       /* strata that stand in for the intercept (one group, for none) */
    const sap_outcome_rank *outcomes; /* of each row: record sparse_levels */

    /* Fits design->x, which has at least one row and may have no column. While `selecting` the powers of
     * fp(), only minus2ll is wanted, by maximum likelihood, and the arena is released after each call. */
    void (*estimate)(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found);

    /* A slow method gives this, to spare most of those calls. After one that succeeded, it writes a floor
     * under the minus2ll of each rival. */
    void (*foresee)(void *context, const sap_rivals *rivals, double *floors);

    /* In place of `df` and of the Wald test. Combinations are estimable, with an entry for each coefficient;
     * the rows of a hypothesis are independent. */
    double (*df_of)(void *context, const double *combination);
    sap_joint_test (*test)(void *context, sap_matrix hypothesis);
    void *tester; /* if set, those two get it in place of `context` */

    /* For inference that is not Wald's: records a contrast in place of the driver, which then records no
     * test. `combination` is NULL if it is not estimable; `note` is the reason, or a caution, or NULL. Means
     * and coefficients still come from `coefficients` and `covariance`. */
    void (*replace_contrast)(const sap_regression *r, sap_recorder out, const double *combination,
                             const char *note);

    /* With that, the limits of a mean. */
    sap_limits (*limits_of)(const sap_regression *r, const double *combination);

    /* Further rows of an arm, a contrast between arms and the whole model. They are called even if the
     * estimator failed or, for want of rows, was never called: see r->found.failure. */
    void (*add_to_arm)(const sap_regression *r, sap_recorder out, sap_cell cell);
    void (*add_to_contrast)(const sap_regression *r, sap_recorder out, sap_cell later, sap_cell earlier);
    void (*add_to_model)(const sap_regression *r, sap_recorder out);

    /* Of a contrast that was estimated: a caution on it alone, or NULL; and then further rows.
     * `combination` has an entry for each coefficient. */
    const char *(*caution_of)(const sap_regression *r, const double *combination);
    void (*add_to_estimate)(const sap_regression *r, sap_recorder out);
} sap_estimator;

/* One fitted model. */
struct sap_regression {
    sap_fit *fit;
    const sap_estimator *method;
    const sap_code *events; /* a yes/no endpoint's, if the method ranks its outcomes */
    sap_design_matrix design;
    sap_estimates found;
    const char *caution; /* on every contrast; may be NULL */
};

void sap_regress(sap_fit *fit, const sap_regression_options *options, const sap_estimator *method);

/* Records a row of the whole model, or not estimable with the reason if the estimator failed. */
void sap_record_if_fitted(const sap_regression *r, sap_recorder out, sap_stat stat, double value);

/* For means and SDs: the endpoint's recorded decimals say nothing of a log or a yes/no. */
sap_recorder sap_on_model_scale(const sap_fit *fit, sap_recorder out);

/* ---- Inference on combinations of the columns of design.full ---- */

/* Zero, for an estimate so small beside its standard error that it is only the arithmetic's. */
double sap_without_rounding_error(double estimate, double se);

/* Why it cannot be estimated, or NULL if it can. */
const char *sap_why_not_estimable(const sap_regression *r, const double *combination);

/* A combination's row in the space of `found.covariance`: its variance is the quadratic form of the two. */
double *sap_in_covariance_space(const sap_regression *r, const double *combination);

/* NaN, with the reason as its note, if it is not estimable. */
sap_wald sap_estimate_combination(const sap_regression *r, const double *combination);

/* The same, of a combination with an entry for each coefficient, and on the `df` of the estimates. */
sap_wald sap_estimate_of_coefficients(const sap_regression *r, double *weights);

/* Of an estimable combination with an entry for each coefficient. */
double sap_df_of(const sap_regression *r, const double *weights);

/* Tests that every row is zero. Where columns are aliased and `in_part` allows, it tests what is estimable.
 * Sets `note` to a caution, to the reason for a NaN p, or to NULL. */
sap_joint_test sap_test_hypothesis(const sap_regression *r, sap_matrix hypothesis, bool in_part,
                                   const char **note);

/* The Wald test that `estimates`, which have that covariance, are zero; NaN if it is singular. */
sap_joint_test sap_wald_test(sap_arena *arena, const double *estimates, sap_matrix covariance, double df);

/* For an estimator's `test`: Wald's F from estimates that have a basis, times `scale`. */
sap_joint_test sap_scaled_test(sap_arena *arena, const sap_estimates *found, sap_matrix hypothesis,
                               double scale, double df);

#endif
