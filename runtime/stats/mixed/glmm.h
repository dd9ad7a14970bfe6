/* Logistic, ordinal, Poisson and negative binomial regression with one normal random intercept, by maximum
 * likelihood. Each group's integral is taken by Gauss-Hermite quadrature about its mode (Liu and Pierce 1994;
 * Pinheiro and Bates 1995); one point is Laplace's approximation. The score and the information are the exact
 * derivatives of that approximation, in the coefficients and the SD together. */
#ifndef SAP_STATS_MIXED_GLMM_H
#define SAP_STATS_MIXED_GLMM_H

#include "stats/core/matrix.h"

enum { SAP_GLMM_MOST_POINTS = 100 };

typedef struct {
    bool is_logistic; /* else Poisson with the log link */
    sap_matrix x;     /* of full rank, and without separation */
    const double *y;
    const double *offset;  /* or NULL */
    const double *weights; /* multiply the rows' log likelihoods; or NULL */
    size_t group_count;    /* a group may have no rows */
    const size_t *group_of;
    size_t points;
    const double *start; /* best, the coefficients without the random intercept; NULL for zeros */

    bool likelihood_only; /* so that the quadrature need not be judged */

    /* An ordinal level is a logistic row for each of its bounds: a "no" for the upper and a "yes" for the
     * lower. This marks the second row of each level that has both; it is NULL for other models. */
    const bool *closes;
    double dispersion; /* of counts, as in sap_negative_binomial_fit; zero for Poisson counts */
} sap_glmm_data;

typedef struct {
    bool converged;
    bool is_rough; /* twice the points would move the estimates */

    double *estimates;     /* the coefficients, then the SD */
    sap_matrix covariance; /* of those; its last row and column are zero if the SD is held at zero */
    sap_matrix scores;     /* of those, a row for each group */
    double minus2ll;       /* with all constants */
    const double *fitted;  /* each row's mean at its group's mode */
} sap_glmm_fit;

/* For a dispersion of zero. */
sap_glmm_fit sap_fit_glmm(sap_arena *arena, const sap_glmm_data *data);

/* Also estimates the dispersion, whose root is one more estimate, after the SD. Either may be negative. The
 * data's `start` and `dispersion` are those of the fit without the random intercept. */
sap_glmm_fit sap_fit_dispersed_glmm(sap_arena *arena, const sap_glmm_data *data);

/* The mean of logistic(eta + sd u) over a standard normal u, and its derivatives. */
typedef struct {
    double risk, by_eta, by_sd;
} sap_marginal_risk;

sap_marginal_risk sap_marginal_risk_at(double eta, double sd);

#endif
