#include "analysis/regression/equations.h"

#include "analysis/regression/likelihood.h"

static bool is_corrected(const sap_errors *errors)
{
    return errors->kind == SAP_SE_CR2 || errors->kind == SAP_SE_MANCL_DEROUEN;
}

bool sap_needs_equations(const sap_errors *errors)
{
    return errors->is_correlated || is_corrected(errors);
}

static const char *failure_of(sap_equations_status status, sap_glm_family family, bool is_unstructured)
{
    const char *const failures[] = {
        [SAP_EQUATIONS_TOO_FEW_PAIRS] =
            "too few pairs of rows share a cluster for their correlation to be estimated",
        [SAP_EQUATIONS_NO_CORRELATION] =
            is_unstructured ? "the estimate of the working correlation is not positive definite"
                            : "the estimate of the working correlation is 1 or more",
        [SAP_EQUATIONS_AT_EDGE] = sap_edge_failure(family),
        [SAP_EQUATIONS_NOT_CONVERGED] = SAP_NOT_CONVERGED,
    };
    return failures[status];
}

static void describe_rows(sap_glm_family family, const sap_model_data *data, const double *parameters,
                          const sap_likelihood_fit *fit)
{
    const sap_matrix x = fit->part.x;
    for (size_t i = 0; i < x.rows; i++) {
        if (fit->separated[i])
            continue;
        const sap_glm_row row =
            sap_glm_row_at(family, data->y[i], sap_dot(sap_row(x, i), parameters, x.columns),
                           sap_or_one(data->exposures, i));
        fit->fitted[i] = row.mean;
        fit->residuals[i] = sap_glm_residual(row, data->y[i]);
    }
}

static sap_matrix plain_sandwich(const sap_equations_model *m, const bool *separated, size_t rows)
{
    const sap_matrix x = m->solution.x, scores = sap_matrix_new(m->arena, rows, x.columns);
    for (size_t row = 0, at = 0; row < rows; row++)
        if (!separated[row]) {
            sap_add_scaled(sap_row(scores, row), m->solution.residuals[at], sap_row(x, at), x.columns);
            at++;
        }
    return sap_errors_sandwich(m->arena, m->errors, sap_scaled_identity(m->arena, x.columns, 1), scores);
}

void sap_use_equations(sap_equations_model *m, const sap_design_matrix *design, sap_glm_family family,
                       sap_model_data data, const sap_likelihood_fit *plain, sap_estimates *found)
{
    const sap_errors *errors = m->errors;
    data.x = design->x;
    data.group_of = errors->clusters.of_row;
    data.group_count = errors->clusters.count;
    const sap_model_data finite = sap_finite_rows(m->arena, &data, plain);
    m->last = found;
    const sap_groups visits = {
        errors->visits.groups.count,
        sap_kept_groups(m->arena, errors->visits.groups.of_row, plain->separated, design->x.rows)};
    m->solution =
        sap_solve_equations(m->arena, family, &finite, plain->parameters, errors->is_correlated, visits);
    found->failure = failure_of(m->solution.status, family, visits.of_row != NULL);
    if (found->failure)
        return;
    if (m->solution.is_held)
        found->note = "the working correlation is held at zero: its estimate is lower than the largest "
                      "cluster can have";
    if (errors->is_correlated) {
        found->coefficients = sap_apply(m->arena, plain->part.basis, m->solution.parameters);
        describe_rows(family, &data, m->solution.parameters, plain);
    }
    found->basis = sap_multiply(m->arena, plain->part.basis, m->solution.basis);

    if (is_corrected(errors)) {
        m->sandwich = sap_correct_sandwich(m->arena, m->solution.x, m->solution.residuals,
                                           sap_rows_by_group(m->arena, &finite, NULL),
                                           errors->kind == SAP_SE_CR2 ? 0.5 : 1);
        found->df =
            errors->kind == SAP_SE_CR2
                ? (double)data.group_count - 1
                : sap_between_cluster_df(m->arena, design->x, sap_rows_by_group(m->arena, &data, NULL));
        found->covariance = found->df > 0 ? m->sandwich.covariance : (sap_matrix){0};
    } else {
        found->covariance = plain_sandwich(m, plain->separated, design->x.rows);
    }
    if (!found->covariance.cells)
        found->note = SAP_TOO_FEW_CLUSTERS;
}

static double df_of(void *context, const double *combination)
{
    const sap_equations_model *m = context;
    if (m->errors->kind != SAP_SE_CR2)
        return m->last->df;
    const sap_matrix basis = m->last->basis,
                     row = {1, basis.rows, SAP_COPY(m->arena, double, combination, basis.rows)};
    return sap_bell_mccaffrey_df(m->arena, &m->sandwich, sap_multiply(m->arena, row, basis));
}

/* Hotelling's T squared, on the degrees of freedom of the sandwich. */
static sap_joint_test test(void *context, sap_matrix hypothesis)
{
    const sap_equations_model *m = context;
    const double wishart =
        sap_bell_mccaffrey_df(m->arena, &m->sandwich, sap_multiply(m->arena, hypothesis, m->last->basis));
    const double df = wishart - (double)hypothesis.rows + 1;
    if (df > 0)
        return sap_scaled_test(m->arena, m->last, hypothesis, df / wishart, df);
    return (sap_joint_test){
        NAN, NAN, NAN, NAN,
        .why_not = "it tests too many coefficients for Bell and McCaffrey's sandwich on these clusters"};
}

void sap_equations_equip(sap_equations_model *m, sap_arena *arena, const sap_errors *errors,
                         sap_estimator *method)
{
    *m = (sap_equations_model){.arena = arena, .errors = errors, .solution.correlation = NAN};
    method->has_likelihood &= !errors->is_correlated;
    if (!is_corrected(errors))
        return;
    method->tester = m;
    method->df_of = df_of;
    method->test = errors->kind == SAP_SE_CR2 ? test : NULL;
}

void sap_record_correlation(const sap_regression *r, const sap_equations_model *m)
{
    if (!m->errors->is_correlated)
        return;
    const char *failure = r->found.failure;
    const sap_repeats *visits = &m->errors->visits;
    if (!visits->names)
        sap_record_or(r->fit->out, SAP_STAT_CORRELATION, failure ? NAN : m->solution.correlation,
                      failure ? failure : "no cluster has two rows, or the model fits exactly");
    for (size_t a = 0; visits->names && a < visits->groups.count; a++)
        for (size_t b = 0; b < a; b++)
            sap_record_or(
                sap_at_level(r->fit->out, sap_format(m->arena, "%s, %s", visits->names[b], visits->names[a])),
                SAP_STAT_CORRELATION, failure ? NAN : sap_row(m->solution.correlations, a)[b],
                failure ? failure : "no cluster has both, or the model fits one exactly");
}
