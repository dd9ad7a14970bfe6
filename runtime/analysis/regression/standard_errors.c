#include "analysis/regression/standard_errors.h"

#include "sap/text.h"
#include "stats/regression/sandwich.h"
#include "stats/regression/separation.h"

enum { FEW_CLUSTERS = 30 };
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

static bool groups_split_subjects(const sap_sample *sample, sap_groups groups)
{
    for (size_t row = 1; row < sample->count; row++)
        if (sample->subjects[row] == sample->subjects[row - 1] &&
            groups.of_row[row] != groups.of_row[row - 1])
            return true;
    return false;
}

void sap_caution_of_repeated_rows(sap_fit *fit, sap_variables random)
{
    const sap_sample *sample = &fit->sample;
    bool is_ignored = sap_sample_subject_count(sample) < sample->count;
    for (size_t g = 0; is_ignored && g < random.count; g++) {
        const sap_groups groups = sap_sample_groups(sample, (sap_variables){1, &random.items[g]});
        is_ignored = sap_groups_join_subjects(sample, groups) || groups_split_subjects(sample, groups);
    }
    if (is_ignored)
        sap_fit_caution(fit, "subjects have several rows, but no random effect of their own");
}

static void caution_of_clusters(sap_fit *fit, const sap_errors *errors, bool can_correct)
{
    const size_t count = errors->clusters.count;
    if (groups_split_subjects(&fit->sample, errors->clusters))
        sap_fit_caution(
            fit, "some subjects have rows in more than one cluster, and those are taken as independent");
    if (count < 2 || count >= FEW_CLUSTERS || errors->kind == SAP_SE_CR2 ||
        errors->kind == SAP_SE_MANCL_DEROUEN)
        return;
    const char *cure = !can_correct ? ""
                       : errors->is_correlated
                           ? ": `variance: mancl_derouen` corrects them, as `cr2` does without `working:`"
                           : ": `variance: cr2` or `mancl_derouen` corrects them";
    sap_fit_caution(fit, sap_format(fit->arena,
                                    "with only %zu clusters, robust standard errors tend to be too small%s",
                                    count, cure));
}

/* Settles the kind. The method's description names a variance that is used as it was written. */
static void settle_sandwich(sap_fit *fit, sap_errors *errors, const char *cluster)
{
    static const char *const NAMES[] = {[SAP_SE_ROBUST] = "with Stata's small-sample factor",
                                        [SAP_SE_HC0] = "HC0",
                                        [SAP_SE_HC1] = "HC1",
                                        [SAP_SE_HC3] = "HC3",
                                        [SAP_SE_CR2] = "Bell and McCaffrey's",
                                        [SAP_SE_MANCL_DEROUEN] = "Mancl and DeRouen's"};
    const sap_se_kind written = errors->kind;
    /* The catalogue declares READS_IF_STATA for this. */
    if (written <= SAP_SE_ROBUST || (written == SAP_SE_HC3 && cluster))
        errors->kind =
            fit->sample.trial->plan->conventions == SAP_CONVENTIONS_STATA ? SAP_SE_ROBUST : SAP_SE_HC0;
    fit->allows_for_subjects |= cluster != NULL;
    if (errors->kind == written && written != SAP_SE_ROBUST && !fit->weights)
        return;
    const char *clustering = cluster ? sap_format(fit->arena, ", clustered by %s", cluster) : "";
    sap_fit_remark(fit,
                   sap_format(fit->arena, "Robust standard errors (%s)%s.", NAMES[errors->kind], clustering));
}

sap_errors sap_errors_by_groups(sap_fit *fit, sap_se_kind kind, sap_groups clusters, const char *name)
{
    sap_errors errors = {kind, .clusters = clusters};
    settle_sandwich(fit, &errors, name);
    caution_of_clusters(fit, &errors, false);
    return errors;
}

void sap_errors_resolve(sap_fit *fit, const sap_error_options *options, sap_errors *errors)
{
    *errors = (sap_errors){options->variance, .is_correlated = options->working > SAP_WORKING_INDEPENDENT};
    if (options->cluster) {
        errors->clusters = sap_sample_groups(&fit->sample, (sap_variables){1, &options->cluster});
        fit->cluster_of = errors->clusters.of_row;
        if (options->repeated &&
            sap_require_distinct_visits(fit, options->repeated, errors->clusters, "a cluster"))
            errors->visits = sap_repeats_of(fit, options->repeated, errors->clusters);
        settle_sandwich(fit, errors, sap_title(&options->cluster->heading));
        caution_of_clusters(fit, errors, options->working != SAP_WORKING_UNSTATED);
    } else if (fit->weights) {
        *errors = sap_errors_by_groups(fit, options->variance, sap_subject_groups(&fit->sample), "subject");
    } else if (options->variance > SAP_SE_MODEL) {
        settle_sandwich(fit, errors, NULL);
    } else {
        errors->kind = SAP_SE_MODEL;
    }
}

static sap_matrix sandwich_of(sap_arena *arena, const sap_errors *errors, sap_matrix bread, sap_tall scores)
{
    const double n = (double)scores.dense.rows, k = (double)sap_tall_width(scores);
    const double clusters = errors->clusters.of_row ? (double)errors->clusters.count : n;
    if (clusters < 2 || (errors->kind == SAP_SE_HC1 && n <= k))
        return (sap_matrix){0};
    double factor = 1;
    if (errors->kind == SAP_SE_ROBUST || errors->kind == SAP_SE_HC1)
        factor = clusters / (clusters - 1) * (errors->kind == SAP_SE_HC1 ? (n - 1) / (n - k) : 1);
    return sap_sandwich(arena, bread, scores, errors->clusters.of_row, errors->clusters.count, factor);
}

sap_matrix sap_errors_sandwich(sap_arena *arena, const sap_errors *errors, sap_matrix bread,
                               sap_matrix scores)
{
    return sandwich_of(arena, errors, bread, (sap_tall){.dense = scores});
}

/* A row of leverage 1 has no residual, and bears only on what the other rows leave undetermined. */
static sap_tall divide_by_leverage(sap_arena *arena, sap_tall x, sap_tall scores, const double *leverages,
                                   sap_estimates *found)
{
    const size_t rows = x.dense.rows;
    bool *is_alone = SAP_NEW(arena, bool, rows), any_alone = false;
    double *scales = SAP_NEW(arena, double, rows);
    for (size_t i = 0; i < rows; i++) {
        any_alone |= is_alone[i] = leverages[i] > FULL_LEVERAGE;
        scales[i] = is_alone[i] ? 0 : 1 / (1 - leverages[i]);
    }
    if (any_alone) {
        found->unmeasured = sap_finite_part_of_tall(arena, x, is_alone).undetermined;
        found->note = "HC3 is undefined for what rests on a row of leverage 1";
    }
    return sap_tall_scaled(arena, scores, NULL, scales, rows);
}

void sap_use_sandwich(sap_arena *arena, const sap_errors *errors, sap_tall x, sap_tall scores,
                      const double *leverages, sap_estimates *found)
{
    if (errors->kind == SAP_SE_HC3)
        scores = divide_by_leverage(arena, x, scores, leverages, found);
    found->covariance = sandwich_of(arena, errors, found->covariance, scores);
    if (!found->covariance.cells)
        found->note = SAP_TOO_FEW_CLUSTERS;
}

static void count_as_excluded(const sap_fit *fit, size_t rows, const char *name)
{
    const sap_result *before = sap_results_get(fit->out.store, fit->out.key, SAP_STAT_EXCLUDED);
    const char *reasons = before && before->note ? before->note : "";
    sap_record_noted(sap_revising(fit->out), SAP_STAT_EXCLUDED, (before ? before->value : 0) + (double)rows,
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
