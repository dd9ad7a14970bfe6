/* A normal, logistic or proportional odds model with random intercepts and proper priors. Its log likelihood
 * is a sum of concave terms, each in one linear form of the parameters. Equal rows share a term. */
#ifndef SAP_STATS_BAYESIAN_HIERARCHY_H
#define SAP_STATS_BAYESIAN_HIERARCHY_H

#include "stats/mixed/model.h"

typedef struct {
    bool is_normal;
    sap_matrix x;
    const double *y;   /* unless it is normal, a level from 0 */
    size_t thresholds; /* if any, every level occurs, x has no intercept, and logit P(y <= k) = t[k] - x.b */
    size_t grouping_count;
    const sap_groups *groupings;
    const double *prior_means,
        *prior_sds; /* of the fixed parameters: the thresholds, then x's coefficients */
    double sd_df, sd_scale;
} sap_hierarchy_data;

typedef struct {
    size_t parameter;
    double multiple;
} sap_summand;

/* Its parameters ascend. */
typedef struct {
    size_t count;
    const sap_summand *summands;
    /* Logistic: the yeses and the noes. Normal: the rows' mean, and their number. A gap between thresholds:
     * the rows in it. A standardised risk: its share. */
    double value, weight;
} sap_linear_form;

typedef SAP_LIST(sap_linear_form) sap_linear_forms;

/* The parameters are the groups' effects, then the fixed ones. The SDs are the groupings', then any residual.
 */
typedef struct {
    sap_hierarchy_data data;
    size_t effects, fixed, size, sds;
    size_t order[SAP_MAX_GROUPINGS]; /* of the groupings, among the parameters */
    size_t first[SAP_MAX_GROUPINGS]; /* of each grouping's effects */
    sap_linear_forms terms;
    size_t gaps;   /* the last of the terms are those between thresholds */
    double within; /* the sum of squares about the normal terms' means */
} sap_hierarchy;

sap_hierarchy sap_hierarchy_of(sap_arena *arena, const sap_hierarchy_data *data);

static inline double sap_form_at(const sap_linear_form *form, const double *parameters)
{
    double sum = 0;
    for (size_t i = 0; i < form->count; i++)
        sum += form->summands[i].multiple * parameters[form->summands[i].parameter];
    return sum;
}

static inline void sap_add_form(double *to, double scale, const sap_linear_form *form)
{
    for (size_t i = 0; i < form->count; i++)
        to[form->summands[i].parameter] += scale * form->summands[i].multiple;
}

/* A term's first derivative, and minus its second; a normal term's are at a residual SD of 1. */
typedef struct {
    double slope, curvature;
} sap_bend;

sap_bend sap_term_bend(const sap_hierarchy *h, size_t term, double at);

/* The log density of the parameters and the logs of the SDs, but for a constant; it is not finite where
 * thresholds are out of order. Writes the gradient in the parameters, unless that is NULL. */
double sap_hierarchy_density(const sap_hierarchy *h, const double *parameters, const double *log_sds,
                             double *gradient);

/* A row's linear predictor, with its groups' effects. */
double sap_hierarchy_predictor(const sap_hierarchy *h, size_t row, const double *parameters);

/* A mean of logistic risks: the i-th has the columns of x's row i, and the groups of the data's `row_of[i]`.
 */
sap_linear_forms sap_standard_risk(sap_arena *arena, const sap_hierarchy *h, sap_matrix x,
                                   const size_t *row_of, const double *shares);
double sap_standard_risk_at(sap_linear_forms risk, const double *parameters);

#endif
