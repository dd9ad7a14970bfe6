/* bayesian() by sampling. The sampler is told beforehand of every contrast and risk that will be recorded. */
#include "analysis/bayesian/model.h"

#include "analysis/bayesian/effect.h"
#include "analysis/regression/standard_rows.h"
#include "sap/text.h"
#include "stats/bayesian/unstructured.h"
#include "stats/core/descriptive.h"
#include "stats/regression/family.h"

static const double WANTED_ESS = 10000; /* for a Monte Carlo error of 1% of the SD */
/* A residual SD that is this part of the endpoint's is only rounding. */
static const double ROUNDING = 1e-9;

typedef struct {
    sap_bayesian_model *m;
    sap_arena *arena;
    const sap_design_matrix *design;
    const sap_hierarchy *model;
    SAP_VECTOR(double) watched;
    SAP_VECTOR(sap_linear_forms) risks;
} request;

/* ---- What to ask of the sampler ---- */

static void watch(request *q, const double *combination)
{
    const double *weights = sap_in_parameters(q->arena, &q->m->priors, combination);
    for (size_t j = 0; j < q->model->fixed; j++)
        SAP_PUSH(q->arena, q->watched, weights[j]);
}

/* One of `full`, which may be NULL. */
static void watch_contrast(request *q, const double *contrast)
{
    const sap_design_matrix *design = q->design;
    if (contrast && sap_is_estimable(design->aliases, contrast) &&
        sap_dot(contrast, contrast, design->full.columns) > 0)
        watch(q, sap_kept_part(q->arena, design, contrast, q->m->thresholds.count));
}

static void ask_for_risk(request *q, sap_cell cell)
{
    const sap_design_matrix *design = q->design;
    const sap_design_matrix *centred = &q->m->priors.centred;
    sap_cell centred_cell = cell;
    if (cell.treatment)
        centred_cell.treatment = &centred->predictors.items[cell.treatment - design->predictors.items];
    const sap_standard_rows rows = sap_standard_rows_of(q->arena, design, cell, NULL);
    sap_standardised_cell asked = {cell, rows.count ? NULL : "an arm has no subjects", q->risks.count};
    const sap_matrix x = sap_matrix_new(q->arena, rows.count, design->full.columns);
    size_t *row_of = SAP_NEW(q->arena, size_t, rows.count);
    double *shares = SAP_NEW(q->arena, double, rows.count);
    for (size_t i = 0; i < rows.count; i++) {
        const sap_standard_row own = rows.items[i];
        sap_row_in_arm(design, cell, own.row, own.like, sap_row(x, i));
        if (!sap_is_estimable(design->aliases, sap_row(x, i)))
            asked.why_not = "aliased: the data cannot tell it from other terms";
        sap_row_in_arm(centred, centred_cell, own.row, own.like, sap_row(x, i));
        row_of[i] = own.row;
        shares[i] = own.share;
    }
    SAP_PUSH(q->arena, q->m->standardised, asked);
    if (asked.why_not)
        return;
    const sap_matrix kept =
        sap_parameter_columns(q->arena, &q->m->priors, sap_submatrix(q->arena, x, NULL, design->kept));
    const sap_linear_forms risk = sap_standard_risk(q->arena, q->model, kept, row_of, shares);
    SAP_PUSH(q->arena, q->risks, risk);
}

static void ask_at_level(request *q, const sap_predictor *treatment, sap_code level)
{
    const size_t arms = treatment && treatment->codes ? treatment->levels.count : 1;
    for (size_t arm = 0; arm < arms && q->m->options->marginal; arm++)
        ask_for_risk(q, (sap_cell){treatment, (sap_code)arm, level});
    if (!treatment)
        return;
    if (!treatment->codes) {
        watch_contrast(q, sap_cell_mean(q->arena, q->design, (sap_cell){treatment, 0, level}));
        return;
    }
    const sap_contrasts contrasts = sap_fit_contrasts(q->m->fit, arms);
    SAP_EACH(c, contrasts) {
        double *later = sap_cell_mean(q->arena, q->design, (sap_cell){treatment, (sap_code)c->later, level});
        const double *earlier =
            sap_cell_mean(q->arena, q->design, (sap_cell){treatment, (sap_code)c->earlier, level});
        if (!later || !earlier)
            continue;
        sap_add_scaled(later, -1, earlier, q->design->full.columns);
        watch_contrast(q, later);
    }
}

static void ask_of_treatment(request *q, const sap_predictor *treatment)
{
    const sap_predictor *at = q->design->at;
    if (!q->m->fit->subgroup)
        ask_at_level(q, treatment, SAP_MISSING);
    for (size_t level = 0; at && at != treatment && level < at->levels.count; level++)
        ask_at_level(q, treatment, (sap_code)level);
}

static void ask_for_everything(request *q)
{
    const size_t treatments = q->m->fit->treatments.count;
    for (size_t i = 0; i < treatments; i++)
        ask_of_treatment(q, &q->design->predictors.items[i]);
    if (treatments)
        return;
    ask_of_treatment(q, NULL);
    const sap_matrix coefficients = sap_scaled_identity(q->arena, q->model->fixed, 1);
    for (size_t j = 0; j < coefficients.rows; j++)
        watch(q, sap_row(coefficients, j));
}

/* ---- The estimates ---- */

static sap_matrix covariance_of(sap_arena *arena, sap_matrix draws, double *means)
{
    const sap_matrix covariance = sap_matrix_new(arena, draws.rows, draws.rows);
    const sap_matrix centred = sap_matrix_copy(arena, draws);
    for (size_t i = 0; i < draws.rows; i++) {
        means[i] = sap_mean_of(sap_row(draws, i), draws.columns);
        for (size_t draw = 0; draw < draws.columns; draw++)
            sap_row(centred, i)[draw] -= means[i];
        for (size_t j = 0; j <= i; j++)
            sap_row(covariance, i)[j] = sap_dot(sap_row(centred, i), sap_row(centred, j), draws.columns) /
                                        (double)(draws.columns - 1);
    }
    sap_mirror(covariance);
    return covariance;
}

static void find_residuals(const sap_bayesian_model *m, const sap_hierarchy *model, sap_estimates *found)
{
    const size_t rows = model->data.x.rows;
    double *fitted = SAP_NEW(m->fit->arena, double, rows), *residuals = SAP_NEW(m->fit->arena, double, rows);
    for (size_t row = 0; row < rows; row++) {
        const double eta = sap_hierarchy_predictor(model, row, m->sampled.mean);
        fitted[row] = model->data.is_normal ? eta : sap_expit(eta);
        residuals[row] = model->data.is_normal ? m->y[row] - eta
                         : m->y[row] > 0       ? exp(-eta / 2)
                                               : -exp(eta / 2);
    }
    found->fitted = fitted;
    found->residuals = residuals;
    found->residual_name = model->data.is_normal ? NULL : "Pearson residual";
}

static const char *why_unusable(const sap_bayesian_model *m, const sap_hierarchy *model)
{
    if (m->sampled.status == SAP_TOO_DENSE)
        return "the groupings in `random:` cross in too many ways to be sampled";
    if (m->sampled.status == SAP_COLLAPSED ||
        (model->data.is_normal && !m->options->repeated &&
         !(m->sds[model->sds - 1] > ROUNDING * sap_sd_of(m->y, model->data.x.rows))))
        return SAP_NO_RESIDUAL_VARIANCE;
    if (m->sampled.status == SAP_SAMPLED)
        return NULL;
    return sap_format(
        m->fit->arena,
        "the sampler did not mix: %zu iterations gave an R-hat of %.2f and %.0f effective draws; "
        "narrower priors or fewer terms may help",
        m->sampled.iterations, m->sampled.worst.r_hat, m->sampled.worst.ess);
}

static sap_sampled sample_unstructured(const sap_bayesian_model *m, const sap_sampling *sampling)
{
    const sap_matrix x = m->priors.x;
    const sap_unstructured_data data = {x,
                                        m->y,
                                        m->subjects,
                                        m->visits.groups,
                                        m->priors.means,
                                        m->priors.sds,
                                        m->options->sd->df,
                                        m->options->sd->scale,
                                        ROUNDING * sap_sd_of(m->y, x.rows),
                                        m->visits.is_paired};
    return sap_sample_unstructured(m->fit->arena, &data, sampling);
}

static double mean_sd(const sap_bayesian_model *m, size_t which)
{
    const sap_matrix log_sds = m->sampled.log_sds;
    double mean = 0;
    for (size_t draw = 0; draw < log_sds.columns; draw++)
        mean += exp(sap_row(log_sds, which)[draw]) / (double)log_sds.columns;
    return mean;
}

void sap_sample_posterior(sap_bayesian_model *m, const sap_design_matrix *design, sap_estimates *found)
{
    const sap_fit *fit = m->fit;
    const sap_sd_prior sd = m->options->sd ? *m->options->sd : (sap_sd_prior){0};
    const sap_hierarchy model = sap_hierarchy_of(
        fit->arena, &(sap_hierarchy_data){m->options->family == SAP_BAYESIAN_NORMAL, m->priors.x, m->y,
                                          m->thresholds.count, m->random.count, m->groupings, m->priors.means,
                                          m->priors.sds, sd.df, sd.scale});
    if (model.data.is_normal && !(sap_sd_of(m->y, design->row_count) > 0)) {
        found->failure = SAP_NO_RESIDUAL_VARIANCE;
        return;
    }
    request q = {m, fit->arena, design, .model = &model};
    m->standardised.count = 0;
    ask_for_everything(&q);
    const sap_sampling sampling = {
        /* The catalogue declares READS_SEED for this. */
        .watched = {q.watched.count / model.fixed, model.fixed, q.watched.items},
        .wanted_ess = WANTED_ESS,
        .seed = fit->seed,
        .threads = fit->sample.trial->threads,
        .progress = fit->sample.trial->progress,
        .doing = fit->output->heading.name,
    };
    m->sampled = m->options->repeated
                     ? sample_unstructured(m, &sampling)
                     : sap_sample_hierarchy(fit->arena, &model, q.risks.count, q.risks.items, &sampling);
    for (size_t g = 0; !m->options->repeated && g < m->sampled.log_sds.rows; g++)
        m->sds[g] = mean_sd(m, g);
    found->failure = why_unusable(m, &model);
    if (found->failure)
        return;
    double *means = SAP_NEW(fit->arena, double, model.fixed);
    found->covariance = covariance_of(fit->arena, m->sampled.fixed, means);
    found->coefficients = sap_apply(fit->arena, m->priors.basis, means);
    if (!m->thresholds.count)
        find_residuals(m, &model, found);
}

/* ---- The rows ---- */

void sap_record_mixing(const sap_bayesian_model *m, sap_recorder out, const double *draws,
                       const char *why_not)
{
    const size_t count = m->sampled.fixed.columns;
    const sap_mixing mixing = draws ? sap_mixing_of(draws, count) : (sap_mixing){NAN, NAN};
    sap_record_or(sap_as(out, SAP_AS_FIGURES), SAP_STAT_MONTE_CARLO_SE,
                  draws ? sap_sd_of(draws, count) / sqrt(mixing.ess) : NAN, why_not);
    sap_record_or(out, SAP_STAT_R_HAT, mixing.r_hat, why_not);
    sap_record_or(out, SAP_STAT_ESS, floor(mixing.ess), why_not);
}

void sap_record_visit_covariance(const sap_regression *r, sap_recorder out)
{
    const sap_bayesian_model *m = r->method->context;
    const char *failure = r->found.failure, *const *names = m->visits.names;
    const sap_matrix correlations = m->sampled.derived;
    for (size_t a = 0, pair = 0, place = 0; a < m->visits.groups.count; a++) {
        sap_record_or(sap_at_level(out, sap_format(m->fit->arena, "residual: %s", names[a])), SAP_STAT_SD,
                      failure ? NAN : mean_sd(m, a), failure);
        for (size_t b = 0; b < a; b++, pair++) {
            const char *why_not = failure ? failure : m->visits.is_paired[pair] ? NULL : SAP_NEVER_TOGETHER;
            sap_record_or(
                sap_at_level(r->fit->out, sap_format(m->fit->arena, "residual: %s, %s", names[b], names[a])),
                SAP_STAT_CORRELATION,
                why_not ? NAN : sap_mean_of(sap_row(correlations, place++), correlations.columns), why_not);
        }
    }
}

/* NULL, with the reason, if there are none. */
static const double *risk_draws(const sap_regression *r, sap_cell cell, const char **why_not)
{
    const sap_bayesian_model *m = r->method->context;
    if (r->found.failure) {
        *why_not = r->found.failure;
        return NULL;
    }
    const sap_standardised_cell *own = m->standardised.items;
    while (own->cell.treatment != cell.treatment || own->cell.arm != cell.arm ||
           own->cell.at_level != cell.at_level)
        own++;
    *why_not = *why_not ? *why_not : own->why_not;
    return own->why_not ? NULL : sap_row(m->sampled.derived, own->row);
}

void sap_record_posterior_risk(const sap_regression *r, sap_recorder out, sap_cell cell)
{
    const sap_bayesian_model *m = r->method->context;
    const char *why_not = NULL;
    const double *draws = risk_draws(r, cell, &why_not);
    sap_record_or(out, SAP_STAT_RISK, draws ? sap_mean_of(draws, m->sampled.derived.columns) : NAN, why_not);
}

void sap_record_posterior_difference(const sap_regression *r, sap_recorder out, sap_cell later,
                                     sap_cell earlier)
{
    const sap_bayesian_model *m = r->method->context;
    const char *why_not = NULL;
    const double *first = risk_draws(r, later, &why_not), *second = risk_draws(r, earlier, &why_not);
    sap_law law = {.mean = NAN};
    if (first && second) {
        const size_t count = m->sampled.derived.columns;
        double *gaps = SAP_COPY(r->fit->arena, double, first, count);
        sap_add_scaled(gaps, -1, second, count);
        law = sap_law_of_draws(r->fit->arena, gaps, count);
    }
    const sap_limits limits = sap_credible_limits(r->fit, why_not ? NULL : &law);
    sap_record_or(out, SAP_STAT_DIFFERENCE, law.mean, why_not);
    sap_record_limits(out, SAP_STAT_DIFFERENCE, limits, why_not);
}
