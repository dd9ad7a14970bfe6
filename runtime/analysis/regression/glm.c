/* logistic(), binomial() and poisson(). */
#include "analysis/regression/glm.h"

static void scale_to_percent(sap_arena *arena, sap_estimates *found)
{
    const size_t count = found->basis.rows;
    const sap_matrix hundred = sap_scaled_identity(arena, count, 100);
    found->coefficients = sap_apply(arena, hundred, found->coefficients);
    found->basis = sap_multiply(arena, hundred, found->basis);
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    sap_glm_model *m = context;
    const sap_errors *errors = &m->random.errors;
    m->data.x = design->compact.dense;
    m->data.levels = design->compact.levels;
    const sap_likelihood_fit fit = m->penalty == SAP_PENALTY_FIRTH
                                       ? sap_firth_fit(m->arena, &m->data)
                                       : sap_glm_fit(m->arena, m->family, &m->data);
    m->separated = fit.separated;
    m->risks.count = m->risks.capacity = 0;
    if (!fit.converged && sap_glm_has_edge(m->family)) {
        found->failure = sap_edge_failure(m->family);
    } else if (fit.converged && m->random.options.groupings.count) {
        const sap_random_rows rows = sap_random_rows_of(m->arena, m->family, &m->data, &fit);
        sap_adopt_random(&m->random, design, &rows, fit, selecting, found);
    } else {
        const bool needs_equations = sap_needs_equations(errors);
        sap_adopt_fit(m->arena, design, &fit, selecting || needs_equations ? NULL : errors, found);
        if (needs_equations && !selecting && !found->failure)
            sap_use_equations(&m->equations, design, m->family, m->data, &fit, found);
    }
    if (m->limits == SAP_LIMITS_PROFILE)
        found->profile = fit.profile;
    if (m->in_percent && !found->failure)
        scale_to_percent(m->arena, found);
}

static void record_model(const sap_regression *r, sap_recorder out)
{
    const sap_glm_model *m = r->method->context;
    sap_record_random(r, out, &m->random, 0);
    sap_record_correlation(r, &m->equations);
    if (m->family == SAP_GLM_LOGISTIC && m->random.options.groupings.count == 1) {
        const double variance =
            m->random.intercepts[0].is_unidentified ? NAN : sap_random_variance(&m->random);
        sap_record_if_fitted(r, out, SAP_STAT_ICC, variance / (variance + M_PI * M_PI / 3));
    }
}

static void regress(sap_fit *fit, sap_glm_model *m, const sap_regression_options *regression,
                    const sap_error_options *errors, const sap_random_intercept *random, sap_estimator method)
{
    m->arena = fit->arena;
    if (!sap_random_resolve(fit, m->family, random, errors, &m->random))
        return;
    method.context = m;
    method.is_ratio = m->family != SAP_GLM_POISSON_IDENTITY && m->family != SAP_GLM_BINOMIAL_IDENTITY;
    method.has_likelihood = true;
    method.outcomes = sap_rank_outcomes(fit, m->data.y, sap_glm_is_binary(m->family) ? 1 : NAN);
    method.takes_compact = m->penalty != SAP_PENALTY_FIRTH && !m->random.options.groupings.count &&
                           !sap_needs_equations(&m->random.errors);
    method.estimate = estimate;
    method.add_to_model = record_model;
    sap_random_equip(&m->random, &method);
    sap_equations_equip(&m->equations, fit->arena, &m->random.errors, &method);
    sap_regress(fit, regression, &method);
}

void sap_logistic(sap_fit *fit, const sap_logistic_options *options)
{
    if (!sap_fit_require_positive(fit, options->weights, "weight"))
        return;
    sap_glm_model m = {
        .family = SAP_GLM_LOGISTIC,
        .penalty = options->penalty,
        .limits = options->limits,
        .data = sap_model_data_of(fit, options->weights, NULL),
    };
    const sap_estimator method = {
        .effect = "Odds ratio",
        .add_to_arm = options->marginal ? sap_record_marginal_risk : NULL,
        .add_to_contrast = options->marginal ? sap_record_marginal_contrasts : NULL,
    };
    regress(fit, &m, &options->regression, &options->errors, &options->random, method);
}

void sap_binomial(sap_fit *fit, const sap_binomial_options *options)
{
    if (!sap_fit_require_positive(fit, options->weights, "weight"))
        return;
    const bool is_log = options->link == SAP_LINK_LOG;
    sap_glm_model m = {
        .family = is_log ? SAP_GLM_BINOMIAL_LOG : SAP_GLM_BINOMIAL_IDENTITY,
        .data = sap_model_data_of(fit, options->weights, NULL),
        .in_percent = options->percent,
        .limits = options->limits,
    };
    const sap_estimator method = {.effect = is_log             ? "Risk ratio"
                                            : options->percent ? "Risk difference, % points"
                                                               : "Risk difference"};
    regress(fit, &m, &options->regression, &options->errors, &options->random, method);
}

void sap_poisson(sap_fit *fit, const sap_poisson_options *options)
{
    if (!sap_fit_require_counts(fit, options->exposure))
        return;
    const bool is_log = options->link == SAP_LINK_LOG;
    sap_glm_model m = {
        .family = is_log ? SAP_GLM_POISSON : SAP_GLM_POISSON_IDENTITY,
        .data = sap_model_data_of(fit, NULL, options->exposure),
        .limits = options->limits,
    };
    sap_estimator method = {.effect = is_log ? "Rate ratio" : "Rate difference"};
    if (fit->endpoint->type == SAP_YESNO && !options->exposure)
        method.effect = is_log ? "Risk ratio" : "Risk difference";
    regress(fit, &m, &options->regression, &options->errors, &options->random, method);
}
