/* Reference-based imputation by conditional means, with the jackknife. The population is imputed once for
 * each endpoint, with and without each subject; every slice, model and subgroup then takes its rows from
 * that. */
#include "analysis/missing/deltas.h"
#include "analysis/missing/frame.h"
#include "analysis/missing/rows.h"
#include "analysis/missing/visits.h"
#include "analysis/mixed/model.h"
#include "base/parallel.h"
#include "base/progress.h"
#include "stats/missing/conditional_means.h"

typedef struct {
    const char *failure;
    double *values; /* for each gap */
} filling;

typedef struct sap_jackknife {
    size_t count;     /* of fillings: with everybody, then without each subject */
    size_t *left_out; /* of each but the first */
    filling *fillings;
    size_t *gap_of; /* for each row of the dataset, from 1; 0 if it is not imputed */
    double log_shift;
} sap_jackknife;

/* ---- Imputing the population ---- */

typedef struct {
    const sap_fit *fit;
    sap_repeated_rows rows;
    SAP_VECTOR(size_t) gaps;
    sap_jackknife *made;
} imputing;

static void fill(void *context, size_t number, size_t worker)
{
    (void)worker;
    const imputing *job = context;
    sap_progress_say(job->fit->sample.trial->progress, job->fit->output->heading.name, number,
                     job->made->count);
    sap_arena arena = {0};
    const sap_conditional_means done =
        sap_impute_conditional_means(&arena, &job->rows, number ? number - 1 : SIZE_MAX);
    filling *own = &job->made->fillings[number];
    own->failure = done.is_determined ? sap_mixed_failure(done.status)
                                      : "the observed values do not decide every mean and covariance";
    for (size_t gap = 0; gap < job->gaps.count; gap++)
        own->values[gap] = done.y[job->gaps.items[gap]];
    sap_arena_free(&arena);
}

/* Keeps the rows that can take part in the imputation, with the endpoint on the model's scale. */
static sap_fit usable_part(sap_fit whole, const sap_missing *missing)
{
    const sap_fit *fit = &whole;
    sap_carry_constants(&whole, missing);

    const bool *decided = sap_decided_rows(&whole);
    double *y =
        SAP_COPY(fit->arena, double, sap_sample_numbers(&whole.sample, fit->endpoint), whole.sample.count);
    bool *keep = sap_rows_in_estimand(&whole);
    for (size_t row = 0; row < whole.sample.count; row++) {
        const double shifted = y[row] + fit->model->log_shift;
        keep[row] &= !decided[row] && !(fit->model->log_transform && shifted <= 0);
        y[row] = fit->model->log_transform ? log(shifted) : y[row];
    }
    whole.sample = sap_sample_with_values(&whole.sample, fit->endpoint, y);
    sap_sample_drop_missing(&whole.sample, missing->order, keep);
    sap_sample_drop_missing(&whole.sample, fit->treatments.items[0], keep);
    SAP_EACH(term, missing->predictors)
        SAP_EACH(factor, *term)
            sap_sample_drop_missing(&whole.sample, factor->variable, keep);
    whole.sample = sap_sample_filter(&whole.sample, keep);
    return whole;
}

static sap_repeated_rows rows_of(const sap_fit *whole, const sap_missing *missing, const sap_visits *visits)
{
    static const sap_variable visit = {.heading.name = "visit", .type = SAP_CATEGORY};
    static const sap_dropout_means MEANS[] = {[SAP_REFERENCE_MISSING_AT_RANDOM] = SAP_AFTER_OWN,
                                              [SAP_REFERENCE_JUMP_TO_REFERENCE] = SAP_AFTER_REFERENCE,
                                              [SAP_REFERENCE_COPY_REFERENCE] = SAP_ALWAYS_REFERENCE,
                                              [SAP_REFERENCE_COPY_INCREMENTS] = SAP_AFTER_INCREMENTS};
    sap_arena *arena = whole->arena;
    const size_t count = whole->sample.count;
    sap_code *codes = SAP_NEW(arena, sap_code, count);
    for (size_t row = 0; row < count; row++)
        codes[row] = (sap_code)visits->of_row[row];
    const sap_strings levels = {visits->count, SAP_NEW(arena, const char *, visits->count)};
    sap_fit fit = *whole;
    fit.sample = sap_sample_overlay(&whole->sample, (sap_overlay){&visit, .codes = codes, levels});
    sap_frame frame = sap_frame_of(&fit);
    sap_frame_add_modifier(&frame, sap_has_levels(missing->order->type) ? missing->order : &visit);
    sap_frame_add_terms(&frame, missing->predictors);
    sap_frame_add_curves(&frame, sap_sample_numbers(&fit.sample, fit.endpoint));

    const sap_filled filled = sap_filled_at_first(arena, &frame.model);
    const sap_matrix x = sap_columns_of_terms(arena, &frame.model, filled, NULL).x;
    filled.values[0] = SAP_NEW(arena, double, count); /* the treatment */
    return (sap_repeated_rows){x,
                               sap_columns_of_terms(arena, &frame.model, filled, NULL).x,
                               sap_sample_numbers(&fit.sample, fit.endpoint),
                               {visits->subjects.count, visits->subjects.of_row},
                               {visits->count, visits->of_row},
                               MEANS[missing->strategy]};
}

static const char *why_no_reference(const sap_fit *whole)
{
    const double *arms = sap_values_in(&whole->sample, whole->treatments.items[0]);
    if (sap_varies_within_subjects(&whole->sample, arms))
        return "the treatment varies within a subject";
    for (size_t row = 0; row < whole->sample.count; row++)
        if (arms[row] == 0)
            return NULL;
    return "the control has no rows";
}

/* NULL, having stopped the run, if a subject has a visit twice. */
static const sap_jackknife *impute_population(const sap_fit *fit, const sap_missing *missing, sap_arena *kept)
{
    sap_fit whole = *fit;
    whole.subgroup = NULL;
    whole.sample = sap_sample_rows_in(&fit->population, fit->sample.dataset);
    sap_visits visits;
    if (!sap_visits_of(&whole, missing, &visits))
        return NULL;
    sap_warn_of_absent_rows(&whole, missing->order, &visits);
    whole = usable_part(whole, missing);
    sap_visits_of(&whole, missing, &visits);
    const sap_sample *sample = &whole.sample;
    const char *failure = why_no_reference(&whole);
    sap_jackknife *made = SAP_NEW(kept, sap_jackknife, 1);
    made->log_shift = fit->model->log_shift;
    made->count = failure ? 1 : visits.subjects.count + 1;
    made->left_out = SAP_NEW(kept, size_t, made->count);
    made->fillings = SAP_NEW(kept, filling, made->count);
    made->gap_of = SAP_NEW(kept, size_t, sap_all_rows(sample->trial, sample->dataset->index).end);
    made->fillings[0].failure = failure;
    if (failure)
        return made;

    imputing job = {fit, rows_of(&whole, missing, &visits), .made = made};
    for (size_t row = 0; row < sample->count; row++) {
        made->left_out[visits.subjects.of_row[row] + 1] = sample->subjects[row];
        if (!isnan(job.rows.y[row]))
            continue;
        SAP_PUSH(fit->arena, job.gaps, row);
        made->gap_of[sample->rows[row]] = job.gaps.count;
    }
    for (size_t number = 0; number < made->count; number++)
        made->fillings[number].values = SAP_NEW(kept, double, job.gaps.count);
    if (job.gaps.count)
        sap_parallel(sample->trial->threads, made->count, fill, &job);
    return made;
}

/* ---- One fit ---- */

typedef struct {
    const sap_fit *fit;
    const sap_jackknife *jackknife;
    const double *recorded;
    SAP_VECTOR(size_t) others; /* subjects with rows here, but none in the imputation model */
} study;

static sap_completion complete(const void *context, size_t number, sap_arena *arena)
{
    const study *s = context;
    const sap_jackknife *jackknife = s->jackknife;
    const bool is_other = number >= jackknife->count;
    const filling *own = &jackknife->fillings[is_other ? 0 : number];
    if (own->failure)
        return (sap_completion){.failure =
                                    sap_format(arena, "the imputation model failed: %s", own->failure)};
    const size_t left_out = is_other ? s->others.items[number - jackknife->count]
                            : number ? jackknife->left_out[number]
                                     : SIZE_MAX;
    sap_sample sample = s->fit->sample;
    sample.arena = arena;
    double *y = SAP_COPY(arena, double, s->recorded, sample.count);
    bool *keep = SAP_NEW(arena, bool, sample.count), *is_imputed = SAP_NEW(arena, bool, sample.count);
    for (size_t row = 0, at = 0; row < sample.count; at += keep[row++]) {
        const size_t gap = jackknife->gap_of[sample.rows[row]];
        keep[row] = sample.subjects[row] != left_out;
        is_imputed[at] = gap > 0;
        y[row] = gap ? own->values[gap - 1] : y[row];
    }
    sample = sap_sample_with_values(&sample, s->fit->endpoint, y);
    return (sap_completion){sap_sample_filter(&sample, keep), is_imputed, NULL, NULL};
}

static void find_others(study *s)
{
    const sap_sample *sample = &s->fit->sample;
    bool *is_counted = SAP_NEW(sample->arena, bool, sample->trial->subjects.count);
    for (size_t number = 1; number < s->jackknife->count; number++)
        is_counted[s->jackknife->left_out[number]] = true;
    for (size_t row = 0; row < sample->count; row++) {
        if (!is_counted[sample->subjects[row]])
            SAP_PUSH(sample->arena, s->others, sample->subjects[row]);
        is_counted[sample->subjects[row]] = true;
    }
}

static bool is_predictor(const sap_fit *fit, const sap_missing *missing, sap_factor wanted,
                         bool with_treatment)
{
    SAP_EACH(term, missing->predictors) {
        bool has_it = false, has_treatment = false;
        SAP_EACH(factor, *term) {
            has_it |= factor->variable == wanted.variable &&
                      sap_is_curve(fit, *factor) >= sap_is_curve(fit, wanted);
            has_treatment |= factor->variable == fit->treatments.items[0];
        }
        if (has_it && (has_treatment || !with_treatment))
            return true;
    }
    return wanted.variable == missing->order || wanted.variable == fit->treatments.items[0];
}

static void warn_unless_predictor(sap_fit *fit, const sap_missing *missing, sap_factor factor,
                                  bool with_treatment)
{
    const sap_variable *variable = factor.variable;
    if (!variable || is_predictor(fit, missing, factor, with_treatment))
        return;
    const char *term = with_treatment
                           ? sap_format(fit->arena, "%s * %s", fit->treatments.items[0]->heading.name,
                                        variable->heading.name)
                           : variable->heading.name;
    sap_fit_remark(
        fit,
        sap_format(fit->arena,
                   "The imputation model does not hold `%s` as the analysis does, which dilutes its effect.",
                   term));
    if (!fit->subgroup || variable == fit->subgroup)
        sap_fit_warn(fit, "the imputation does not hold `%s` as the analysis does; add it to `predictors:`",
                     term);
}

static void remark_on(sap_fit *fit, const sap_missing *missing)
{
    static const char *const ASSUMED[] = {
        [SAP_REFERENCE_MISSING_AT_RANDOM] = "values are missing at random",
        [SAP_REFERENCE_JUMP_TO_REFERENCE] = "a subject jumps to the control's means",
        [SAP_REFERENCE_COPY_REFERENCE] = "a subject is taken always to have had the control's means",
        [SAP_REFERENCE_COPY_INCREMENTS] = "a subject's means change as the control's do"};
    sap_fit_remark(fit,
                   sap_format(fit->arena,
                              "After the last observed visit, %s. The means are of treatment by visit and "
                              "the predictors, with an unstructured covariance, by REML in the whole "
                              "population. Standard errors are the jackknife's, with normal limits.",
                              ASSUMED[missing->strategy]));
    SAP_EACH(term, fit->model->regression->adjust)
        SAP_EACH(factor, *term)
            warn_unless_predictor(fit, missing, *factor, false);
    warn_unless_predictor(fit, missing, (sap_factor){.variable = fit->model->regression->at}, true);
    warn_unless_predictor(fit, missing, (sap_factor){.variable = fit->subgroup}, true);
}

void sap_reference_based(sap_fit *fit, const sap_missing *missing)
{
    const sap_jackknife **known = &fit->shared->jackknives[fit->model->log_transform];
    if (!*known || (*known)->log_shift != fit->model->log_shift)
        *known = impute_population(fit, missing, &fit->shared->arena);
    if (!*known)
        return;
    sap_carry_constants(fit, missing);
    sap_decided_rows(fit);
    remark_on(fit, missing);
    study s = {fit, *known, .recorded = sap_sample_numbers(&fit->sample, fit->endpoint)};
    find_others(&s);
    size_t imputed = 0;
    for (size_t row = 0; row < fit->sample.count; row++)
        imputed += s.jackknife->gap_of[fit->sample.rows[row]] > 0;
    sap_fit_replicates(
        fit, missing,
        &(sap_replicates){SAP_BY_JACKKNIFE, s.jackknife->count + s.others.count, imputed, complete, &s});
}
