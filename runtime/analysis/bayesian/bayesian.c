/* bayesian(): the priors placed on the design's columns, and each contrast's posterior as rows. */
#include "sap/bayesian.h"

#include "analysis/regression/regression.h"
#include "analysis/regression/standard_errors.h"
#include "sap/text.h"
#include "stats/bayesian/posterior.h"
#include "stats/mixed/model.h"

/* An ACCEPT curve has at least this many points, and leaves out this much a side. */
enum { CURVE_POINTS = 30 };
static const double CURVE_TAIL = 0.001;

typedef struct {
    sap_fit *fit;
    const sap_bayesian_options *options;
    const double *y;
    sap_groups groups;
    sap_matrix basis; /* from the centred columns' coefficients to the design's */
    sap_posterior posterior;
} bayesian_model;

/* ---- The priors ---- */

/* The design with each number measured from its mean, in interactions too. */
static sap_matrix centred_columns(sap_arena *arena, const sap_design_matrix *design)
{
    sap_design_matrix centred = *design;
    centred.predictors.items =
        SAP_COPY(arena, sap_predictor, design->predictors.items, design->predictors.count);
    SAP_EACH(p, centred.predictors)
        for (size_t k = 0; !p->codes && k < p->width; k++) {
            double *values = SAP_COPY(arena, double, p->values[k], design->row_count);
            for (size_t row = 0; row < design->row_count; row++)
                values[row] -= p->means[k];
            p->values[k] = values;
        }
    const sap_matrix full = sap_matrix_new(arena, design->row_count, design->full.columns);
    for (size_t row = 0; row < full.rows; row++)
        sap_row_in_arm(&centred, (sap_cell){0}, row, row, sap_row(full, row));
    return sap_submatrix(arena, full, NULL, design->kept);
}

/* The matrix that turns the design's columns into the centred ones. */
static sap_matrix centring_of(sap_arena *arena, const sap_design_matrix *design, sap_matrix centred)
{
    const sap_matrix columns = sap_transpose(arena, centred);
    const sap_matrix recipes = sap_matrix_new(arena, columns.rows, design->full.columns);
    for (size_t j = 0; j < columns.rows; j++)
        sap_qr_solve(&design->qr, sap_row(columns, j), sap_row(recipes, j));
    return sap_transpose(arena, sap_submatrix(arena, recipes, NULL, design->kept));
}

/* The arm, or the dose, of which a column of `full` is the main effect; else NULL. */
static const char *effect_in_column(const sap_design_matrix *design, size_t column)
{
    const sap_design_term *term = sap_term_of_column(design, column);
    if (term->predictors.count != 1 || !term->has_treatment)
        return NULL;
    const sap_predictor *p = &design->predictors.items[term->predictors.items[0]];
    return p->codes ? p->levels.items[p->level_of[column - term->first]] : p->name;
}

static const sap_normal_prior *prior_of(const sap_bayesian_options *o, const sap_design_matrix *design,
                                        size_t column)
{
    const char *effect = effect_in_column(design, column);
    for (size_t i = 0; effect && o->effects && i < o->effects->arms.count; i++)
        if (sap_same(o->effects->arms_labels.items[i], effect))
            return &o->effects->arms.items[i];
    return column ? o->coefficients : o->intercept;
}

/* A prior that was stated and not used must not pass in silence. */
static const char *unused_prior(const bayesian_model *m, const sap_design_matrix *design)
{
    const sap_effect_priors *effects = m->options->effects;
    for (size_t i = 0; effects && i < effects->arms.count; i++) {
        bool is_used = false;
        for (size_t j = 0; j < design->x.columns; j++)
            is_used |= prior_of(m->options, design, design->column_of[j]) == &effects->arms.items[i];
        if (!is_used)
            return sap_format(m->fit->arena,
                              "the prior for \"%s\" was not used: the model has no such effect",
                              effects->arms_labels.items[i]);
    }
    return NULL;
}

/* ---- The estimator ---- */

/* fp() chooses its powers by maximum likelihood here too. */
static void maximise_likelihood(const bayesian_model *m, const sap_design_matrix *design,
                                sap_estimates *found)
{
    const sap_mixed_data data = {.structure = {.groupings = m->options->random != NULL, .groups = 1},
                                 .x = design->x,
                                 .y = m->y,
                                 .groupings = {{m->groups.count, m->groups.of_row}}};
    const sap_mixed_fit fit =
        sap_fit_mixed(m->fit->arena, &data, (sap_mixed_settings){.likelihood_only = true, .qr = &design->qr});
    if (fit.status == SAP_MIXED_CONVERGED)
        found->minus2ll = fit.minus2ll;
    else
        found->failure = "the fit did not converge";
}

static bool integrate(bayesian_model *m, const sap_design_matrix *design)
{
    sap_arena *arena = m->fit->arena;
    const sap_bayesian_options *o = m->options;
    double *means = SAP_NEW(arena, double, design->x.columns),
           *sds = SAP_NEW(arena, double, design->x.columns);
    for (size_t j = 0; j < design->x.columns; j++) {
        const sap_normal_prior *prior = prior_of(o, design, design->column_of[j]);
        means[j] = prior->mean;
        sds[j] = prior->sd;
    }
    const sap_posterior_data data = {centred_columns(arena, design),
                                     m->y,
                                     m->groups.count,
                                     m->groups.of_row,
                                     means,
                                     sds,
                                     o->sd->df,
                                     o->sd->scale};
    m->basis = centring_of(arena, design, data.x);
    return sap_posterior_of(arena, &data, &m->posterior);
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    bayesian_model *m = context;
    if (selecting) {
        maximise_likelihood(m, design, found);
        return;
    }
    if (!integrate(m, design)) {
        found->failure = "the posterior cannot be integrated: the model leaves no residual variance";
        return;
    }
    found->note = unused_prior(m, design);
    found->coefficients = sap_apply(m->fit->arena, m->basis, m->posterior.mean);
    found->covariance = m->posterior.covariance;
    found->basis = m->basis;
    double *residuals = SAP_COPY(m->fit->arena, double, m->y, design->row_count);
    sap_add_scaled(residuals, -1, m->posterior.fitted, design->row_count);
    found->fitted = m->posterior.fitted;
    found->residuals = residuals;
}

/* ---- The rows ---- */

/* The double nearest to whole * 10^exponent. */
static double decimal(double whole, double exponent)
{
    return exponent < 0 ? whole / pow(10, -exponent) : whole * pow(10, exponent);
}

/* Differences are multiples of 1, 2 or 5 times a power of ten. Ratios are those on the log scale, rounded. */
static void record_curve(sap_recorder out, const sap_mixture *effect, bool is_ratio)
{
    const double low = sap_mixture_quantile(effect, CURVE_TAIL);
    const double high = sap_mixture_quantile(effect, 1 - CURVE_TAIL);
    const double widest = (high - low) / CURVE_POINTS;
    if (!(widest > 1e-12 * fmax(fabs(low), fabs(high))))
        return;
    const double exponent = floor(log10(widest)), leading = widest / decimal(1, exponent);
    const double multiple = leading >= 5 ? 5 : leading >= 2 ? 2 : 1, step = decimal(multiple, exponent);
    const double first = floor(low / step);
    for (int i = 0; first + i <= ceil(high / step); i++) {
        double threshold = decimal((first + i) * multiple, exponent);
        if (is_ratio) {
            const double last_place = floor(threshold / M_LN10) + fmin(exponent, 0) - 1;
            threshold = decimal(round(exp(threshold) / decimal(1, last_place)), last_place);
        }
        if (isfinite(threshold))
            sap_record(sap_at_number(out, threshold), SAP_STAT_ACCEPT,
                       sap_mixture_above(effect, is_ratio ? log(threshold) : threshold));
    }
}

static void record_thresholds(const bayesian_model *m, sap_recorder out, const sap_mixture *effect,
                              const char *why_not)
{
    const bool is_ratio = m->fit->model->log_transform;
    SAP_EACH(threshold, m->options->thresholds) {
        const bool is_below_all = is_ratio && *threshold <= 0;
        const double above = why_not || is_below_all
                                 ? NAN
                                 : sap_mixture_above(effect, is_ratio ? log(*threshold) : *threshold);
        sap_record_noted(sap_at_number(out, *threshold), SAP_STAT_PROBABILITY_ABOVE, above,
                         is_below_all ? "under `transform: log` a threshold is a ratio, above zero"
                                      : why_not);
    }
}

static sap_mixture posterior_of(const sap_regression *r, const double *combination)
{
    const bayesian_model *m = r->method->context;
    sap_arena *arena = r->fit->arena;
    return sap_posterior_margin(arena, &m->posterior,
                                sap_apply(arena, sap_transpose(arena, m->basis), combination));
}

static sap_limits credible_limits(const sap_regression *r, const double *combination)
{
    const sap_mixture posterior = posterior_of(r, combination);
    return (sap_limits){sap_mixture_quantile(&posterior, (1 - r->fit->confidence) / 2),
                        sap_mixture_quantile(&posterior, (1 + r->fit->confidence) / 2)};
}

static void record_contrast(const sap_regression *r, sap_recorder out, const double *combination,
                            const char *note)
{
    const bayesian_model *m = r->method->context;
    const bool is_ratio = r->fit->model->log_transform;
    const sap_mixture effect =
        combination ? posterior_of(r, combination) : (sap_mixture){.mean = NAN, .sd = NAN};
    const sap_limits limits = combination ? credible_limits(r, combination) : (sap_limits){NAN, NAN};
    const char *why_not = combination ? NULL : note;
    sap_record_noted(out, SAP_STAT_ESTIMATE, is_ratio ? exp(effect.mean) : effect.mean, note);
    sap_record_noted(out, SAP_STAT_SE, effect.sd, why_not);
    sap_record_noted(out, SAP_STAT_LOWER, is_ratio ? exp(limits.lower) : limits.lower, why_not);
    sap_record_noted(out, SAP_STAT_UPPER, is_ratio ? exp(limits.upper) : limits.upper, why_not);
    record_thresholds(m, out, &effect, why_not);
    if (combination)
        record_curve(out, &effect, is_ratio);
}

static void record_sds(const sap_regression *r, sap_recorder out)
{
    const bayesian_model *m = r->method->context;
    const sap_class class = r->fit->model->log_transform ? SAP_AS_ESTIMATE : SAP_AS_SD;
    sap_record_if_fitted(r, sap_as(out, class), SAP_STAT_SIGMA, m->posterior.sigma);
    if (m->options->random)
        sap_record_if_fitted(r, sap_as(sap_at_level(out, m->options->random->heading.name), class),
                             SAP_STAT_SD, m->posterior.tau);
}

void sap_bayesian(sap_fit *fit, const sap_bayesian_options *options)
{
    bayesian_model m = {.fit = fit, .options = options, .y = sap_sample_numbers(&fit->sample, fit->endpoint)};
    if (options->random)
        m.groups = sap_sample_groups(&fit->sample, (sap_variables){1, &options->random});
    fit->allows_for_subjects = options->random != NULL;
    if (options->random)
        sap_caution_of_repeated_rows(fit, (sap_variables){1, &options->random});
    fit->record.is_posterior = true;
    sap_fit_remark(fit, "Estimates are posterior means, standard errors are posterior SDs, and intervals are "
                        "equal-tailed credible intervals.");
    const sap_estimator method = {
        .context = &m,
        .effect = "Posterior mean difference",
        .has_means = true,
        .estimate = estimate,
        .replace_contrast = record_contrast,
        .limits_of = credible_limits,
        .add_to_model = record_sds,
    };
    sap_regress(fit, &options->regression, &method);
    if (fit->model->log_transform)
        fit->record.effect = "Posterior ratio";
}
