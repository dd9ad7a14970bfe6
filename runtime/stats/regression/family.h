/* The distributions and links of generalised linear models (McCullagh and Nelder 1989), one row at a time. */
#ifndef SAP_STATS_REGRESSION_FAMILY_H
#define SAP_STATS_REGRESSION_FAMILY_H

#include <stdbool.h>

typedef enum {
    SAP_GLM_LOGISTIC,
    SAP_GLM_POISSON,
    SAP_GLM_POISSON_IDENTITY,
    SAP_GLM_BINOMIAL_LOG,
    SAP_GLM_BINOMIAL_IDENTITY,
    SAP_GLM_NORMAL, /* with a variance of one */
} sap_glm_family;

/* One row, as a function of its linear predictor. */
typedef struct {
    double mean, variance;
    double log_likelihood, score; /* the first without the terms that depend on the data alone */
    double observed, expected;    /* information */
    double third;                 /* derivative of the log likelihood */
} sap_glm_row;

/* A mean may pass an edge of its range at which the row's likelihood is not zero, as a zero count's may pass
 * zero. The likelihood stays concave, and a search is not trapped against that wall. */
sap_glm_row sap_glm_row_at(sap_glm_family family, double y, double eta, double exposure);

/* Pearson's residual; zero where the row has no variance. */
double sap_glm_residual(sap_glm_row row, double y);

/* The predictor of a mean, for each unit of exposure. */
double sap_glm_link(sap_glm_family family, double rate);

bool sap_glm_is_binary(sap_glm_family family);

/* Whether a finite predictor can put a mean at or beyond an edge of its range. */
bool sap_glm_has_edge(sap_glm_family family);

/* Whether this predictor does, to rounding, where the overall rate is `rate`. */
bool sap_glm_is_at_edge(sap_glm_family family, double eta, double rate);

/* A change in the predictor that is neither small nor large, where the overall rate is `rate`. */
double sap_glm_unit(sap_glm_family family, double rate);

/* 1 / (1 + exp(-x)), and its log. */
double sap_expit(double x);
double sap_log_expit(double x);

#endif
