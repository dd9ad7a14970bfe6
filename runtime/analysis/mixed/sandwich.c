/* A mixed model's robust variance. Subjects who share a random effect are not independent. Where they are few
 * to a group, as in matched pairs, the groups are the clusters. But centres are often too few for that. So
 * the variance of y is taken as the model's Z G Z' for such shared effects, plus the products of each
 * cluster's residuals given those effects. */
#include "analysis/mixed/model.h"

#include "sap/text.h"
#include "stats/mixed/arrangement.h"

enum { LARGE_GROUP = 20 };

sap_df_kind sap_df_under_sandwich(sap_fit *fit, sap_df_kind asked)
{
    if (asked != SAP_DF_KENWARD_ROGER && asked != SAP_DF_SATTERTHWAITE)
        return asked;
    sap_fit_remark(fit, "Their degrees of freedom are Satterthwaite's for the model's own variance.");
    return SAP_DF_SATTERTHWAITE;
}

/* A group's predicted effect takes about one cluster's worth of variance from its residuals, and a sandwich
 * by groups loses about one group's worth. This takes the smaller loss, unless the first is slight. */
static bool is_small(sap_groups groups, sap_groups clusters)
{
    return clusters.count < groups.count * (groups.count < LARGE_GROUP ? groups.count : LARGE_GROUP);
}

static sap_groups joined(const sap_fit *fit, sap_groups a, sap_groups b)
{
    return sap_join_partitions(fit->arena, (sap_groups[]){a, b}, 2, fit->sample.count);
}

void sap_mixed_choose_sandwich(sap_mixed_model *m)
{
    sap_fit *fit = m->fit;
    const sap_variables random = m->options->random;
    sap_groups clusters = m->data.subjects;
    const char *name = "subject";
    for (size_t g = 0; g < random.count; g++) {
        const sap_groups wider = joined(fit, clusters, m->data.groupings[g]);
        if (wider.count < clusters.count && is_small(wider, m->data.subjects)) {
            clusters = wider;
            name = sap_title(&random.items[g]->heading);
        }
    }
    m->errors = sap_errors_by_groups(fit, SAP_SE_ROBUST, clusters, name);

    for (size_t g = 0; g < random.count; g++) {
        if (joined(fit, clusters, m->data.groupings[g]).count == clusters.count)
            continue;
        SAP_PUSH(fit->arena, m->shared, g);
        sap_fit_remark(fit,
                       sap_format(fit->arena, "They include the model's own variance between levels of %s.",
                                  random.items[g]->heading.name));
    }
    m->df = sap_df_under_sandwich(fit, m->df);
}

/* One of a grouping's independent effects with variance one, as its loading on each row. */
typedef struct {
    sap_groups levels;
    const double *loadings;
} shared_effect;

typedef SAP_VECTOR(shared_effect) shared_effects;

/* An intercept and a slope are made independent by the Cholesky factor of their covariance. */
static void add_effects_of(const sap_mixed_model *m, size_t grouping, shared_effects *effects)
{
    sap_arena *arena = m->fit->arena;
    const double *theta = m->found.theta + sap_structure_residual_count(&m->data.structure) + grouping;
    const bool has_slope = m->data.structure.slope;
    double cells[] = {theta[0], 0, has_slope ? theta[1] : 0, has_slope ? theta[2] : 0};
    const sap_matrix root = {2, 2, cells};
    sap_cholesky(root);
    for (size_t k = 0; k <= has_slope; k++) {
        double *loadings = SAP_NEW(arena, double, m->data.x.rows);
        for (size_t row = 0; row < m->data.x.rows; row++)
            loadings[row] = sap_row(root, 0)[k] + (has_slope ? sap_row(root, 1)[k] * m->data.slope[row] : 0);
        SAP_PUSH(arena, *effects, (shared_effect){m->data.groupings[grouping], loadings});
    }
}

/* Takes the effect's predictions from the residuals, and adds its variance to the lower triangle of `meat`.
 */
static void separate_effect(const sap_mixed_model *m, shared_effect effect, double *residuals,
                            sap_matrix meat)
{
    const sap_matrix weighted = m->found.weighted_design;
    const sap_matrix totals = sap_matrix_new(m->fit->arena, effect.levels.count, weighted.columns);
    double *predicted = SAP_NEW(m->fit->arena, double, effect.levels.count);
    for (size_t row = 0; row < weighted.rows; row++) {
        const size_t level = effect.levels.of_row[row];
        predicted[level] += effect.loadings[row] * m->found.pull[row];
        sap_add_scaled(sap_row(totals, level), effect.loadings[row], sap_row(weighted, row),
                       weighted.columns);
    }
    for (size_t row = 0; row < weighted.rows; row++)
        residuals[row] -= effect.loadings[row] * predicted[effect.levels.of_row[row]];
    for (size_t level = 0; level < totals.rows; level++)
        sap_add_outer(meat, 1, sap_row(totals, level), totals.columns);
}

static sap_matrix by_cluster(const sap_mixed_model *m, sap_matrix columns, const double *factors)
{
    const sap_matrix scores = sap_matrix_new(m->fit->arena, columns.rows, columns.columns);
    for (size_t row = 0; row < columns.rows; row++)
        sap_add_scaled(sap_row(scores, row), factors[row], sap_row(columns, row), columns.columns);
    return sap_errors_sandwich(m->fit->arena, &m->errors, m->found.covariance, scores);
}

sap_matrix sap_mixed_sandwich(const sap_mixed_model *m)
{
    if (!m->shared.count)
        return by_cluster(m, m->found.design, m->found.pull);

    sap_arena *arena = m->fit->arena;
    const sap_matrix x = m->data.x;
    double *residuals = SAP_COPY(arena, double, m->data.y, x.rows);
    sap_add_scaled(residuals, -1, sap_apply(arena, x, m->found.coefficients), x.rows);
    shared_effects effects = {0};
    SAP_EACH(grouping, m->shared)
        add_effects_of(m, *grouping, &effects);
    const sap_matrix meat = sap_matrix_new(arena, x.columns, x.columns);
    SAP_EACH(effect, effects)
        separate_effect(m, *effect, residuals, meat);
    sap_mirror(meat);

    const sap_matrix covariance = by_cluster(m, m->found.weighted_design, residuals);
    sap_add_scaled(covariance.cells, 1, sap_congruent(arena, m->found.covariance, meat).cells,
                   covariance.rows * covariance.columns);
    return covariance;
}
