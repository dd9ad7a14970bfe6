#include "stats/missing/rubin.h"

#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"

static const double ROUNDING_NOISE = 1e-18;

/* `share` is the part of the total variance that is due to missing data. */
static double corrected_df(double large_sample, double complete, double share)
{
    const double observed =
        isinf(complete) ? INFINITY : (complete + 1) / (complete + 3) * complete * (1 - share);
    return 1 / (1 / large_sample + 1 / observed);
}

sap_pooled_estimate sap_rubin_estimate(const double *estimates, const double *variances, size_t imputations,
                                       double df)
{
    const double m = (double)imputations;
    const double within = sap_mean_of(variances, imputations);
    sap_moments between = sap_moments_of(estimates, imputations);
    /* An estimate that no imputed value touches still differs in its last bits. */
    if (between.variance < ROUNDING_NOISE * within)
        between.variance = 0;
    const double added = (1 + 1 / m) * between.variance, total = within + added;
    const double share = added == 0 ? 0 : added / total,
                 pooled_df = corrected_df((m - 1) / (share * share), df, share);
    return (sap_pooled_estimate){between.mean, sqrt(total), pooled_df,
                                 share + (1 - share) * 2 / (pooled_df + 3), sqrt(between.variance / m)};
}

static double large_sample_df(double k, double m, double increase)
{
    const double t = k * (m - 1);
    if (k == 1 || t <= 4)
        return t * (1 + 1 / k) * pow(1 + 1 / increase, 2) / 2;
    return 4 + (t - 4) * pow(1 + (1 - 2 / t) / increase, 2);
}

/* In coordinates where `within` is the identity, the traces and the quadratic form are sums of squares. */
sap_pooled_test sap_rubin_test(sap_arena *arena, sap_matrix estimates, sap_matrix within, double df)
{
    const double m = (double)estimates.rows, k = (double)estimates.columns;
    const sap_matrix factor = sap_matrix_copy(arena, within),
                     standardised = sap_matrix_copy(arena, estimates);
    if (sap_cholesky(factor) < estimates.columns)
        return (sap_pooled_test){NAN, NAN, NAN, NAN};
    for (size_t i = 0; i < estimates.rows; i++)
        sap_cholesky_forward(factor, sap_row(standardised, i));

    const sap_matrix coordinates = sap_transpose(arena, standardised);
    double squares = 0, increase = 0;
    for (size_t j = 0; j < coordinates.rows; j++) {
        const sap_moments between = sap_moments_of(sap_row(coordinates, j), coordinates.columns);
        squares += between.mean * between.mean;
        increase += (1 + 1 / m) * between.variance / k;
    }
    const double f = squares / (k * (1 + increase));
    const double df2 = corrected_df(large_sample_df(k, m, increase), df, increase / (1 + increase));
    return (sap_pooled_test){f, k, df2, sap_f_upper(f, k, df2)};
}
