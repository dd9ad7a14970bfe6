#include "analysis/regression/standard_errors.h"

#include "sap/text.h"
#include "stats/regression/sandwich.h"
#include "stats/regression/separation.h"

static const double FULL_LEVERAGE = 1 - 1e-9;

sap_groups sap_subject_groups(const sap_sample *sample)
{
    size_t *of_row = SAP_NEW(sample->arena, size_t, sample->count);
    for (size_t row = 1; row < sample->count; row++)
        of_row[row] = of_row[row - 1] + (sample->subjects[row] != sample->subjects[row - 1]);
    return (sap_groups){sample->count ? of_row[sample->count - 1] + 1 : 0, of_row};
}

bool sap_groups_join_subjects(const sap_sample *sample, sap_groups groups)
{
    size_t *subject_of = SAP_NEW(sample->arena, size_t, groups.count);
    for (size_t row = 0; row < sample->count; row++)
        subject_of[groups.of_row[row]] = sample->subjects[row];
    for (size_t row = 0; row < sample->count; row++)
        if (subject_of[groups.of_row[row]] != sample->subjects[row])
            return true;
    return false;
}

const char *sap_caution_of_repeated_rows(const sap_sample *sample, sap_variables random)
{
    bool is_ignored = sap_subject_groups(sample).count < sample->count;
    for (size_t g = 0; is_ignored && g < random.count; g++)
        is_ignored =
            sap_groups_join_subjects(sample, sap_sample_groups(sample, (sap_variables){1, &random.items[g]}));
    return is_ignored ? "subjects have several rows, but no random effect of their own" : NULL;
}

static void remark_on_sandwich(sap_fit *fit, const sap_errors *errors, const char *cluster)
{
    static const char *const NAMES[] = {[SAP_SE_ROBUST] = "with Stata's small-sample factor",
                                        [SAP_SE_HC0] = "HC0",
                                        [SAP_SE_HC1] = "HC1",
                                        [SAP_SE_HC3] = "HC3"};
    const char *clustering = cluster ? sap_format(fit->arena, ", clustered by %s", cluster) : "";
    sap_fit_remark(fit,
                   sap_format(fit->arena, "Robust standard errors (%s)%s.", NAMES[errors->kind], clustering));
}

void sap_errors_resolve(sap_fit *fit, const sap_error_options *options, sap_errors *errors)
{
    *errors = (sap_errors){.kind = options->variance};
    if (options->cluster)
        errors->clusters = sap_sample_groups(&fit->sample, (sap_variables){1, &options->cluster});
    else if (fit->weights)
        errors->clusters = sap_subject_groups(&fit->sample);

    fit->cluster_of = options->cluster ? errors->clusters.of_row : NULL;
    const bool is_clustered = options->cluster || fit->weights;
    fit->allows_for_subjects |= is_clustered;
    if (errors->kind == SAP_SE_IMPLIED || errors->kind == SAP_SE_MODEL)
        errors->kind = is_clustered ? SAP_SE_ROBUST : SAP_SE_MODEL;
    if (errors->kind == SAP_SE_HC3 && is_clustered)
        errors->kind = SAP_SE_ROBUST;
    if (errors->kind == SAP_SE_ROBUST && fit->sample.trial->plan->conventions != SAP_CONVENTIONS_STATA)
        errors->kind = SAP_SE_HC0;
    /* The method's description names a variance that is used as it was written. */
    const bool is_as_written = errors->kind == options->variance && errors->kind != SAP_SE_ROBUST;
    if (errors->kind != SAP_SE_MODEL && (!is_as_written || fit->weights))
        remark_on_sandwich(fit, errors,
                           options->cluster ? sap_title(&options->cluster->heading)
                           : is_clustered   ? "subject"
                                            : NULL);
}

sap_matrix sap_errors_sandwich(sap_arena *arena, const sap_errors *errors, sap_matrix bread,
                               sap_matrix scores)
{
    const double n = (double)scores.rows, k = (double)scores.columns;
    const double clusters = errors->clusters.of_row ? (double)errors->clusters.count : n;
    if (clusters < 2 || (errors->kind == SAP_SE_HC1 && n <= k))
        return (sap_matrix){0};
    double factor = 1;
    if (errors->kind == SAP_SE_ROBUST || errors->kind == SAP_SE_HC1)
        factor = clusters / (clusters - 1) * (errors->kind == SAP_SE_HC1 ? (n - 1) / (n - k) : 1);
    return sap_sandwich(arena, bread, scores, errors->clusters.of_row, errors->clusters.count, factor);
}

/* A row of leverage 1 has no residual, and bears only on what the other rows leave undetermined. */
static void divide_by_leverage(sap_arena *arena, sap_matrix x, sap_matrix scores, const double *leverages,
                               sap_estimates *found)
{
    bool *is_alone = SAP_NEW(arena, bool, x.rows), any_alone = false;
    for (size_t i = 0; i < x.rows; i++) {
        any_alone |= is_alone[i] = leverages[i] > FULL_LEVERAGE;
        for (size_t j = 0; j < scores.columns; j++)
            sap_row(scores, i)[j] *= is_alone[i] ? 0 : 1 / (1 - leverages[i]);
    }
    if (any_alone) {
        found->unmeasured = sap_finite_part_of(arena, x, is_alone).undetermined;
        found->note = "HC3 is undefined for what rests on a row of leverage 1";
    }
}

void sap_use_sandwich(sap_arena *arena, const sap_errors *errors, sap_matrix x, sap_matrix scores,
                      const double *leverages, sap_estimates *found)
{
    if (errors->kind == SAP_SE_HC3)
        divide_by_leverage(arena, x, scores, leverages, found);
    found->covariance = sap_errors_sandwich(arena, errors, found->covariance, scores);
    if (!found->covariance.cells)
        found->note = "there are too few rows or clusters for a robust variance";
}

static void count_as_excluded(const sap_fit *fit, size_t rows, const char *name)
{
    const sap_result *before = sap_results_get(fit->out.store, fit->out.key, SAP_STAT_EXCLUDED);
    const char *reasons = before && before->note ? before->note : "";
    sap_record_noted(fit->out, SAP_STAT_EXCLUDED, (before ? before->value : 0) + (double)rows,
                     sap_format(fit->arena, "%s%s%s is zero in %zu row%s", reasons, *reasons ? "; " : "",
                                name, rows, sap_plural(rows)));
    sap_record(sap_at_level(fit->out, sap_format(fit->arena, "%s=0", name)), SAP_STAT_EXCLUDED_FOR,
               (double)rows);
}

bool sap_fit_require_positive(sap_fit *fit, const sap_variable *variable, const char *what)
{
    if (!variable)
        return true;
    const size_t count = fit->sample.count;
    const double *values = sap_sample_numbers(&fit->sample, variable);
    bool *keep = SAP_NEW(fit->arena, bool, count), *is_negative = SAP_NEW(fit->arena, bool, count);
    size_t zeros = 0;
    for (size_t row = 0; row < count; row++) {
        keep[row] = values[row] > 0;
        is_negative[row] = values[row] < 0;
        zeros += !keep[row];
    }
    if (!zeros)
        return true;
    if (!sap_fit_require_none(fit, is_negative, variable, sap_format(fit->arena, "is a negative %s", what)))
        return false;

    if (fit->weights) {
        const sap_matrix weights = {1, count, SAP_COPY(fit->arena, double, fit->weights, count)};
        fit->weights = sap_submatrix(fit->arena, weights, NULL, keep).cells;
    }
    fit->sample = sap_sample_filter(&fit->sample, keep);
    count_as_excluded(fit, zeros, variable->heading.name);
    return true;
}

bool sap_fit_require_counts(sap_fit *fit, const sap_variable *exposure)
{
    const size_t count = fit->sample.count;
    const double *y = sap_sample_numbers(&fit->sample, fit->endpoint);
    const double *exposures = exposure ? sap_sample_numbers(&fit->sample, exposure) : NULL;
    bool *is_no_count = SAP_NEW(fit->arena, bool, count), *is_unexposed = SAP_NEW(fit->arena, bool, count);
    for (size_t row = 0; row < count; row++) {
        is_no_count[row] = y[row] < 0 || !sap_nearly_equal(y[row], round(y[row]));
        is_unexposed[row] = exposures && exposures[row] == 0 && y[row] > 0;
    }
    return sap_fit_require_none(fit, is_no_count, fit->endpoint, "is not a count (a whole number from 0)") &&
           (!exposure ||
            sap_fit_require_none(fit, is_unexposed, exposure, "is zero although there are events")) &&
           sap_fit_require_positive(fit, exposure, "exposure");
}

const double *sap_fit_weights(const sap_fit *fit, const sap_variable *variable)
{
    if (!variable)
        return fit->weights;
    double *weights =
        SAP_COPY(fit->arena, double, sap_sample_numbers(&fit->sample, variable), fit->sample.count);
    for (size_t row = 0; fit->weights && row < fit->sample.count; row++)
        weights[row] *= fit->weights[row];
    return weights;
}
