#include "analysis/regression/random.h"

#include "analysis/mixed/model.h"
#include "sap/text.h"
#include "stats/mixed/arrangement.h"

static bool is_pseudo(const sap_random_model *m)
{
    return m->options.estimation == SAP_RANDOM_PSEUDO_LIKELIHOOD;
}

/* ---- The groups ---- */

/* Rows that share an intercept share their scores, so a cluster must hold whole groups. */
static bool cluster_the_groups(sap_fit *fit, sap_random_model *m, const sap_error_options *errors)
{
    const sap_variables variables = m->options.groupings;
    if (!errors->cluster) {
        const sap_groups joined =
            sap_join_partitions(fit->arena, m->groupings, variables.count, fit->sample.count);
        m->errors = sap_errors_by_groups(fit, errors->variance, joined,
                                         variables.count > 1 ? "the rows that the random intercepts join"
                                                             : sap_title(&variables.items[0]->heading));
        fit->cluster_of = joined.of_row;
        return true;
    }
    sap_errors_resolve(fit, errors, &m->errors);
    bool *is_split = SAP_NEW(fit->arena, bool, fit->sample.count);
    for (const sap_groups *groups = m->groupings; groups != m->groupings + variables.count; groups++) {
        size_t *cluster_of = SAP_NEW(fit->arena, size_t, groups->count);
        for (size_t row = fit->sample.count; row-- > 0;)
            cluster_of[groups->of_row[row]] = m->errors.clusters.of_row[row];
        for (size_t row = 0; row < fit->sample.count; row++)
            is_split[row] |= cluster_of[groups->of_row[row]] != m->errors.clusters.of_row[row];
    }
    return sap_fit_require_none(fit, is_split, errors->cluster, "varies within a group of `random:`");
}

/* Inside a small group's integral a weight counts its row several times over, which biases the intercept and
 * so the contrasts. Without the intercepts, a ratio or difference of means is the same; an odds ratio is not.
 */
static void avoid_weighted_groups(sap_fit *fit, sap_glm_family family, sap_random_model *m,
                                  const sap_error_options *errors)
{
    sap_error_options clustered = *errors;
    if (!clustered.cluster)
        clustered.cluster = sap_outermost_clusters(fit, m->options.groupings);
    if (family == SAP_GLM_LOGISTIC || !clustered.cluster) {
        m->refusal = "inverse-probability weights bias the random intercepts of small groups; use `cluster:` "
                     "in place of `random:`, or `multiple_imputation`";
        return;
    }
    sap_fit_remark(fit,
                   "Since the weights would bias the random intercepts of small groups, the fit has none, "
                   "and its means are those of all groups together.");
    m->options = (sap_random_intercept){0};
    sap_errors_resolve(fit, &clustered, &m->errors);
}

bool sap_random_resolve(sap_fit *fit, sap_glm_family family, const sap_random_intercept *options,
                        const sap_error_options *errors, sap_random_model *m)
{
    *m = (sap_random_model){.arena = fit->arena, .options = *options, .errors.kind = SAP_SE_MODEL};
    if (options->grouping)
        m->options.groupings = (sap_variables){1, &options->grouping};
    const sap_variables variables = m->options.groupings;
    if (!variables.count) {
        sap_errors_resolve(fit, errors, &m->errors);
        return true;
    }
    fit->allows_for_subjects = true;
    for (size_t g = 0; g < variables.count; g++)
        m->groupings[g] = sap_sample_groups(&fit->sample, (sap_variables){1, &variables.items[g]});
    if (!errors->cluster && !fit->weights && errors->variance <= SAP_SE_MODEL) {
        sap_caution_of_repeated_rows(fit, variables);
        return true;
    }
    if (fit->weights && sap_has_small_groups(fit, variables)) {
        avoid_weighted_groups(fit, family, m, errors);
        return true;
    }
    if (is_pseudo(m))
        m->options.df = sap_df_under_sandwich(fit, options->df);
    return cluster_the_groups(fit, m, errors);
}

sap_random_rows sap_random_rows_of(sap_arena *arena, sap_glm_family family, const sap_model_data *data,
                                   const sap_likelihood_fit *plain)
{
    size_t *row_of = SAP_NEW(arena, size_t, data->x.rows);
    for (size_t row = 0, at = 0; row < data->x.rows; row++)
        if (!plain->separated[row])
            row_of[at++] = row;
    return (sap_random_rows){family, sap_finite_rows(arena, data, plain), row_of,
                             .levels = sap_glm_is_binary(family) ? data->y : NULL};
}

static sap_groups groups_in(sap_arena *arena, sap_groups groups, const size_t *rows, size_t count)
{
    size_t *of_row = SAP_NEW(arena, size_t, count);
    for (size_t i = 0; i < count; i++)
        of_row[i] = groups.of_row[rows[i]];
    return (sap_groups){groups.count, of_row};
}

/* Sets each intercept's state, and gives those that are free their places. */
static sap_intercepts_data free_intercepts(sap_random_model *m, const sap_random_rows *rows,
                                           const double *start)
{
    const size_t n = rows->data.x.rows;
    size_t *distinct = SAP_NEW(m->arena, size_t, n), count = 0;
    double *levels = rows->levels ? SAP_NEW(m->arena, double, n) : NULL;
    for (size_t i = 0; i < n; i++)
        if (!rows->closes || !rows->closes[i])
            distinct[count++] = rows->row_of[i];
    for (size_t i = 0; levels && i < count; i++)
        levels[i] = rows->levels[distinct[i]];

    sap_intercepts_data data = {rows->family, rows->data, .start = start};
    sap_groups judged[SAP_MAX_GROUPINGS];
    for (size_t g = 0; g < m->options.groupings.count; g++) {
        judged[g] = groups_in(m->arena, m->groupings[g], distinct, count);
        m->intercepts[g] =
            (sap_intercept){.state = sap_judge_intercept(m->arena, judged, g + 1, levels, count)};
        if (m->intercepts[g].state != SAP_INTERCEPT_FREE)
            continue;
        m->intercepts[g].place = rows->data.x.columns + data.count;
        data.groupings[data.count++] = groups_in(m->arena, m->groupings[g], rows->row_of, n);
    }
    return data;
}

/* ---- The result ---- */

static void adopt_outcome(sap_random_model *m, const sap_random_rows *rows, const sap_random_outcome *o,
                          sap_likelihood_fit *fit)
{
    sap_adopt_maximum(m->arena, fit, &o->maximum, 0);
    for (sap_intercept *own = m->intercepts; own != m->intercepts + m->options.groupings.count; own++)
        own->sd = own->place ? o->maximum.at[own->place] : 0;
    fit->scores = sap_matrix_new(m->arena, fit->scores.rows, o->scores.columns);
    fit->leverages = NULL;
    for (size_t i = 0; i < o->scores.rows; i++) {
        const size_t row = rows->row_of[i];
        sap_add_scaled(sap_row(fit->scores, row), 1, sap_row(o->scores, i), o->scores.columns);
        if (!fit->fitted)
            continue;
        const double mean = fit->fitted[row] = o->fitted[i];
        const double variance = mean * (1 + mean * (sap_glm_is_binary(rows->family) ? -1 : m->dispersion));
        fit->residuals[row] = sap_glm_residual((sap_glm_row){mean, .variance = variance}, rows->data.y[i]);
    }
}

/* With one cluster an arm, the likelihood puts the variance at zero and takes the rows as independent. */
static void find_absorbed(sap_random_model *m, const sap_design_matrix *design,
                          const sap_intercepts_data *data, sap_matrix basis, sap_estimates *found)
{
    for (sap_intercept *own = m->intercepts; own != m->intercepts + m->options.groupings.count; own++) {
        if (!own->place)
            continue;
        const sap_matrix effects = sap_absorbed_effects(m->arena, data->rows.x, basis,
                                                        data->groupings[own->place - data->rows.x.columns]);
        bool moves_treatment = false;
        for (size_t g = 0; g < effects.rows; g++)
            for (size_t j = 0; j < design->x.columns; j++)
                moves_treatment |= sap_row(effects, g)[j] != 0 &&
                                   sap_term_of_column(design, design->column_of[j])->has_treatment;
        own->is_unidentified |= moves_treatment;
        if (moves_treatment && effects.rows > found->unmeasured.rows)
            found->unmeasured = effects;
    }
}

static const char *name_of(const sap_random_model *m, size_t g)
{
    const sap_variables all = m->options.groupings;
    return all.count > 1 ? sap_format(m->arena, "random intercept for `%s`", all.items[g]->heading.name)
                         : "random intercept";
}

static const char *caution_of(const sap_random_model *m, size_t g)
{
    const sap_intercept *own = &m->intercepts[g];
    const char *name = name_of(m, g);
    if (own->state == SAP_INTERCEPT_UNPAIRED)
        return sap_format(m->arena, "no group has two rows, so the variance of the %s is held at zero", name);
    if (own->state == SAP_INTERCEPT_REPEATED)
        return sap_format(m->arena, "the %s has the same groups as another, which takes their variance",
                          name);
    if (own->is_unidentified)
        return sap_format(m->arena, "the variance of the %s cannot be told from the fixed effects", name);
    return own->sd == 0 ? sap_format(m->arena, "the variance of the %s is estimated at zero", name) : NULL;
}

void sap_adopt_random(sap_random_model *m, const sap_design_matrix *design, const sap_random_rows *rows,
                      sap_likelihood_fit plain, bool selecting, sap_estimates *found)
{
    m->working = (sap_mixed_fit){0};
    m->selecting = selecting;
    m->residual_df = (double)(design->x.rows - design->x.columns);
    const sap_intercepts_data data = free_intercepts(m, rows, plain.parameters);
    found->failure = data.rows.x.columns ? m->refusal : SAP_SEPARATION;
    for (size_t g = 0; g < m->options.groupings.count && !found->failure; g++)
        if (m->intercepts[g].state == SAP_INTERCEPT_INFINITE)
            found->failure = sap_format(
                m->arena,
                "the outcome never varies within a group, so the variance of the %s has no finite estimate",
                name_of(m, g));
    if (found->failure)
        return;

    if (data.count) {
        const sap_random_outcome o =
            sap_fit_random(m, rows, &data, plain.part.basis, is_pseudo(m) && !selecting);
        found->failure = o.failure;
        found->note = o.caution;
        if (o.failure)
            return;
        adopt_outcome(m, rows, &o, &plain);
    }
    find_absorbed(m, design, &data, plain.part.basis, found);
    for (size_t g = 0; g < m->options.groupings.count; g++)
        found->note = sap_with_note(m->arena, found->note, caution_of(m, g));
    sap_adopt_fit(m->arena, design, &plain, selecting ? NULL : &m->errors, found);
    if (is_pseudo(m) && m->options.df != SAP_DF_NORMAL)
        found->df = m->residual_df;
    m->last = found;
}

/* ---- Tests under pseudo-likelihood ---- */

/* With every variance at zero nothing in the covariance is estimated, and the df are the residual ones. */
static bool approximates_df(const sap_random_model *m)
{
    return m->options.df != SAP_DF_RESIDUAL && sap_random_variance(m) > 0;
}

static double df_of(void *context, const double *combination)
{
    const sap_random_model *m = context;
    return approximates_df(m) ? sap_satterthwaite_df(m->arena, &m->working, combination) : m->residual_df;
}

static sap_joint_test test(void *context, sap_matrix hypothesis)
{
    const sap_random_model *m = context;
    const sap_scaled_f f = approximates_df(m) ? sap_mixed_f(m->arena, &m->working, m->options.df, hypothesis)
                                              : (sap_scaled_f){1, m->residual_df};
    return sap_scaled_test(m->arena, m->last, hypothesis, f.scale, f.df);
}

void sap_random_equip(sap_random_model *m, sap_estimator *method)
{
    if (!is_pseudo(m))
        return;
    method->has_likelihood = false;
    if (m->options.df == SAP_DF_NORMAL)
        return;
    method->tester = m;
    method->df_of = df_of;
    method->test = test;
}

/* ---- Rows ---- */

double sap_random_variance(const sap_random_model *m)
{
    double sum = 0;
    for (size_t g = 0; g < m->options.groupings.count; g++)
        sum += m->intercepts[g].sd * m->intercepts[g].sd;
    return sum;
}

void sap_record_random(const sap_regression *r, sap_recorder out, const sap_random_model *m, size_t others)
{
    const sap_variables groupings = m->options.groupings;
    for (size_t g = 0; g < groupings.count; g++) {
        const sap_intercept *own = &m->intercepts[g];
        const bool is_known = !own->is_unidentified && own->state != SAP_INTERCEPT_REPEATED;
        sap_record_if_fitted(r, sap_at_level(out, groupings.items[g]->heading.name), SAP_STAT_VARIANCE,
                             is_known ? own->sd * own->sd : NAN);
    }
    const size_t parameters = r->design.x.columns + r->found.added.count + groupings.count + others;
    if (groupings.count && !is_pseudo(m))
        sap_record_if_fitted(r, out, SAP_STAT_AIC, r->found.minus2ll + 2 * (double)parameters);
}
