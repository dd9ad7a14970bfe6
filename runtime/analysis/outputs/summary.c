/* The output `summary`. Its rows come by population, level of `by:`, variable, and then arm. */
#include "sap/summary.h"

#include "analysis/arms.h"
#include "analysis/outputs/decimals.h"
#include "analysis/outputs/ordinal.h"
#include "analysis/path.h"
#include "analysis/ruled_out.h"
#include "base/log.h"
#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"

#include <string.h>

static const char *const NO_VALUES = "there are no values", *const ONE_VALUE = "there is only one value";

static void record_sizes(sap_recorder out, size_t known, size_t missing)
{
    sap_record(out, SAP_STAT_N, (double)known);
    sap_record(out, SAP_STAT_MISSING, (double)missing);
}

/* Under the usual denominator there is no such row, since it is `n`. */
static double record_denominator(const sap_trial *t, sap_recorder out, sap_denominator kind, size_t known,
                                 size_t missing)
{
    if (kind == SAP_DENOMINATOR_KNOWN)
        return (double)known;
    const sap_key column = {out.key.output, out.key.population, .group = out.key.group};
    const sap_result *subjects = sap_results_get(t->results, column, SAP_STAT_SUBJECTS);
    const double of =
        kind == SAP_DENOMINATOR_POPULATION && subjects ? subjects->value : (double)(known + missing);
    sap_record(out, SAP_STAT_DENOMINATOR, of);
    return of;
}

static const char *percent_caution(const sap_sample *sample, sap_arms arms, size_t arm, sap_denominator kind)
{
    size_t last = SIZE_MAX;
    for (size_t i = 0; kind == SAP_DENOMINATOR_POPULATION && i < sample->count; i++) {
        if (arms.of_row[i] != (sap_code)arm)
            continue;
        if (sample->subjects[i] == last)
            return "rows are counted, and some subjects have several";
        last = sample->subjects[i];
    }
    return NULL;
}

static void describe_levels(sap_recorder out, const sap_sample *sample, const sap_code *codes, sap_arms arms,
                            sap_denominator kind)
{
    const sap_strings levels = sap_sample_levels(sample, out.variable);
    const size_t width = levels.count + 1; /* the missing come first */
    size_t *counts = SAP_NEW(sample->arena, size_t, arms.names.count * width);
    for (size_t i = 0; i < sample->count; i++)
        if (arms.of_row[i] != SAP_MISSING)
            counts[(size_t)arms.of_row[i] * width + (size_t)(codes[i] - SAP_MISSING)]++;

    for (size_t arm = 0; arm < arms.names.count; arm++, counts += width) {
        size_t known = 0;
        for (size_t level = 1; level < width; level++)
            known += counts[level];
        out = sap_in_group(out, arms.names.items[arm]);
        record_sizes(out, known, counts[0]);
        const double of = record_denominator(sample->trial, out, kind, known, counts[0]);
        const char *note = of > 0 ? percent_caution(sample, arms, arm, kind) : NO_VALUES;
        for (size_t level = 0; level < levels.count; level++) {
            const sap_recorder at = sap_at_level(out, levels.items[level]);
            const double count = (double)counts[level + 1];
            sap_record(at, SAP_STAT_COUNT, count);
            sap_record_noted(at, SAP_STAT_PERCENT, of > 0 ? 100 * count / of : NAN, note);
        }
    }
}

/* How a type's statistics are shown. The spread of dates and times is in a unit that its note names. */
typedef struct {
    sap_class mean, quantile;
    double spread_unit;
    const char *spread_note;
} scale;

static scale scale_of(sap_type type)
{
    switch (type) {
    case SAP_DATE:
        return (scale){SAP_AS_DATE, SAP_AS_DATE, SAP_DAY, "in days"};
    case SAP_DATETIME:
        return (scale){SAP_AS_DATETIME, SAP_AS_DATETIME, SAP_DAY, "in days"};
    case SAP_TIME:
        return (scale){SAP_AS_TIME, SAP_AS_TIME, SAP_MINUTE, "in minutes"};
    default:
        return (scale){SAP_AS_MEAN, SAP_AS_QUANTILE, 1, NULL};
    }
}

static void record_moments(sap_recorder out, const double *x, size_t n, scale s)
{
    static const sap_variable whole_units = {.decimals = 0};
    const sap_moments m = sap_moments_of(x, n);
    const double sd = sqrt(m.variance) / s.spread_unit;
    const char *note = n == 0 ? NO_VALUES : n == 1 ? ONE_VALUE : s.spread_note;
    sap_record_noted(sap_as(out, s.mean), SAP_STAT_MEAN, m.mean, n ? NULL : NO_VALUES);
    out.variable = s.spread_note ? &whole_units : out.variable;
    sap_record_noted(out, SAP_STAT_SD, sd, note);
    sap_record_noted(sap_as(out, SAP_AS_SD), SAP_STAT_SE, sd / sqrt((double)n), note);
}

static void record_quantiles(sap_recorder out, double *x, size_t n, sap_class class, sap_quantile_type type)
{
    const char *note = n ? NULL : NO_VALUES;
    double least = n ? x[0] : NAN, most = least;
    for (size_t i = 0; i < n; i++) {
        least = x[i] < least ? x[i] : least;
        most = x[i] > most ? x[i] : most;
    }
    sap_record_noted(sap_as(out, class), SAP_STAT_MEDIAN, sap_quantile_of(x, n, 0.5, type), note);
    sap_record_noted(sap_as(out, class), SAP_STAT_Q1, sap_quantile_of(x, n, 0.25, type), note);
    sap_record_noted(sap_as(out, class), SAP_STAT_Q3, sap_quantile_of(x, n, 0.75, type), note);
    sap_record_noted(sap_as(out, class), SAP_STAT_MIN, least, note);
    sap_record_noted(sap_as(out, class), SAP_STAT_MAX, most, note);
}

/* By `statistics:`, or by a cell that shows one of its rows. */
static bool is_asked_for(const sap_summary_options *options, sap_further further)
{
    static const char *const in_cells[][2] = {
        [SAP_FURTHER_SUM] = {"{sum}"},
        [SAP_FURTHER_CV] = {"{cv}"},
        [SAP_FURTHER_MEAN_LIMITS] = {"{mean_lower}", "{mean_upper}"},
        [SAP_FURTHER_GEOMETRIC] = {"{geometric_"},
    };
    bool asked = false;
    SAP_EACH(each, options->statistics)
        asked |= *each == further;
    SAP_EACH(show, options->layout.show)
        for (size_t i = 0; show->pattern && i < 2 && in_cells[further][i]; i++)
            asked |= strstr(show->pattern, in_cells[further][i]) != NULL;
    return asked;
}

static double reach_of(sap_moments m, double confidence)
{
    const double n = (double)m.count;
    return n > 1 ? sqrt(m.variance / n) * sap_t_critical(confidence, n - 1) : NAN;
}

static void record_geometric(sap_recorder out, sap_arena *arena, const double *x, size_t n, double confidence)
{
    const char *why_not = n ? ONE_VALUE : NO_VALUES;
    double *logs = SAP_NEW(arena, double, n);
    size_t count = 0;
    for (; count < n && x[count] > 0; count++)
        logs[count] = log(x[count]);
    why_not = count < n ? "a value is not positive" : why_not;
    const sap_moments m = sap_moments_of(logs, count < n ? 0 : n);
    sap_record_or(out, SAP_STAT_GEOMETRIC_MEAN, exp(m.mean), why_not);
    sap_record_or(out, SAP_STAT_GEOMETRIC_LOWER, exp(m.mean - reach_of(m, confidence)), why_not);
    sap_record_or(out, SAP_STAT_GEOMETRIC_UPPER, exp(m.mean + reach_of(m, confidence)), why_not);
    sap_record_or(out, SAP_STAT_GEOMETRIC_CV, 100 * sqrt(expm1(m.variance)), why_not);
}

/* Dates and times have no origin, and so only the limits of their mean. */
static void record_further(sap_recorder out, sap_arena *arena, const double *x, size_t n,
                           const sap_summary_options *options)
{
    const sap_moments m = sap_moments_of(x, n);
    const double confidence = options->comparison.confidence;
    const char *why_not = n ? ONE_VALUE : NO_VALUES;
    if (is_asked_for(options, SAP_FURTHER_MEAN_LIMITS)) {
        const sap_recorder limits = sap_as(out, scale_of(out.variable->type).mean);
        sap_record_or(limits, SAP_STAT_MEAN_LOWER, m.mean - reach_of(m, confidence), why_not);
        sap_record_or(limits, SAP_STAT_MEAN_UPPER, m.mean + reach_of(m, confidence), why_not);
    }
    if (out.variable->type != SAP_NUMBER)
        return;
    if (is_asked_for(options, SAP_FURTHER_SUM))
        sap_record_or(out, SAP_STAT_SUM, n ? sap_sum_of(x, n) : NAN, why_not);
    if (is_asked_for(options, SAP_FURTHER_CV)) {
        const bool is_zero = fabs(m.mean) <= 1e-12 * sqrt(m.variance); /* but for rounding */
        sap_record_or(out, SAP_STAT_CV, is_zero ? NAN : 100 * sqrt(m.variance) / m.mean,
                      n > 1 ? "the mean is zero" : why_not);
    }
    if (is_asked_for(options, SAP_FURTHER_GEOMETRIC))
        record_geometric(out, arena, x, n, confidence);
}

static sap_quantile_type quantile_type(const sap_summary_options *options)
{
    return options->quantiles == SAP_QUANTILES_7 ? SAP_QUANTILE_TYPE_7 : SAP_QUANTILE_TYPE_2;
}

static void describe_numbers(sap_recorder out, const sap_sample *sample, const double *values, sap_arms arms,
                             const sap_summary_options *options)
{
    const sap_arm_values *by_arm = sap_values_by_arm(sample, arms, values);
    const scale s = scale_of(out.variable->type);
    for (size_t arm = 0; arm < arms.names.count; arm++) {
        out = sap_in_group(out, arms.names.items[arm]);
        record_sizes(out, by_arm[arm].count, by_arm[arm].missing);
        record_moments(out, by_arm[arm].items, by_arm[arm].count, s);
        record_quantiles(out, by_arm[arm].items, by_arm[arm].count, s.quantile, quantile_type(options));
        if (options->statistics.count || options->layout.show.count)
            record_further(out, sample->arena, by_arm[arm].items, by_arm[arm].count, options);
    }
}

static void describe(const sap_slice *slice, const sap_output *output, const sap_variable *variable,
                     const sap_summary_options *options)
{
    const sap_sample *sample = &slice->sample;
    sap_recorder out = slice->out;
    out.key.endpoint = variable->reference;
    out.variable = variable;

    const sap_mark start = sap_arena_mark(sample->arena);
    const sap_groupings groupings = sap_with_combined(
        sample, sap_groupings_of(sample, slice->this.population->treatments, output->untreated),
        options->combine);
    const sap_code *codes = sap_has_levels(variable->type) ? sap_sample_codes(sample, variable) : NULL;
    const double *numbers = codes ? NULL : sap_sample_numbers(sample, variable);
    SAP_EACH(arms, groupings) {
        const sap_mark mark = sap_arena_mark(sample->arena);
        if (codes)
            describe_levels(out, sample, codes, *arms, options->denominator);
        else
            describe_numbers(out, sample, numbers, *arms, options);
        if (codes && sap_wants_level_quantiles(options, variable))
            sap_record_level_quantiles(out, sample, codes, *arms, quantile_type(options));
        sap_arena_release(sample->arena, mark);
    }
    sap_arena_release(sample->arena, start);
}

static void test(const sap_slice *slice, const sap_output *output, const sap_variable *variable,
                 const sap_summary_options *options)
{
    SAP_EACH(model, options->test) {
        if (sap_test_suits(model, variable, slice->this.population)) {
            const sap_fit fit = sap_fit_of(slice, output, variable, model, options->comparison);
            sap_carry_out(&fit, &slice->this, NULL);
            return;
        }
    }
}

static void describe_completed(sap_fit *fit)
{
    const sap_summary_options *options = fit->output->options;
    const sap_population population = {.treatments = fit->treatments};
    describe(&(sap_slice){.this.population = &population, .sample = fit->sample, .out = fit->out},
             fit->output, fit->endpoint, options);
    fit->allows_for_subjects = true;
}

/* Describing is then a method like any other, whose rows are pooled. */
static void describe_imputed(const sap_slice *slice, const sap_output *output, const sap_variable *variable,
                             const sap_summary_options *options)
{
    static const sap_model DESCRIPTION = {.name = "",
                                          .method = "summary",
                                          .description = "descriptive statistics",
                                          .endpoint_types = ~0U,
                                          .describes = true,
                                          .fit = describe_completed};
    const sap_fit fit = sap_fit_of(slice, output, variable, &DESCRIPTION, options->comparison);
    sap_carry_out(&fit, &slice->this, options->missing);
}

void sap_summary(sap_trial *t, const sap_output *output, const sap_summary_options *options)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    sap_slices unsliced;
    const sap_slices slices = sap_set_decimals(sap_slices_or_wholes(t, t->scratch, output, &unsliced),
                                               options->decimals, options->variables);
    SAP_EACH(whole, unsliced)
        sap_record_combined_subjects(whole, whole->this.population->treatments, output->rows,
                                     output->untreated, options->combine);
    if (options->denominator != SAP_DENOMINATOR_POPULATION) /* there, none of N is a finding */
        sap_rule_out_slices(output, slices);
    const sap_population *counted = NULL;
    SAP_EACH(slice, slices) {
        SAP_EACH(variable, options->variables) {
            if (sap_log_stopped(t->log) || !sap_slice_runs(slice, output, *variable))
                continue;
            if (!counted || counted != slice->this.population) {
                counted = slice->this.population;
                sap_record_combined_subjects(slice, counted->treatments, output->rows, output->untreated,
                                             options->combine);
            }
            if (options->missing && options->missing->run)
                describe_imputed(slice, output, *variable, options);
            else
                describe(slice, output, *variable, options);
            if (!sap_arms_are_pooled(slice))
                test(slice, output, *variable, options);
        }
    }
    sap_arena_release(t->scratch, mark);
}
