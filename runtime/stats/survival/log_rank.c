#include "stats/survival/log_rank.h"

#include "stats/core/matrix.h"

#include <string.h>

static void count_rows(sap_risk_sets sets, size_t begin, size_t end, const sap_code *arms, double *counts)
{
    for (size_t i = begin; i < end; i++)
        if (arms[sets.rows[i]] != SAP_MISSING)
            counts[arms[sets.rows[i]]]++;
}

static void add_table(const double *at_risk, const double *failed, double *excess, sap_matrix variance)
{
    double n = 0, events = 0;
    for (size_t a = 0; a < variance.rows; a++) {
        n += at_risk[a];
        events += failed[a];
    }
    if (events == 0 || events == n)
        return;
    const double scale = events * (n - events) / (n * n * (n - 1));
    for (size_t a = 0; a < variance.rows; a++) {
        excess[a] += failed[a] - events * at_risk[a] / n;
        for (size_t b = 0; b <= a; b++)
            sap_row(variance, a)[b] += scale * at_risk[a] * ((a == b ? n : 0) - at_risk[b]);
    }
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

sap_log_rank_result sap_log_rank_test(sap_arena *arena, sap_risk_sets sets, const sap_code *arms,
                                      size_t arm_count)
{
    double *at_risk = SAP_NEW(arena, double, arm_count), *failed = SAP_NEW(arena, double, arm_count);
    const sap_matrix excess = sap_matrix_new(arena, 1, arm_count),
                     variance = sap_matrix_new(arena, arm_count, arm_count);
    SAP_EACH(set, sets) {
        if (set->joined == set->first)
            memset(at_risk, 0, arm_count * sizeof *at_risk);
        memset(failed, 0, arm_count * sizeof *failed);
        count_rows(sets, set->joined, set->end, arms, at_risk);
        count_rows(sets, set->failed, set->end, arms, failed);
        add_table(at_risk, failed, excess.cells, variance);
    }
    sap_mirror(variance);

    const double last_excess = arm_count ? excess.cells[arm_count - 1] : 0;
    const bool *kept = independent_arms(arena, variance);
    const sap_matrix factor = sap_submatrix(arena, variance, kept, kept),
                     z = sap_submatrix(arena, excess, NULL, kept);
    const size_t df = sap_cholesky(factor);
    sap_cholesky_forward(factor, z.cells);
    return (sap_log_rank_result){df ? sap_dot(z.cells, z.cells, z.columns) : NAN, df, last_excess};
}
