/* What `variance:`, `cluster:`, `weights:` and inverse-probability weights mean for one fit. */
#ifndef SAP_ANALYSIS_REGRESSION_STANDARD_ERRORS_H
#define SAP_ANALYSIS_REGRESSION_STANDARD_ERRORS_H

#include "analysis/regression/regression.h"
#include "analysis/regression/repeats.h"

#define SAP_TOO_FEW_CLUSTERS "there are too few rows or clusters for a robust variance"

typedef struct {
    sap_se_kind kind;    /* never SAP_SE_IMPLIED; SAP_SE_ROBUST only if it is Stata's */
    sap_groups clusters; /* without `of_row` if each row is its own */
    bool is_correlated;  /* by `working:` */
    sap_repeats visits;  /* if that is unstructured */
} sap_errors;

/* Each subject as a group. */
sap_groups sap_subject_groups(const sap_sample *sample);

/* Whether some group holds two subjects. */
bool sap_groups_join_subjects(const sap_sample *sample, sap_groups groups);

/* Cautions if a subject has two rows, and no random intercept is the subject's own. */
void sap_caution_of_repeated_rows(sap_fit *fit, sap_variables random);

/* Also remarks on the choice, and cautions where the clusters are few or split a subject. */
void sap_errors_resolve(sap_fit *fit, const sap_error_options *options, sap_errors *errors);

/* The same for a sandwich whose clusters are not a variable's; `name` says what they are. */
sap_errors sap_errors_by_groups(sap_fit *fit, sap_se_kind kind, sap_groups clusters, const char *name);

/* The sandwich from each row's score, with the small-sample factor of that kind for a model that is not
 * linear. It has no cells if there is only one cluster.
 */
sap_matrix sap_errors_sandwich(sap_arena *arena, const sap_errors *errors, sap_matrix bread,
                               sap_matrix scores);

/* Turns found->covariance, the bread, into that sandwich. For HC3 it first divides the scores,
 * using the leverages of the rows of x. */
void sap_use_sandwich(sap_arena *arena, const sap_errors *errors, sap_tall x, sap_tall scores,
                      const double *leverages, sap_estimates *found);

/* Leaves out the rows in which a weight or an exposure, as `what` calls it, is zero, and counts them. False,
 * having stopped the run, if one is negative. `variable` may be NULL. Call it before reading the sample. */
bool sap_fit_require_positive(sap_fit *fit, const sap_variable *variable, const char *what);

/* The variable, which may be NULL, times any inverse-probability weights; NULL if there are neither. */
const double *sap_fit_weights(const sap_fit *fit, const sap_variable *variable);

/* False, having stopped the run, unless the endpoint's values are counts, and zero wherever the exposure is.
 * The exposure, which may be NULL, is then treated as in sap_fit_require_positive. */
bool sap_fit_require_counts(sap_fit *fit, const sap_variable *exposure);

#endif
