/* Fits a proportional hazards model. Where the partial likelihood is monotone, the fit is its limit: each
 * event is compared only with those whom no infinite coefficient sets apart from it. */
#ifndef SAP_STATS_SURVIVAL_COX_H
#define SAP_STATS_SURVIVAL_COX_H

#include "stats/regression/profile.h"
#include "stats/survival/partial_likelihood.h"

typedef enum {
    SAP_COX_FITTED,
    SAP_COX_NO_EVENTS,
    SAP_COX_LOG_OF_ZERO, /* the function is the log, and an event has no positive time */
    SAP_COX_UNBOUNDED,   /* a coefficient of a varying covariate is infinite */
    SAP_COX_NOT_CONVERGED,
    SAP_COX_INFINITE_FRAILTY,
} sap_cox_status;

/* Coefficients are those of `fixed`, then of `varying`. They are `basis` times the parameters, to which
 * `covariance` and `scores` refer. */
typedef struct {
    sap_cox_status status;
    const double *coefficients;
    sap_matrix basis, covariance;
    sap_matrix scores;       /* of each row, if wanted */
    sap_matrix undetermined; /* directions in the coefficients, one a row, that the data do not bound */
    bool is_monotone;
    double log_likelihood;
    sap_profile profile;
    sap_matrix faded; /* with the scores, if some rows fade */

    /* What was maximised, and where: the limit's sets, and the model in the parameters. */
    sap_risk_sets sets;
    sap_hazard_model model;
    const double *at;
} sap_cox_fit;

sap_cox_fit sap_fit_cox(sap_arena *arena, const sap_follow_up *follow_up, sap_hazard_model model,
                        bool scores_wanted);

#endif
