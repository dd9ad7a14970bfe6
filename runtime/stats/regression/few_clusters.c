/* With Q a cluster's rows of x, Q' f(Q Q') = f(Q' Q) Q'. So no matrix is larger than the cluster, or than the
 * number of columns. */
#include "stats/regression/few_clusters.h"

#include <math.h>

static const double NO_LEVERAGE = 1e-14, FULL_LEVERAGE = 1 - 1e-9;
static const double MOST_WORK = 1e10;

static sap_cluster_axes axes_of(sap_arena *arena, sap_matrix own)
{
    const sap_matrix turned = sap_transpose(arena, own);
    if (own.rows <= own.columns) {
        const sap_eigen eigen = sap_eigen_of(arena, sap_multiply(arena, own, turned));
        return (sap_cluster_axes){eigen.values, sap_multiply(arena, eigen.vectors, own)};
    }
    const sap_eigen eigen = sap_eigen_of(arena, sap_multiply(arena, turned, own));
    for (size_t r = 0; r < own.columns; r++)
        for (size_t j = 0; j < own.columns; j++)
            sap_row(eigen.vectors, r)[j] *= sqrt(fmax(eigen.values[r], 0));
    return (sap_cluster_axes){eigen.values, eigen.vectors};
}

static double inflation(double leverage, double power)
{
    return leverage > FULL_LEVERAGE ? 0 : pow(1 - leverage, -power);
}

sap_corrected_sandwich sap_correct_sandwich(sap_arena *arena, sap_matrix x, const double *residuals,
                                            sap_group_rows clusters, double power)
{
    const size_t k = x.columns;
    sap_cluster_axes *axes = SAP_NEW(arena, sap_cluster_axes, clusters.count);
    const sap_matrix covariance = sap_matrix_new(arena, k, k);
    for (size_t g = 0; g < clusters.count; g++) {
        const sap_matrix own = sap_matrix_new(arena, clusters.first[g + 1] - clusters.first[g], k);
        double *score = SAP_NEW(arena, double, k), *corrected = SAP_NEW(arena, double, k);
        for (size_t i = 0; i < own.rows; i++) {
            const size_t row = clusters.rows[clusters.first[g] + i];
            sap_add_scaled(sap_row(own, i), 1, sap_row(x, row), k);
            sap_add_scaled(score, residuals[row], sap_row(x, row), k);
        }
        axes[g] = axes_of(arena, own);
        for (size_t r = 0; r < axes[g].rows.rows; r++) {
            const double leverage = axes[g].leverages[r], *axis = sap_row(axes[g].rows, r);
            if (leverage > NO_LEVERAGE)
                sap_add_scaled(corrected, inflation(leverage, power) * sap_dot(axis, score, k) / leverage,
                               axis, k);
        }
        sap_add_outer(covariance, 1, corrected, k);
    }
    sap_mirror(covariance);
    return (sap_corrected_sandwich){{clusters.count, axes}, covariance};
}

/* ---- Degrees of freedom ----
 *
 * The corrected scores of the combinations in clusters g and h have the covariance P = -T_g T_h', unless g is
 * h. Scaled so that the P of each cluster with itself add up to the identity, the variances of the elements
 * of the sandwich add up to the sum over g and h of tr(P P) + tr(P)^2. */

typedef struct {
    sap_matrix own;    /* its P with itself */
    sap_matrix shared; /* T */
} moments;

static moments moments_of(sap_arena *arena, const sap_cluster_axes *axes, sap_matrix combinations)
{
    const size_t q = combinations.rows, k = combinations.columns;
    const moments m = {sap_matrix_new(arena, q, q), sap_matrix_new(arena, q, k)};
    for (size_t r = 0; r < axes->rows.rows; r++) {
        const double *axis = sap_row(axes->rows, r), *loadings = sap_apply(arena, combinations, axis);
        const double factor = inflation(axes->leverages[r], 0.5);
        sap_add_outer(m.own, factor > 0, loadings, q);
        for (size_t s = 0; s < q; s++)
            sap_add_scaled(sap_row(m.shared, s), factor * loadings[s], axis, k);
    }
    sap_mirror(m.own);
    return m;
}

/* tr(P P) + tr(P)^2 */
static double spread_of(sap_matrix p)
{
    double square = 0, trace = 0;
    for (size_t s = 0; s < p.rows; s++) {
        trace += sap_row(p, s)[s];
        for (size_t t = 0; t < p.rows; t++)
            square += sap_row(p, s)[t] * sap_row(p, t)[s];
    }
    return square + trace * trace;
}

static double spread_between(sap_arena *arena, const moments *g, const moments *h)
{
    const sap_mark mark = sap_arena_mark(arena);
    const double spread = spread_of(sap_multiply(arena, g->shared, sap_transpose(arena, h->shared)));
    sap_arena_release(arena, mark);
    return spread;
}

static double sum_by_pairs(sap_arena *arena, const moments *all, size_t count)
{
    double sum = 0;
    for (size_t g = 0; g < count; g++)
        for (size_t h = 0; h < g; h++)
            sum += 2 * spread_between(arena, &all[g], &all[h]);
    return sum;
}

/* The same sum, at a cost that grows only with the number of clusters, and not with its square. */
static double sum_by_columns(sap_arena *arena, const moments *all, size_t count)
{
    const size_t q = all->shared.rows, k = all->shared.columns;
    double sum = 0;
    for (size_t pair = 0; pair < q * q; pair++) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_matrix products = sap_matrix_new(arena, k, k);
        for (size_t g = 0; g < count; g++)
            for (size_t a = 0; a < k; a++)
                sap_add_scaled(sap_row(products, a), sap_row(all[g].shared, pair / q)[a],
                               sap_row(all[g].shared, pair % q), k);
        for (size_t a = 0; a < k; a++)
            for (size_t b = 0; b < k; b++)
                sum += sap_row(products, a)[b] * (sap_row(products, a)[b] + sap_row(products, b)[a]);
        sap_arena_release(arena, mark);
    }
    for (size_t g = 0; g < count; g++)
        sum -= spread_between(arena, &all[g], &all[g]);
    return sum;
}

/* Combinations for the same hypothesis, whose sandwich has the identity as its mean. No rows if that is
 * singular. */
static sap_matrix standardised(sap_arena *arena, const sap_corrected_sandwich *sandwich,
                               sap_matrix combinations)
{
    const size_t q = combinations.rows;
    const sap_matrix mean = sap_matrix_new(arena, q, q);
    SAP_EACH(axes, sandwich->clusters) {
        const sap_mark mark = sap_arena_mark(arena);
        sap_add_scaled(mean.cells, 1, moments_of(arena, axes, combinations).own.cells, q * q);
        sap_arena_release(arena, mark);
    }
    if (sap_cholesky(mean) < q)
        return (sap_matrix){0};
    const sap_matrix columns = sap_transpose(arena, combinations);
    for (size_t j = 0; j < columns.rows; j++)
        sap_cholesky_forward(mean, sap_row(columns, j));
    return sap_transpose(arena, columns);
}

double sap_bell_mccaffrey_df(sap_arena *arena, const sap_corrected_sandwich *sandwich,
                             sap_matrix combinations)
{
    const size_t count = sandwich->clusters.count;
    const double q = (double)combinations.rows, k = (double)combinations.columns, half = (double)count / 2;
    if (q * q * k * (double)count * fmin(half, k) > MOST_WORK)
        return NAN;
    const sap_mark mark = sap_arena_mark(arena);
    const sap_matrix scaled = standardised(arena, sandwich, combinations);
    moments *all = SAP_NEW(arena, moments, count);
    double variance = scaled.rows ? 0 : NAN;
    for (size_t g = 0; scaled.rows && g < count; g++) {
        all[g] = moments_of(arena, &sandwich->clusters.items[g], scaled);
        variance += spread_of(all[g].own);
    }
    if (scaled.rows)
        variance += half < k ? sum_by_pairs(arena, all, count) : sum_by_columns(arena, all, count);
    sap_arena_release(arena, mark);
    return q * (q + 1) / variance;
}

double sap_between_cluster_df(sap_arena *arena, sap_matrix x, sap_group_rows clusters)
{
    const sap_matrix within = sap_within_groups(arena, x, clusters);
    bool *is_constant = SAP_NEW(arena, bool, x.columns);
    for (size_t j = 0; j < x.columns; j++) {
        is_constant[j] = true;
        for (size_t i = 0; is_constant[j] && i < x.rows; i++)
            is_constant[j] = sap_row(within, i)[j] == 0;
    }
    const size_t rank = sap_qr_factor(arena, sap_submatrix(arena, x, NULL, is_constant), NULL, NULL).rank;
    return (double)clusters.count - (double)rank;
}
