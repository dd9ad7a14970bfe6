/* Estimates and tests of linear combinations of a fitted regression's coefficients. */
#include "analysis/regression/regression.h"

#include "stats/core/distributions.h"

#include <string.h>

static const sap_joint_test NO_TEST = {.statistic = NAN, .df1 = NAN, .df2 = NAN, .p = NAN};

static double *of_coefficients(const sap_regression *r, const double *combination)
{
    return sap_kept_part(r->fit->arena, &r->design, combination, r->found.added.count);
}

static sap_matrix in_covariance_space(const sap_regression *r, sap_matrix rows)
{
    return r->found.basis.cells ? sap_multiply(r->fit->arena, rows, r->found.basis) : rows;
}

static sap_matrix as_row(const sap_regression *r, double *of_each_coefficient)
{
    return (sap_matrix){1, r->design.x.columns + r->found.added.count, of_each_coefficient};
}

double *sap_in_covariance_space(const sap_regression *r, const double *combination)
{
    return in_covariance_space(r, as_row(r, of_coefficients(r, combination))).cells;
}

static const char *why_undetermined(const sap_regression *r, const double *of_each_coefficient)
{
    if (sap_is_estimable(r->found.undetermined, of_each_coefficient))
        return NULL;
    return r->found.why_undetermined ? r->found.why_undetermined : SAP_SEPARATION;
}

static const char *why_unmeasured(const sap_regression *r, const double *of_each_coefficient)
{
    if (r->found.covariance.cells && sap_is_estimable(r->found.unmeasured, of_each_coefficient))
        return NULL;
    return r->found.note ? r->found.note : "its variance cannot be estimated";
}

const char *sap_why_not_estimable(const sap_regression *r, const double *combination)
{
    if (!sap_is_estimable(r->design.aliases, combination) && r->design.row_count)
        return r->method->absorbed && r->method->absorbed->count > 1
                   ? "aliased: the data cannot tell it from the strata or from other terms"
                   : "aliased: the data cannot tell it from other terms";
    return r->found.failure ? r->found.failure : why_undetermined(r, of_coefficients(r, combination));
}

double sap_without_rounding_error(double estimate, double se)
{
    return isfinite(se) && fabs(estimate) < 1e-9 * se ? 0 : estimate;
}

sap_wald sap_estimate_of_coefficients(const sap_regression *r, double *weights)
{
    sap_wald wald = {.estimate = NAN, .se = NAN, .df = r->found.df, .is_ratio = r->method->is_ratio};
    wald.note = r->found.failure ? r->found.failure : why_undetermined(r, weights);
    if (wald.note)
        return wald;

    const sap_matrix row = as_row(r, weights);
    wald.estimate = sap_dot(weights, r->found.coefficients, row.columns);
    wald.note = why_unmeasured(r, weights);
    if (wald.note)
        return wald;
    wald.se = sqrt(sap_quadratic_form(r->found.covariance, in_covariance_space(r, row).cells));
    wald.estimate = sap_without_rounding_error(wald.estimate, wald.se);
    if (!(wald.se > 0))
        wald.note = wald.se == 0 ? "its estimated variance is zero" : "its variance cannot be estimated";
    return wald;
}

static void *tester_of(const sap_regression *r)
{
    return r->method->tester ? r->method->tester : r->method->context;
}

double sap_df_of(const sap_regression *r, const double *weights)
{
    return r->method->df_of ? r->method->df_of(tester_of(r), weights) : r->found.df;
}

sap_wald sap_estimate_combination(const sap_regression *r, const double *combination)
{
    const char *why = sap_why_not_estimable(r, combination);
    if (why)
        return (sap_wald){NAN, NAN, r->found.df, r->method->is_ratio, why};
    double *weights = of_coefficients(r, combination);
    sap_wald wald = sap_estimate_of_coefficients(r, weights);
    if (r->method->df_of && wald.se > 0) {
        wald.df = sap_df_of(r, weights);
        if (!(wald.df > 0))
            wald.note = "its degrees of freedom cannot be estimated";
    }
    return wald;
}

sap_joint_test sap_wald_test(sap_arena *arena, const double *estimates, sap_matrix covariance, double df)
{
    const size_t count = covariance.rows;
    const sap_matrix factor = sap_matrix_copy(arena, covariance);
    if (!count || sap_cholesky(factor) < count)
        return NO_TEST;
    double *standardised = SAP_COPY(arena, double, estimates, count);
    sap_cholesky_forward(factor, standardised);
    const double chi_square = sap_dot(standardised, standardised, count), df1 = (double)count;
    const double statistic = isinf(df) ? chi_square : chi_square / df1;
    const double p = isinf(df) ? sap_chi_square_upper(statistic, df1) : sap_f_upper(statistic, df1, df);
    return (sap_joint_test){.statistic = statistic, .df1 = df1, .df2 = df, .p = p};
}

sap_joint_test sap_scaled_test(sap_arena *arena, const sap_estimates *found, sap_matrix hypothesis,
                               double scale, double df)
{
    const sap_matrix covariance =
        sap_congruent(arena, sap_multiply(arena, hypothesis, found->basis), found->covariance);
    sap_joint_test test =
        sap_wald_test(arena, sap_apply(arena, hypothesis, found->coefficients), covariance, df);
    if (scale != 1) {
        test.statistic *= scale;
        test.p = sap_f_upper(test.statistic, test.df1, test.df2);
    }
    return test;
}

/* Gaussian elimination: each alias costs the hypothesis one row, with which it is cleared from the others. */
static sap_matrix estimable_part(sap_arena *arena, sap_matrix hypothesis, sap_matrix aliases)
{
    sap_matrix part = sap_matrix_copy(arena, hypothesis);
    const size_t width = part.columns;
    double *overlaps = SAP_NEW(arena, double, part.rows);
    for (size_t a = 0; a < aliases.rows && part.rows; a++) {
        size_t pivot = 0;
        for (size_t i = 0; i < part.rows; i++) {
            overlaps[i] = sap_overlap(sap_row(part, i), sap_row(aliases, a), width);
            pivot = fabs(overlaps[i]) > fabs(overlaps[pivot]) ? i : pivot;
        }
        if (overlaps[pivot] == 0)
            continue;
        for (size_t i = 0; i < part.rows; i++)
            for (size_t j = 0; i != pivot && j < width; j++) {
                const double pair[] = {sap_row(part, i)[j], sap_row(part, pivot)[j]};
                sap_row(part, i)[j] = sap_overlap(pair, (double[]){1, -overlaps[i] / overlaps[pivot]}, 2);
            }
        part.rows--;
        memmove(sap_row(part, pivot), sap_row(part, pivot + 1), (part.rows - pivot) * width * sizeof(double));
    }
    return part;
}

static sap_joint_test test_estimable(const sap_regression *r, sap_matrix hypothesis)
{
    sap_arena *arena = r->fit->arena;
    const sap_matrix rows =
        sap_matrix_new(arena, hypothesis.rows, r->design.x.columns + r->found.added.count);
    for (size_t i = 0; i < rows.rows; i++)
        for (size_t j = 0; j < r->design.x.columns; j++)
            sap_row(rows, i)[j] = sap_row(hypothesis, i)[r->design.column_of[j]];
    const double *estimates = sap_apply(arena, rows, r->found.coefficients);
    const sap_matrix tested = in_covariance_space(r, rows);
    const sap_matrix covariance = sap_congruent(arena, tested, r->found.covariance);
    sap_joint_test test = r->method->test ? r->method->test(tester_of(r), rows)
                                          : sap_wald_test(arena, estimates, covariance, r->found.df);
    test.estimates = estimates;
    test.covariance = covariance;
    test.rows = tested;
    return test;
}

sap_joint_test sap_test_hypothesis(const sap_regression *r, sap_matrix hypothesis, bool in_part,
                                   const char **note)
{
    sap_matrix tested = hypothesis;
    if (in_part && r->design.aliases.rows)
        tested = estimable_part(r->fit->arena, hypothesis, r->design.aliases);
    if (!tested.rows)
        tested = hypothesis;

    *note = tested.rows ? NULL : r->found.failure ? r->found.failure : "fewer than two levels occur";
    for (size_t i = 0; i < tested.rows && !*note; i++) {
        const double *row = sap_row(tested, i);
        const sap_mark mark = sap_arena_mark(r->fit->arena);
        *note = sap_why_not_estimable(r, row);
        *note = *note ? *note : sap_estimate_of_coefficients(r, of_coefficients(r, row)).note;
        sap_arena_release(r->fit->arena, mark);
    }
    if (*note)
        return NO_TEST;

    const sap_joint_test test = test_estimable(r, tested);
    if (isnan(test.p))
        *note = test.why_not ? test.why_not : "the covariance of the estimates that it tests is singular";
    else if (tested.rows < hypothesis.rows)
        *note = "of the estimable part only: a cell is empty, or a column is aliased";
    return test;
}
