/* linear(): analysis of covariance, with the sandwich variances of MacKinnon and White (1985). */
#include "sap/linear.h"

#include "analysis/regression/equations.h"
#include "stats/regression/least_squares.h"

typedef struct {
    sap_arena *arena;
    const double *y, *weights;
    sap_errors errors;
    sap_equations_model equations;
    double sigma;
} linear_model;

/* In the orthonormal basis, where the bread is the identity and a row's leverage is its squared length. */
static void use_sandwich(const linear_model *m, sap_tall x, const sap_tall_qr *factors, sap_estimates *found)
{
    const size_t rows = x.dense.rows;
    const sap_tall unit = {sap_multiply(m->arena, factors->within, sap_qr_basis(m->arena, &factors->qr)),
                           sap_unit_levels(m->arena, factors, x)};
    double *leverages = SAP_NEW(m->arena, double, rows), *pulls = SAP_NEW(m->arena, double, rows);
    for (size_t i = 0; i < rows; i++) {
        const double weight = sap_or_one(m->weights, i), *dense = sap_row(unit.dense, i);
        leverages[i] =
            weight * (sap_dot(dense, dense, x.dense.columns) + pow(sap_indicated(unit.levels, i), 2));
        pulls[i] = weight * found->residuals[i];
    }
    sap_errors errors = m->errors;
    if (errors.kind == SAP_SE_ROBUST) /* Stata's, which for this model is HC1 */
        errors.kind = SAP_SE_HC1;
    found->covariance = sap_scaled_identity(m->arena, sap_tall_width(x), 1);
    sap_use_sandwich(m->arena, &errors, x, sap_tall_scaled(m->arena, unit, NULL, pulls, rows), leverages,
                     found);
}

/* The equations are solved for what least squares leaves, which costs no digits however large the endpoint
 * is. */
static void use_equations(linear_model *m, const sap_design_matrix *design, sap_estimates *found)
{
    const sap_matrix x = design->x;
    const sap_estimates first = *found;
    const sap_likelihood_fit plain = {
        .part = {.basis = first.basis, .x = sap_multiply(m->arena, x, first.basis)},
        .parameters = SAP_NEW(m->arena, double, x.columns),
        .separated = SAP_NEW(m->arena, bool, x.rows),
        .fitted = SAP_NEW(m->arena, double, x.rows),
        .residuals = SAP_NEW(m->arena, double, x.rows),
    };
    sap_use_equations(&m->equations, design, SAP_GLM_NORMAL,
                      (sap_model_data){.y = first.residuals, .weights = m->weights}, &plain, found);
    if (found->failure || !m->errors.is_correlated)
        return;
    double *coefficients = SAP_COPY(m->arena, double, found->coefficients, x.columns);
    sap_add_scaled(coefficients, 1, first.coefficients, x.columns);
    sap_add_scaled(plain.fitted, 1, first.fitted, x.rows);
    found->coefficients = coefficients;
    found->fitted = plain.fitted;
    found->residuals = plain.residuals;
    m->sigma = sqrt(m->equations.solution.scale);
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    linear_model *m = context;
    const sap_matrix x = design->x;
    const sap_qr *qr = !m->weights && x.cells && x.columns == design->full.columns ? &design->qr : NULL;
    sap_least_squares_fit fit;
    if (!sap_least_squares(m->arena, design->compact, m->y, m->weights, qr, &fit)) {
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
        found->covariance = sap_scaled_identity(m->arena, x.columns, fit.squares / (double)residual_df);
    else if (sap_needs_equations(&m->errors))
        use_equations(m, design, found);
    else
        use_sandwich(m, design->compact, &fit.factors, found);
    if (fit.squares == 0 && !found->note)
        found->note = "the model fits exactly";
}

static void record_sigma(const sap_regression *r, sap_recorder out)
{
    const linear_model *m = r->method->context;
    sap_record_if_fitted(r, sap_on_model_scale(r->fit, out), SAP_STAT_SIGMA, m->sigma);
    sap_record_correlation(r, &m->equations);
}

static bool has_subject_term(const sap_fit *fit, sap_terms terms)
{
    SAP_EACH(term, terms)
        if (term->count == 1 && term->items[0].variable->type == SAP_ID &&
            !sap_groups_join_subjects(
                &fit->sample, sap_sample_groups(&fit->sample, (sap_variables){1, &term->items[0].variable})))
            return true;
    return false;
}

void sap_linear(sap_fit *fit, const sap_linear_options *options)
{
    linear_model m = {.arena = fit->arena};
    if (!sap_fit_require_positive(fit, options->weights, "weight"))
        return;
    sap_errors_resolve(fit, &options->errors, &m.errors);
    if (has_subject_term(fit, fit->model->regression->adjust)) {
        fit->allows_for_subjects = true;
        if (m.errors.kind == SAP_SE_HC0 && !m.errors.clusters.of_row)
            sap_fit_caution(fit, "with a term for each subject, HC0 standard errors are too small: use "
                                 "`variance: hc1`, or cluster by subject");
    }
    m.y = sap_sample_numbers(&fit->sample, fit->endpoint);
    m.weights = sap_fit_weights(fit, options->weights);
    sap_estimator method = {
        .context = &m,
        .effect = "Mean difference",
        .has_means = true,
        .has_likelihood = true,
        .takes_compact = !sap_needs_equations(&m.errors),
        .estimate = estimate,
        .add_to_model = record_sigma,
    };
    sap_equations_equip(&m.equations, fit->arena, &m.errors, &method);
    sap_regress(fit, &options->regression, &method);
}
