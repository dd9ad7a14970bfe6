/* bayesian(): a regression whose posterior is integrated where it can be, and otherwise sampled. */
#include "analysis/bayesian/model.h"

#include "analysis/bayesian/effect.h"
#include "analysis/regression/likelihood.h"
#include "stats/regression/proportional_odds.h"

/* ---- The estimator ---- */

static sap_mixed_data mixed_data(const sap_bayesian_model *m)
{
    sap_mixed_data data = {.structure = {.groupings = m->random.count, .groups = 1}, .y = m->y};
    for (size_t g = 0; g < m->random.count; g++)
        data.groupings[g] = m->groupings[g];
    if (m->options->repeated) {
        data.structure.series = SAP_SERIES_UNSTRUCTURED;
        data.structure.visits = m->visits.groups.count;
        data.subjects = m->subjects;
        data.visit = m->visits.groups.of_row;
    }
    return data;
}

/* fp() chooses its powers by maximum likelihood here too. NaN if there is no maximum. */
static double deviance(sap_bayesian_model *m, const sap_design_matrix *design)
{
    sap_arena *arena = m->fit->arena;
    if (m->options->family != SAP_BAYESIAN_NORMAL) {
        const sap_model_data data = {.x = design->x, .y = m->y};
        const sap_likelihood_fit fit = m->thresholds.count
                                           ? sap_proportional_odds_fit(arena, &data, m->thresholds.count)
                                           : sap_glm_fit(arena, SAP_GLM_LOGISTIC, &data);
        return fit.converged ? fit.minus2ll : NAN;
    }
    sap_mixed_data data = mixed_data(m);
    data.x = design->x;
    m->selected =
        sap_fit_mixed(arena, &data, (sap_mixed_settings){.likelihood_only = true, .qr = &design->qr});
    return m->selected.status == SAP_MIXED_CONVERGED ? m->selected.minus2ll : NAN;
}

static void foresee(void *context, const sap_rivals *rivals, double *floors)
{
    const sap_bayesian_model *m = context;
    sap_mixed_floors(m->fit->arena, mixed_data(m), &m->selected, rivals, floors);
}

static void integrate(sap_bayesian_model *m, const sap_design_matrix *design, sap_estimates *found)
{
    sap_arena *arena = m->fit->arena;
    const sap_posterior_data data = {
        m->priors.x,     m->y,          m->groupings[0].count, m->groupings[0].of_row,
        m->priors.means, m->priors.sds, m->options->sd->df,    m->options->sd->scale};
    if (!sap_posterior_of(arena, &data, &m->exact)) {
        found->failure = SAP_NO_RESIDUAL_VARIANCE;
        return;
    }
    m->sds[0] = m->exact.tau;
    m->sds[m->random.count] = m->exact.sigma;
    found->coefficients = sap_apply(arena, m->priors.basis, m->exact.mean);
    found->covariance = m->exact.covariance;
    double *residuals = SAP_COPY(arena, double, m->y, design->row_count);
    sap_add_scaled(residuals, -1, m->exact.fitted, design->row_count);
    found->fitted = m->exact.fitted;
    found->residuals = residuals;
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    sap_bayesian_model *m = context;
    found->added = m->thresholds;
    if (m->options->family == SAP_BAYESIAN_ORDINAL && !m->thresholds.count) {
        found->failure = SAP_ONE_LEVEL;
    } else if (selecting) {
        found->minus2ll = deviance(m, design);
        found->failure = isnan(found->minus2ll) ? SAP_NOT_CONVERGED : NULL;
    } else {
        m->priors = sap_place_priors(m->fit->arena, m->options, design, m->thresholds.count);
        (m->is_sampled ? sap_sample_posterior : integrate)(m, design, found);
        found->basis = m->priors.basis;
        found->note = m->priors.note;
    }
}

/* ---- The rows ---- */

typedef struct {
    sap_law law;
    const double *draws; /* if it was sampled */
} marginal;

static marginal marginal_of(const sap_bayesian_model *m, const double *combination)
{
    sap_arena *arena = m->fit->arena;
    const double *weights = sap_in_parameters(arena, &m->priors, combination);
    if (m->is_sampled) {
        const double *draws = sap_draws_of(arena, &m->sampled, weights);
        return (marginal){sap_law_of_draws(arena, draws, m->sampled.fixed.columns), draws};
    }
    const sap_mixture mixture = sap_posterior_margin(arena, &m->exact, weights);
    return (marginal){sap_mixture_law(SAP_COPY(arena, sap_mixture, &mixture, 1)), NULL};
}

static sap_limits limits_of_mean(const sap_regression *r, const double *combination)
{
    const marginal mean = marginal_of(r->method->context, combination);
    return sap_credible_limits(r->fit, &mean.law);
}

/* A contrast holds no threshold, so its prior is normal. */
static void record_prior(const sap_bayesian_model *m, sap_recorder out, const double *combination,
                         const char *why_not)
{
    const double *weights = combination ? sap_in_parameters(m->fit->arena, &m->priors, combination) : NULL;
    double mean = weights ? 0 : NAN, variance = mean;
    for (size_t j = 0; weights && j < m->priors.basis.columns; j++) {
        mean += weights[j] * m->priors.means[j];
        variance += pow(weights[j] * m->priors.sds[j], 2);
    }
    /* The intercept's weight is zero only to rounding. */
    sap_record_or(out, SAP_STAT_PRIOR_MEAN, fabs(mean) < 1e-9 * sqrt(variance) ? 0 : mean, why_not);
    sap_record_or(out, SAP_STAT_PRIOR_SD, sqrt(variance), why_not);
}

static void record_contrast(const sap_regression *r, sap_recorder out, const double *combination,
                            const char *note)
{
    const sap_bayesian_model *m = r->method->context;
    const bool is_ratio = r->fit->record.is_ratio;
    const marginal effect =
        combination ? marginal_of(m, combination) : (marginal){.law = {.mean = NAN, .sd = NAN}};
    const sap_law *law = combination ? &effect.law : NULL;
    const sap_limits limits = sap_credible_limits(r->fit, law);
    sap_record_noted(out, SAP_STAT_ESTIMATE, is_ratio ? exp(effect.law.mean) : effect.law.mean, note);
    sap_record_or(out, SAP_STAT_SE, effect.law.sd, note);
    sap_record_limits(out, SAP_STAT_ESTIMATE, sap_unlogged(limits, is_ratio), note);
    sap_record_thresholds(r->fit, out, law, m->options->thresholds, note);
    sap_record_probability_better(r->fit, out, law, note);
    record_prior(m, out, combination, note);
    if (m->is_sampled)
        sap_record_mixing(m, out, effect.draws, note);
    if (law)
        sap_record_accept_curve(r->fit, out, law);
}

static void record_sds(const sap_regression *r, sap_recorder out)
{
    const sap_bayesian_model *m = r->method->context;
    out = sap_as(out, r->fit->record.is_ratio ? SAP_AS_ESTIMATE : SAP_AS_SD);
    if (m->options->repeated)
        sap_record_visit_covariance(r, out);
    else if (m->options->family == SAP_BAYESIAN_NORMAL)
        sap_record_if_fitted(r, out, SAP_STAT_SIGMA, m->sds[m->random.count]);
    for (size_t g = 0; g < m->random.count; g++)
        sap_record_if_fitted(r, sap_at_level(out, m->random.items[g]->heading.name), SAP_STAT_SD, m->sds[g]);
}

static sap_bayesian_model model_of(sap_fit *fit, const sap_bayesian_options *options)
{
    sap_bayesian_model m = {.fit = fit,
                            .options = options,
                            .random =
                                options->random ? (sap_variables){1, &options->random} : options->groupings};
    m.y = options->family == SAP_BAYESIAN_ORDINAL ? sap_number_levels(fit, &m.thresholds)
                                                  : sap_sample_numbers(&fit->sample, fit->endpoint);
    for (size_t g = 0; g < m.random.count; g++)
        m.groupings[g] = sap_sample_groups(&fit->sample, (sap_variables){1, &m.random.items[g]});
    if (options->repeated) {
        m.subjects = sap_subject_groups(&fit->sample);
        m.visits = sap_repeats_of(fit, options->repeated, m.subjects);
    }
    m.is_sampled = options->family != SAP_BAYESIAN_NORMAL || m.random.count > 1 || options->repeated;
    return m;
}

void sap_bayesian(sap_fit *fit, const sap_bayesian_options *options)
{
    sap_bayesian_model m = model_of(fit, options);
    const bool is_normal = options->family == SAP_BAYESIAN_NORMAL;
    if (options->repeated && !sap_require_distinct_visits(fit, options->repeated, m.subjects, "a subject"))
        return;
    fit->allows_for_subjects = m.random.count || options->repeated;
    if (m.random.count)
        sap_caution_of_repeated_rows(fit, m.random);
    sap_mark_posterior(fit, is_normal
                                ? "Estimates are posterior means, standard errors are posterior SDs, and "
                                  "intervals are equal-tailed credible intervals."
                                : "An odds ratio is the exponential of the posterior mean of its log, and "
                                  "intervals are equal-tailed credible intervals.");
    const sap_estimator method = {
        .context = &m,
        .effect = is_normal ? "Posterior mean difference" : "Posterior odds ratio",
        .is_ratio = !is_normal,
        .has_means = is_normal,
        .absorbed = options->family == SAP_BAYESIAN_ORDINAL ? &(sap_groups){.count = 1} : NULL,
        .outcomes = is_normal ? NULL : sap_rank_outcomes(fit, m.y, fmax((double)m.thresholds.count, 1)),
        .estimate = estimate,
        .foresee = is_normal ? foresee : NULL,
        .replace_contrast = record_contrast,
        .limits_of = limits_of_mean,
        .add_to_arm = options->marginal ? sap_record_posterior_risk : NULL,
        .add_to_contrast = options->marginal ? sap_record_posterior_difference : NULL,
        .add_to_model = record_sds,
    };
    sap_regress(fit, &options->regression, &method);
    if (m.is_sampled && !fit->record.failed)
        sap_fit_remark(
            fit, fit->treatments.count
                     ? "Four chains ran until each contrast's Monte Carlo error was under 1% of its SD."
                     : "Four chains ran until each coefficient's Monte Carlo error was under 1% of its SD.");
    if (fit->model->log_transform)
        fit->record.effect = "Posterior ratio";
}
