/* What a method is given: one endpoint in one slice, with the rows that lack nothing that it needs. It adds
 * its rows to `out`; `excluded` is added for it. A method is
 *     void sap_<method>(sap_fit *fit, const sap_<method>_options *options); */
#ifndef SAP_ANALYSIS_FIT_H
#define SAP_ANALYSIS_FIT_H

#include "analysis/sample.h"
#include "sap/text.h"
#include "stats/core/test_result.h"

/* What the fits of one endpoint in one population work out once. */
typedef struct {
    sap_arena arena;
    const struct sap_jackknife *jackknives[2]; /* of the endpoint, and of its log */
} sap_shared_work;

struct sap_fit {
    sap_arena *arena; /* released after the fit */
    const sap_output *output;
    const sap_model *model;
    const sap_variable *endpoint;
    sap_variables treatments; /* none for `treatment: none`; several in a factorial trial */
    sap_sample sample;        /* may be empty; holds the log of the endpoint if the model says so */
    sap_recorder out;
    double confidence;
    bool pairwise;
    sap_good_way benefit;
    sap_numbers margin;
    sap_adjustment adjusted;
    const char *untreated;
    const sap_variable *subgroup; /* fit as if `at:` named it */
    const sap_fit_record *whole;  /* with a subgroup: the fit without it */
    const double *weights;        /* of inverse probability: also asks for a variance clustered by subject */
    uint64_t seed;                /* the same for the same key and trial seed */

    /* For a `missing:` that looks beyond the fit's own rows. Only an analysis has the last two. */
    sap_sample population; /* its subjects */
    sap_variables subgroups;
    sap_shared_work *shared;

    /* Rows that never reached the sample, and that `excluded` counts too. */
    size_t without_treatment, without_log;

    const size_t *cluster_of; /* of each row, once a variance is clustered by a variable; else NULL */
    const char *caution;      /* on every contrast of a regression; may be NULL */
    struct sap_kept_tests *kept_tests; /* where a regression leaves its joint tests for pooling, or NULL */

    /* The method's answer, beside its rows. A subject with two rows stops the run unless the method has set
     * `allows_for_subjects`, having clustered, paired or modelled them. */
    bool allows_for_subjects;
    size_t coefficients; /* of a regression, for its AIC */
    sap_fit_record record;
};

/* For the `run` of a `missing:`, whose fit still has its incomplete rows. */

/* Leaves out the incomplete rows with their weights, counts them in `excluded`, and calls the method. */
void sap_fit_run(sap_fit *fit);

/* Fails the fit, with the rows that complete cases would have: their counts, and the rest as not estimable.
 */
void sap_fit_withhold(sap_fit *fit, const char *reason);

/* The same fit on another sample, ready to run into an empty store. That store is in `arena`, which is not
 * the fit's own: a method releases parts of that while it adds rows. */
sap_fit sap_fit_apart(const sap_fit *fit, sap_sample sample, sap_arena *arena);

/* For methods. */

typedef struct {
    size_t later, earlier; /* codes of the arms */
} sap_contrast;

typedef SAP_LIST(sap_contrast) sap_contrasts;

/* Against the control, or pairwise, as the analysis asks. */
sap_contrasts sap_fit_contrasts(const sap_fit *fit, size_t arm_count);

/* Each logs "in <the fit>, ...". The second stops the run, and returns false. */
void sap_fit_warn(const sap_fit *fit, const char *format, ...) SAP_PRINTF(2, 3);
bool sap_fit_stop(const sap_fit *fit, const char *message);

/* Stops the run if any row is marked: "<variable> <fault> for subjects ...". False if it did. */
bool sap_fit_require_none(sap_fit *fit, const bool *marked, const sap_variable *variable, const char *fault);

/* The fit gave no estimate. The method still adds its rows, as not estimable. */
void sap_fit_fail(sap_fit *fit, const char *reason);

/* A reason to doubt the fit's standard errors: a note on its contrasts, and one warning for the output. */
void sap_fit_caution(sap_fit *fit, const char *caution);

/* "first; second", where either may be NULL. */
const char *sap_with_note(sap_arena *arena, const char *first, const char *second);

/* A sentence for the foot of the table. */
void sap_fit_remark(sap_fit *fit, const char *remark);

/* Adds the two limits that the table of statistics gives `stat`. `why_not` is the note of one that is NaN. */
void sap_record_limits(sap_recorder out, sap_stat stat, sap_limits limits, const char *why_not);

/* Limits that were found on the link scale, which for a ratio is the log. */
sap_limits sap_unlogged(sap_limits limits, bool is_ratio);

/* A Wald contrast on the link scale; `df` is infinite for z. */
typedef struct {
    double estimate, se, df;
    bool is_ratio;
    const char *note; /* a caution, or why the estimate is NaN */
} sap_wald;

/* Adds estimate, se, lower, upper, statistic, p, any p_margin and, if finite, df. Under `transform: log` it
 * is a ratio. */
void sap_record_wald(const sap_fit *fit, sap_recorder out, sap_wald wald);

/* Adds any estimate, and with the note `why` the companions that the table of statistics gives it. */
void sap_record_inference(sap_recorder out, sap_stat stat, sap_wald wald, double confidence, const char *why);

#endif
