/* The output `summary`. Its rows come by population, level of `by:`, variable, and then arm. */
#include "sap/summary.h"

#include "analysis/arms.h"
#include "analysis/path.h"
#include "base/log.h"
#include "stats/core/descriptive.h"

static const char *const NO_VALUES = "there are no values";

static void record_sizes(sap_recorder out, size_t known, size_t missing)
{
    sap_record(out, SAP_STAT_N, (double)known);
    sap_record(out, SAP_STAT_MISSING, (double)missing);
}

static void describe_levels(sap_recorder out, const sap_sample *sample, const sap_code *codes, sap_arms arms)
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
        for (size_t level = 0; level < levels.count; level++) {
            const sap_recorder at = sap_at_level(out, levels.items[level]);
            const double count = (double)counts[level + 1];
            sap_record(at, SAP_STAT_COUNT, count);
            sap_record_noted(at, SAP_STAT_PERCENT, known ? 100 * count / (double)known : NAN,
                             known ? NULL : NO_VALUES);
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
    const char *note = n == 0 ? NO_VALUES : n == 1 ? "there is only one value" : s.spread_note;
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

static void describe_numbers(sap_recorder out, const sap_sample *sample, const double *values, sap_arms arms,
                             sap_quantile_type type)
{
    const sap_arm_values *by_arm = sap_values_by_arm(sample, arms, values);
    const scale s = scale_of(out.variable->type);
    for (size_t arm = 0; arm < arms.names.count; arm++) {
        out = sap_in_group(out, arms.names.items[arm]);
        record_sizes(out, by_arm[arm].count, by_arm[arm].missing);
        record_moments(out, by_arm[arm].items, by_arm[arm].count, s);
        record_quantiles(out, by_arm[arm].items, by_arm[arm].count, s.quantile, type);
    }
}

static void describe(const sap_slice *slice, const sap_output *output, const sap_variable *variable,
                     sap_quantile_type type)
{
    const sap_sample *sample = &slice->sample;
    sap_recorder out = slice->out;
    out.key.endpoint = variable->reference;
    out.variable = variable;

    const sap_mark start = sap_arena_mark(sample->arena);
    const sap_groupings groupings =
        sap_groupings_of(sample, slice->this.population->treatments, output->untreated);
    const sap_code *codes = sap_has_levels(variable->type) ? sap_sample_codes(sample, variable) : NULL;
    const double *numbers = codes ? NULL : sap_sample_numbers(sample, variable);
    SAP_EACH(arms, groupings) {
        const sap_mark mark = sap_arena_mark(sample->arena);
        if (codes)
            describe_levels(out, sample, codes, *arms);
        else
            describe_numbers(out, sample, numbers, *arms, type);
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

void sap_summary(sap_trial *t, const sap_output *output, const sap_summary_options *options)
{
    const sap_quantile_type type =
        options->quantiles == SAP_QUANTILES_7 ? SAP_QUANTILE_TYPE_7 : SAP_QUANTILE_TYPE_2;
    const sap_mark mark = sap_arena_mark(t->scratch);
    sap_slices unsliced;
    const sap_slices slices = sap_slices_or_wholes(t, t->scratch, output, &unsliced);
    SAP_EACH(whole, unsliced)
        sap_record_subjects(whole, whole->this.population->treatments, output->rows, output->untreated);
    const sap_population *counted = NULL;
    SAP_EACH(slice, slices) {
        SAP_EACH(variable, options->variables) {
            if (sap_log_stopped(t->log) || !sap_slice_runs(slice, output, *variable))
                continue;
            if (!counted || counted != slice->this.population) {
                counted = slice->this.population;
                sap_record_subjects(slice, counted->treatments, output->rows, output->untreated);
            }
            describe(slice, output, *variable, type);
            if (!sap_arms_are_pooled(slice))
                test(slice, output, *variable, options);
        }
    }
    sap_arena_release(t->scratch, mark);
}
