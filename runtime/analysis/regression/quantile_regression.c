/* quantile_regression(): the difference between arms in one quantile. */
#include "sap/quantile_regression.h"

#include "analysis/regression/regression.h"
#include "sap/text.h"
#include "stats/core/descriptive.h"
#include "stats/regression/quantile_fit.h"

typedef struct {
    const sap_fit *fit;
    const sap_quantile_se *se;
    sap_quantile_problem problem;
    sap_quantile_fit solution;
    bool is_unique;
    double extremes[2]; /* of the contrast at hand, over the solutions */
} quantile_model;

static const char NOT_UNIQUE[] = "the solution is not unique: other estimates fit equally well";

static bool is_imputed(const quantile_model *m)
{
    return m->fit->kept_tests != NULL;
}

static sap_quantile_covariance covariance_of(const quantile_model *m, const sap_design_matrix *design,
                                             const sap_quantile_fit *solution)
{
    sap_arena *arena = m->fit->arena;
    if (m->se->kind == SAP_QUANTILE_SE_SANDWICH)
        return sap_quantile_sandwich(arena, &m->problem, solution);
    if (m->se->kind == SAP_QUANTILE_SE_KERNEL)
        return sap_quantile_kernel(arena, &m->problem, solution);
    bool *needed = SAP_NEW(arena, bool, design->x.columns);
    for (size_t j = 0; j < design->x.columns; j++)
        needed[j] = sap_term_of_column(design, design->column_of[j])->has_treatment;
    /* The catalogue declares READS_SEED for this. */
    return sap_quantile_bootstrap(arena, &m->problem, solution, needed, (size_t)m->se->resamples,
                                  m->fit->seed);
}

static const char *trouble_with(const quantile_model *m, const sap_quantile_covariance *c)
{
    if (c->covariance.cells)
        return c->unmeasured.rows ? "the density is estimated as zero in some rows, as with ties" : NULL;
    return m->se->kind == SAP_QUANTILE_SE_BOOTSTRAP
               ? "too few resamples hold every arm"
               : "the density cannot be estimated: too many values are tied";
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    quantile_model *m = context;
    sap_arena *arena = m->fit->arena;
    const size_t n = design->x.rows;
    m->problem.x = design->x;
    const sap_quantile_fit solution = sap_quantile_solve(arena, &m->problem, NULL, NULL);
    if (!solution.converged) {
        found->failure = "the fit did not converge";
        return;
    }
    /* That of the asymmetric Laplace distribution, but for a constant (Koenker and Machado 1999). */
    found->minus2ll = 2 * (double)n * log(solution.objective);
    if (selecting)
        return;

    double *fitted = SAP_COPY(arena, double, m->problem.y, n);
    sap_add_scaled(fitted, -1, solution.residuals, n);
    m->solution = solution;
    m->is_unique = sap_quantile_is_unique(arena, &m->problem, &solution);
    found->fitted = fitted;
    found->residuals = solution.residuals;
    found->coefficients = solution.coefficients;
    found->df = (double)(n - design->x.columns);
    if (n == design->x.columns) {
        found->note = "no residual degrees of freedom are left";
        return;
    }
    const sap_quantile_covariance c = covariance_of(m, design, &solution);
    found->covariance = c.covariance;
    found->basis = c.basis;
    found->unmeasured = c.unmeasured;
    const char *trouble = trouble_with(m, &c);
    found->note = m->is_unique || !is_imputed(m) ? trouble : sap_with_note(arena, trouble, NOT_UNIQUE);
}

static void record_objective(const sap_regression *r, sap_recorder out)
{
    const quantile_model *m = r->method->context;
    sap_record_if_fitted(r, out, SAP_STAT_OBJECTIVE, m->solution.objective);
}

/* Solutions often differ only in a covariate's coefficient, which is no matter for a contrast. */
static const char *find_extremes(const sap_regression *r, const double *combination)
{
    quantile_model *m = r->method->context;
    if (m->is_unique || is_imputed(m))
        return NULL;
    for (int i = 0; i < 2; i++)
        m->extremes[i] =
            sap_quantile_extreme(r->fit->arena, &m->problem, &m->solution, combination, 2 * i - 1);
    const double scale = m->solution.objective / (double)m->problem.x.rows;
    return m->extremes[1] - m->extremes[0] <= 1e-9 * scale ? NULL : NOT_UNIQUE;
}

/* Other software may give any estimate between these. */
static void record_extremes(const sap_regression *r, sap_recorder out)
{
    const quantile_model *m = r->method->context;
    for (int i = 0; i < 2 && !m->is_unique && !is_imputed(m); i++)
        sap_record_noted(out, i ? SAP_STAT_SOLUTION_MAX : SAP_STAT_SOLUTION_MIN,
                         r->fit->model->log_transform ? exp(m->extremes[i]) : m->extremes[i],
                         isnan(m->extremes[i]) ? "the search did not converge" : NULL);
}

/* That of the rows analysed, unadjusted. */
static void record_median(const sap_regression *r, sap_recorder out, sap_cell cell)
{
    const quantile_model *m = r->method->context;
    if (m->problem.tau != 0.5 || is_imputed(m) || r->fit->weights || r->fit->model->log_transform)
        return;
    double *values = SAP_NEW(r->fit->arena, double, r->design.row_count);
    size_t count = 0;
    for (size_t row = 0; row < r->design.row_count; row++)
        if (sap_cell_holds(&r->design, cell, row))
            values[count++] = m->problem.y[row];
    sap_record_or(out, SAP_STAT_MEDIAN, sap_median_of(values, count), "no subjects");
}

void sap_quantile_regression(sap_fit *fit, const sap_quantile_regression_options *options)
{
    quantile_model m = {
        .fit = fit,
        .se = options->se,
        .problem = {.y = sap_sample_numbers(&fit->sample, fit->endpoint), .tau = options->tau},
    };
    const sap_estimator method = {
        .context = &m,
        .effect = options->tau == 0.5 ? "Difference in medians" : "Difference in quantiles",
        .estimate = estimate,
        .add_to_model = record_objective,
        .add_to_arm = record_median,
        .caution_of = find_extremes,
        .add_to_estimate = record_extremes,
    };
    sap_regress(fit, &options->regression, &method);
}
