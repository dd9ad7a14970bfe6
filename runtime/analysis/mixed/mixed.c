/* mixed(): the linear mixed model as an estimator for the regression driver. */
#include "analysis/mixed/model.h"

#include "analysis/regression/repeats.h"
#include "base/among.h"
#include "base/log.h"

_Static_assert((int)SAP_MOST_RANDOM_INTERCEPTS <= (int)SAP_MAX_GROUPINGS, "a site holds every grouping");

/* ---- The data ---- */

static sap_groups by_level(const sap_sample *sample, const sap_variable *variable)
{
    const sap_code *codes = sap_sample_codes(sample, variable);
    size_t *of_row = SAP_NEW(sample->arena, size_t, sample->count);
    for (size_t row = 0; row < sample->count; row++)
        of_row[row] = (size_t)codes[row];
    return (sap_groups){sap_sample_levels(sample, variable).count, of_row};
}

static bool varies_within_subjects(const sap_mixed_data *data, size_t rows)
{
    for (size_t row = 1; data->group && row < rows; row++)
        if (data->subjects.of_row[row] == data->subjects.of_row[row - 1] &&
            data->group[row] != data->group[row - 1])
            return true;
    return false;
}

/* The checker knows only levels that are declared. */
static bool require_constrained_level(const sap_fit *fit, const sap_regression_options *o)
{
    if (!o->constrained || sap_is_among(sap_sample_levels(&fit->sample, o->at), o->constrained))
        return true;
    sap_log_error(fit->sample.trial->log, SAP_EXIT_DATA, SAP_PLACE_OF(fit->output),
                  "in '%s', `constrained:` names \"%s\", which is not a level of '%s' in the data",
                  fit->output->heading.name, o->constrained, o->at->heading.name);
    return false;
}

static bool gather_data(sap_fit *fit, const sap_mixed_options *o, sap_mixed_data *data)
{
    static const sap_series_kind SERIES[] = {[SAP_COVARIANCE_UNSTRUCTURED] = SAP_SERIES_UNSTRUCTURED,
                                             [SAP_COVARIANCE_COMPOUND_SYMMETRY] =
                                                 SAP_SERIES_COMPOUND_SYMMETRY,
                                             [SAP_COVARIANCE_AR1] = SAP_SERIES_AR1,
                                             [SAP_COVARIANCE_TOEPLITZ] = SAP_SERIES_TOEPLITZ};
    const sap_sample *sample = &fit->sample;
    *data =
        (sap_mixed_data){.structure = {.groupings = o->random.count, .slope = o->slope != NULL, .groups = 1},
                         .y = sap_sample_numbers(sample, fit->endpoint),
                         .weights = sap_fit_weights(fit, o->weights),
                         .slope = o->slope ? sap_sample_numbers(sample, o->slope) : NULL,
                         .subjects = sap_subject_groups(sample)};
    for (size_t g = 0; g < o->random.count; g++)
        data->groupings[g] = sap_sample_groups(sample, (sap_variables){1, &o->random.items[g]});
    if (o->variance_by) {
        const sap_groups groups = by_level(sample, o->variance_by);
        data->structure.groups = groups.count;
        data->group = groups.of_row;
    }
    if (!o->repeated)
        return true;
    const sap_groups visits = by_level(sample, o->repeated);
    data->structure.series = SERIES[o->covariance];
    data->structure.visits = visits.count;
    data->structure.shared_correlation = varies_within_subjects(data, sample->count);
    data->visit = visits.of_row;
    return sap_require_distinct_visits(fit, o->repeated, data->subjects, "a subject");
}

/* ---- The estimator ---- */

static sap_mixed_settings settings_of(const sap_mixed_model *m, const sap_design_matrix *design,
                                      bool selecting)
{
    return (sap_mixed_settings){
        .restricted = !selecting && m->options->estimation == SAP_ESTIMATION_REML,
        .expected_information = m->options->information == SAP_MIXED_INFORMATION_EXPECTED,
        .kenward_roger = m->df == SAP_DF_KENWARD_ROGER,
        .likelihood_only = selecting,
        .weighted_design = m->shared.count > 0,
        .qr = &design->qr,
    };
}

static void foresee(void *context, const sap_rivals *rivals, double *floors)
{
    const sap_mixed_model *m = context;
    sap_mixed_floors(m->fit->arena, m->data, &m->found, rivals, floors);
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    sap_mixed_model *m = context;
    sap_arena *arena = m->fit->arena;
    m->data.x = design->x;
    m->found = sap_fit_mixed(arena, &m->data, settings_of(m, design, selecting));
    found->failure = sap_mixed_failure(m->found.status);
    found->minus2ll = found->failure ? NAN : m->found.minus2ll;
    if (m->df == SAP_DF_RESIDUAL)
        found->df = (double)(design->x.rows - design->x.columns);
    if (found->failure || selecting)
        return;

    m->last = found;
    found->covariance = m->errors.kind == SAP_SE_MODEL ? m->found.adjusted : sap_mixed_sandwich(m);
    found->note = found->covariance.cells ? sap_mixed_caution(m) : SAP_TOO_FEW_CLUSTERS;
    found->coefficients = m->found.coefficients;
    found->basis = m->found.basis;
    found->undetermined = m->found.undetermined;
    found->why_undetermined = "it depends on a variance that cannot be told from the fixed effects";
    double *fitted = SAP_COPY(arena, double, m->data.y, design->x.rows);
    sap_add_scaled(fitted, -1, m->found.residuals, design->x.rows);
    found->fitted = fitted;
    found->residuals = m->found.residuals;
    found->residual_name = "Conditional residual";
}

static double df_of(void *context, const double *combination)
{
    const sap_mixed_model *m = context;
    return sap_satterthwaite_df(m->fit->arena, &m->found, combination);
}

sap_scaled_f sap_mixed_f(sap_arena *arena, const sap_mixed_fit *fit, sap_df_kind df, sap_matrix hypothesis)
{
    return df == SAP_DF_KENWARD_ROGER ? sap_kenward_roger_f(arena, fit, hypothesis)
                                      : (sap_scaled_f){1, sap_fai_cornelius_df(arena, fit, hypothesis)};
}

static sap_joint_test test(void *context, sap_matrix hypothesis)
{
    const sap_mixed_model *m = context;
    const sap_scaled_f f = sap_mixed_f(m->fit->arena, &m->found, m->df, hypothesis);
    return sap_scaled_test(m->fit->arena, m->last, hypothesis, f.scale, f.df);
}

void sap_mixed(sap_fit *fit, const sap_mixed_options *options)
{
    options = fit->weights ? sap_mixed_under_weights(fit, options) : options;
    if (!options)
        return;
    sap_mixed_model m = {.fit = fit, .options = options, .errors.kind = SAP_SE_MODEL, .df = options->df};
    if (!require_constrained_level(fit, &options->regression) ||
        !sap_fit_require_positive(fit, options->weights, "weight") || !gather_data(fit, options, &m.data))
        return;
    if (options->variance == SAP_SE_ROBUST || fit->weights)
        sap_mixed_choose_sandwich(&m);
    else if (options->random.count && !options->repeated)
        sap_caution_of_repeated_rows(fit, options->random);
    fit->allows_for_subjects = options->random.count || options->repeated || m.errors.kind != SAP_SE_MODEL;
    const bool approximates_df = m.df == SAP_DF_KENWARD_ROGER || m.df == SAP_DF_SATTERTHWAITE;
    const sap_estimator method = {
        .context = &m,
        .effect = "Mean difference",
        .has_means = true,
        .has_likelihood = true,
        .estimate = estimate,
        .foresee = foresee,
        .df_of = approximates_df ? df_of : NULL,
        .test = approximates_df ? test : NULL,
        .add_to_model = sap_record_variances,
    };
    sap_regress(fit, &options->regression, &method);
}
