#include "stats/survival/log_rank.h"

static void count_rows(const size_t *rows, size_t count, const sap_code *arms, double step, double *counts)
{
    for (size_t i = 0; i < count; i++)
        if (arms[rows[i]] != SAP_MISSING)
            counts[arms[rows[i]]] += step;
}

/* Returns the share that survive. */
static double add_table(const double *at_risk, const double *failed, double weight, double *excess,
                        sap_matrix variance)
{
    double n = 0, events = 0;
    for (size_t a = 0; a < variance.rows; a++) {
        n += at_risk[a];
        events += failed[a];
    }
    if (events == 0 || events == n)
        return events == 0;
    const double scale = weight * weight * events * (n - events) / (n * n * (n - 1));
    for (size_t a = 0; a < variance.rows; a++) {
        excess[a] += weight * (failed[a] - events * at_risk[a] / n);
        for (size_t b = 0; b <= a; b++)
            sap_row(variance, a)[b] += scale * at_risk[a] * ((a == b ? n : 0) - at_risk[b]);
    }
    return 1 - events / n;
}

/* The variance is the Laplacian of a graph on the arms, so its rank is known without rounding: leave out one
 * arm of each connected part. Returns the arms that remain. */
static const bool *independent_arms(sap_arena *arena, sap_matrix variance)
{
    bool *reached = SAP_NEW(arena, bool, variance.rows), *kept = SAP_NEW(arena, bool, variance.rows);
    size_t *queue = SAP_NEW(arena, size_t, variance.rows), next = 0, end = 0;
    for (size_t root = 0; root < variance.rows; root++) {
        if (!reached[root]) {
            reached[root] = true;
            queue[end++] = root;
        }
        for (; next < end; next++) {
            for (size_t arm = 0; arm < variance.rows; arm++) {
                if (!reached[arm] && sap_row(variance, queue[next])[arm] != 0) {
                    reached[arm] = kept[arm] = true;
                    queue[end++] = arm;
                }
            }
        }
    }
    return kept;
}

sap_log_rank_result sap_test_excesses(sap_arena *arena, double *excess, sap_matrix variance)
{
    sap_mirror(variance);
    const double last_excess = variance.rows ? excess[variance.rows - 1] : 0;
    const bool *kept = independent_arms(arena, variance);
    const sap_matrix factor = sap_submatrix(arena, variance, kept, kept),
                     z = sap_submatrix(arena, (sap_matrix){1, variance.rows, excess}, NULL, kept);
    const size_t df = sap_cholesky(factor) == factor.rows ? factor.rows : 0;
    sap_cholesky_forward(factor, z.cells);
    return (sap_log_rank_result){df ? sap_dot(z.cells, z.cells, z.columns) : NAN, df, last_excess,
                                 df < factor.rows};
}

sap_log_rank_result sap_log_rank_test(sap_arena *arena, sap_risk_sets sets, const sap_code *arms,
                                      size_t arm_count, sap_rank_weights weights)
{
    const sap_matrix at_risk = sap_matrix_new(arena, sets.count, arm_count),
                     failed = sap_matrix_new(arena, sets.count, arm_count),
                     variance = sap_matrix_new(arena, arm_count, arm_count);
    for (size_t k = 0; k < sets.count; k++) {
        const sap_risk_set *set = &sets.items[k];
        if (set->joined != set->first)
            sap_add_scaled(sap_row(at_risk, k), 1, sap_row(at_risk, k - 1), arm_count);
        count_rows(set->leaving.items, set->leaving.count, arms, -1, sap_row(at_risk, k));
        count_rows(sets.rows + set->joined, set->end - set->joined, arms, 1, sap_row(at_risk, k));
        count_rows(sets.rows + set->failed, set->end - set->failed, arms, 1, sap_row(failed, k));
    }
    double *excess = SAP_NEW(arena, double, arm_count), survival = 1;
    for (size_t k = sets.count; k-- > 0;) {
        const double weight = pow(survival, weights.rho) * pow(1 - survival, weights.gamma);
        survival *= add_table(sap_row(at_risk, k), sap_row(failed, k), weight, excess, variance);
        if (k && sets.items[k - 1].stratum != sets.items[k].stratum)
            survival = 1;
    }
    return sap_test_excesses(arena, excess, variance);
}
