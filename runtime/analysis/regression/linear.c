/* linear(): analysis of covariance, with the sandwich variances of MacKinnon and White (1985). */
#include "sap/linear.h"

#include "analysis/regression/regression.h"
#include "analysis/regression/standard_errors.h"
#include "stats/regression/least_squares.h"

typedef struct {
    sap_arena *arena;
    const double *y, *weights;
    sap_errors errors;
    double sigma;
} linear_model;

static sap_matrix scaled_identity(sap_arena *arena, size_t count, double scale)
{
    const sap_matrix m = sap_matrix_new(arena, count, count);
    for (size_t j = 0; j < count; j++)
        sap_row(m, j)[j] = scale;
    return m;
}

/* In the orthonormal basis, where the bread is the identity and a row's leverage is its squared length. */
static void use_sandwich(const linear_model *m, sap_matrix x, sap_estimates *found)
{
    const sap_matrix scores = sap_multiply(m->arena, x, found->basis);
    double *leverages = SAP_NEW(m->arena, double, x.rows);
    for (size_t i = 0; i < x.rows; i++) {
        double *score = sap_row(scores, i);
        const double weight = m->weights ? m->weights[i] : 1;
        leverages[i] = weight * sap_dot(score, score, x.columns);
        for (size_t j = 0; j < x.columns; j++)
            score[j] *= weight * found->residuals[i];
    }
    sap_errors errors = m->errors;
    if (errors.kind == SAP_SE_ROBUST) /* Stata's, which for this model is HC1 */
        errors.kind = SAP_SE_HC1;
    found->covariance = scaled_identity(m->arena, x.columns, 1);
    sap_use_sandwich(m->arena, &errors, x, scores, leverages, found);
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    linear_model *m = context;
    const sap_matrix x = design->x;
    const sap_qr *qr = !m->weights && x.columns == design->full.columns ? &design->qr : NULL;
    sap_least_squares_fit fit;
    if (!sap_least_squares(m->arena, x, m->y, m->weights, qr, &fit)) {
        found->failure = "the weights differ too much";
        return;
    }
    found->minus2ll = selecting || fit.squares > 0 ? fit.minus2ll : NAN;
    if (selecting)
        return;

    double *fitted = SAP_COPY(m->arena, double, m->y, x.rows);
    sap_add_scaled(fitted, -1, fit.residuals, x.rows);
    found->fitted = fitted;
    found->residuals = fit.residuals;
    found->coefficients = fit.coefficients;
    found->basis = fit.basis;

    const size_t residual_df = x.rows - x.columns;
    found->df = (double)(m->errors.clusters.of_row ? m->errors.clusters.count - 1 : residual_df);
    m->sigma = residual_df ? sqrt(fit.squares / (double)residual_df) : NAN;
    if (!residual_df || found->df == 0)
        found->note = residual_df ? "there is only one cluster" : "no residual degrees of freedom are left";
    else if (m->errors.kind == SAP_SE_MODEL)
        found->covariance = scaled_identity(m->arena, x.columns, fit.squares / (double)residual_df);
    else
        use_sandwich(m, x, found);
    if (fit.squares == 0 && !found->note)
        found->note = "the model fits exactly";
}

static void record_sigma(const sap_regression *r, sap_recorder out)
{
    const linear_model *m = r->method->context;
    sap_record_if_fitted(r, sap_as(out, sap_has_recorded_scale(r->fit) ? SAP_AS_SD : SAP_AS_ESTIMATE),
                         SAP_STAT_SIGMA, m->sigma);
}

void sap_linear(sap_fit *fit, const sap_linear_options *options)
{
    linear_model m = {.arena = fit->arena};
    if (!sap_fit_require_positive(fit, options->weights, "weight"))
        return;
    sap_errors_resolve(fit, &options->errors, &m.errors);
    m.y = sap_sample_numbers(&fit->sample, fit->endpoint);
    m.weights = sap_fit_weights(fit, options->weights);
    const sap_estimator method = {
        .context = &m,
        .effect = "Mean difference",
        .has_means = true,
        .has_likelihood = true,
        .estimate = estimate,
        .add_to_model = record_sigma,
    };
    sap_regress(fit, &options->regression, &method);
}
