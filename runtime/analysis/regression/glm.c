/* logistic() and poisson(). Separation is settled by the fit without a random intercept, whose likelihood
 * rises without bound in the same directions. */
#include "analysis/regression/glm.h"

#include "sap/text.h"
#include "stats/mixed/glmm.h"

/* The separated rows are left out. */
static sap_glmm_data finite_rows(const sap_glm_model *m, const sap_likelihood_fit *plain)
{
    const size_t n = plain->part.x.rows;
    bool *keep = SAP_NEW(m->arena, bool, n);
    double *y = SAP_NEW(m->arena, double, n), *offset = SAP_NEW(m->arena, double, n);
    double *weights = SAP_NEW(m->arena, double, n);
    size_t *group_of = SAP_NEW(m->arena, size_t, n);
    for (size_t row = 0, at = 0; row < n; row++) {
        keep[row] = !plain->separated[row];
        y[at] = m->data.y[row];
        offset[at] = log(sap_or_one(m->data.exposures, row));
        weights[at] = sap_or_one(m->data.weights, row);
        group_of[at] = m->data.group_of[row];
        at += keep[row];
    }
    return (sap_glmm_data){
        .is_logistic = m->family == SAP_GLM_LOGISTIC,
        .x = sap_submatrix(m->arena, plain->part.x, keep, NULL),
        .y = y,
        .offset = offset,
        .weights = m->data.weights ? weights : NULL,
        .group_count = m->data.group_count,
        .group_of = group_of,
        .points = (size_t)m->random.points,
        .start = plain->parameters,
    };
}

static void add_random_intercept(sap_glm_model *m, sap_likelihood_fit *fit, sap_estimates *found)
{
    const sap_glmm_data data = finite_rows(m, fit);
    const sap_glmm_fit mixed = sap_fit_glmm(m->arena, &data);
    found->failure = mixed.failure;
    found->note = mixed.caution;
    if (mixed.failure)
        return;
    const sap_maximum maximum = {
        .status = SAP_NEWTON_CONVERGED,
        .at = SAP_COPY(m->arena, double, mixed.estimates, data.x.columns + 1),
        .log_likelihood = -mixed.minus2ll / 2,
        .covariance = mixed.covariance,
    };
    sap_adopt_maximum(m->arena, fit, &maximum, 0);
    if (m->caution)
        found->note = found->note ? sap_format(m->arena, "%s; %s", found->note, m->caution) : m->caution;
    m->sd = mixed.estimates[data.x.columns];
    fit->scores = mixed.scores;
    fit->leverages = NULL;
    for (size_t row = 0, at = 0; row < m->data.x.rows; row++)
        if (!fit->separated[row]) {
            const double mean = fit->fitted[row] = mixed.fitted[at++];
            const double variance = data.is_logistic ? mean * (1 - mean) : mean;
            fit->residuals[row] = variance > 0 ? (m->data.y[row] - mean) / sqrt(variance) : 0;
        }
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    sap_glm_model *m = context;
    m->data.x = design->x;
    m->sd = NAN;
    sap_likelihood_fit fit = sap_glm_fit(m->arena, m->family, &m->data);
    m->separated = fit.separated;
    if (!fit.converged && m->family == SAP_GLM_POISSON_IDENTITY)
        found->failure =
            "the fit did not converge: the identity link has no maximum at which every mean is positive";
    else if (fit.converged && m->random.grouping && !fit.part.x.columns)
        found->failure = SAP_SEPARATION;
    else if (fit.converged && m->random.grouping)
        add_random_intercept(m, &fit, found);
    if (!found->failure)
        sap_adopt_fit(m->arena, design, &fit, selecting ? NULL : &m->errors, found);
}

static void record_variance(const sap_regression *r, sap_recorder out)
{
    const sap_glm_model *m = r->method->context;
    sap_record_if_fitted(r, sap_at_level(out, m->random.grouping->heading.name), SAP_STAT_VARIANCE,
                         m->sd * m->sd);
    sap_record_if_fitted(r, out, SAP_STAT_AIC, r->found.minus2ll + 2 * (double)(r->design.x.columns + 1));
}

/* The scores of a random-intercept model are the groups', so a cluster must hold whole groups. */
static bool cluster_the_groups(sap_fit *fit, sap_glm_model *m, const sap_error_options *options)
{
    const sap_groups groups = sap_sample_groups(&fit->sample, (sap_variables){1, &m->random.grouping});
    fit->allows_for_subjects = true;
    m->data.group_of = groups.of_row;
    m->data.group_count = groups.count;
    if (!options->cluster && !fit->weights && options->variance <= SAP_SE_MODEL) {
        m->errors.kind = SAP_SE_MODEL;
        m->caution = sap_caution_of_repeated_rows(&fit->sample, (sap_variables){1, &m->random.grouping});
        return true;
    }
    const sap_error_options clustered = {options->variance,
                                         options->cluster ? options->cluster : m->random.grouping};
    sap_errors_resolve(fit, &clustered, &m->errors);

    size_t *cluster_of = SAP_NEW(fit->arena, size_t, groups.count);
    bool *is_split = SAP_NEW(fit->arena, bool, fit->sample.count);
    for (size_t row = fit->sample.count; row-- > 0;)
        cluster_of[groups.of_row[row]] = m->errors.clusters.of_row[row];
    for (size_t row = 0; row < fit->sample.count; row++)
        is_split[row] = cluster_of[groups.of_row[row]] != m->errors.clusters.of_row[row];
    m->errors.clusters.of_row = cluster_of;
    return sap_fit_require_none(fit, is_split, clustered.cluster, "varies within a group of `random:`");
}

static void regress(sap_fit *fit, sap_glm_model *m, const sap_regression_options *regression,
                    const sap_error_options *errors, sap_estimator method)
{
    m->arena = fit->arena;
    if (!m->random.grouping)
        sap_errors_resolve(fit, errors, &m->errors);
    else if (!cluster_the_groups(fit, m, errors))
        return;
    method.context = m;
    method.is_ratio = m->family != SAP_GLM_POISSON_IDENTITY;
    method.has_likelihood = true;
    method.outcomes = sap_rank_outcomes(fit, m->data.y, m->family == SAP_GLM_LOGISTIC ? 1 : NAN);
    method.estimate = estimate;
    method.add_to_model = m->random.grouping ? record_variance : NULL;
    sap_regress(fit, regression, &method);
}

void sap_logistic(sap_fit *fit, const sap_logistic_options *options)
{
    if (!sap_fit_require_positive(fit, options->weights, "weight"))
        return;
    sap_glm_model m = {
        .family = SAP_GLM_LOGISTIC,
        .data = sap_model_data_of(fit, options->weights, NULL),
        .random = options->random,
    };
    const sap_estimator method = {
        .effect = "Odds ratio",
        .add_to_arm = options->marginal ? sap_record_marginal_risk : NULL,
        .add_to_contrast = options->marginal ? sap_record_marginal_difference : NULL,
    };
    regress(fit, &m, &options->regression, &options->errors, method);
}

void sap_poisson(sap_fit *fit, const sap_poisson_options *options)
{
    if (!sap_fit_require_counts(fit, options->exposure))
        return;
    const bool is_log = options->link == SAP_LINK_LOG;
    sap_glm_model m = {
        .family = is_log ? SAP_GLM_POISSON : SAP_GLM_POISSON_IDENTITY,
        .data = sap_model_data_of(fit, NULL, options->exposure),
        .random = options->random,
    };
    sap_estimator method = {.effect = is_log ? "Rate ratio" : "Rate difference"};
    if (fit->endpoint->type == SAP_YESNO && !options->exposure)
        method.effect = is_log ? "Risk ratio" : "Risk difference";
    regress(fit, &m, &options->regression, &options->errors, method);
}
