/* The statistics of box plots, histograms, QQ plots and the plots of residuals. */
#include "analysis/figures/distribution.h"

#include "analysis/trail.h"
#include "base/log.h"
#include "stats/core/breaks.h"
#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"

#include <string.h>

enum { MOST_BINS = 2000 };

/* ---- Boxes: Tukey (1977), on the plan's quartiles ---- */

static bool is_below(double a, double b)
{
    return a < b && !sap_nearly_equal(a, b);
}

static void record_box(sap_recorder out, const double *sorted, size_t count, sap_quantile_type type)
{
    const double q1 = sap_quantile_of_sorted(sorted, count, 0.25, type);
    const double q3 = sap_quantile_of_sorted(sorted, count, 0.75, type);
    size_t begin = 0, end = count;
    while (begin < end && is_below(sorted[begin], q1 - 1.5 * (q3 - q1)))
        begin++;
    while (begin < end && is_below(q3 + 1.5 * (q3 - q1), sorted[end - 1]))
        end--;
    sap_record(out, SAP_STAT_N, (double)count);
    sap_record(out, SAP_STAT_MEAN, sap_mean_of(sorted, count));
    sap_record(out, SAP_STAT_MEDIAN, sap_quantile_of_sorted(sorted, count, 0.5, type));
    sap_record(out, SAP_STAT_Q1, q1);
    sap_record(out, SAP_STAT_Q3, q3);
    sap_record(out, SAP_STAT_WHISKER_LOWER, begin < end ? fmin(q1, sorted[begin]) : NAN);
    sap_record(out, SAP_STAT_WHISKER_UPPER, begin < end ? fmax(q3, sorted[end - 1]) : NAN);
    sap_record(out, SAP_STAT_OUTLIERS, (double)(count - (end - begin)));
}

void sap_plot_box(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    const sap_views views = sap_figure_views(t, t->scratch, output, plot);
    SAP_EACH(view, views) {
        const sap_positions positions = sap_view_positions(view, output, plot);
        SAP_EACH(arm, view->arms) {
            const sap_sample *cells = sap_split_by_position(&arm->sample, plot, positions);
            for (size_t i = 0; i < positions.count; i++) {
                const sap_recorder out = sap_at_level(arm->out, positions.names[i]);
                sap_offer_view(&cells[i], out, plot, view->variable);
                record_box(out, sap_sorted_values(&cells[i], view->variable), cells[i].count,
                           (sap_quantile_type)plot->quantiles);
            }
        }
    }
}

/* ---- Histograms ---- */

/* A round width that gives about twice the cube root of `count` bins over the range. */
static double bin_width(double range, size_t count, int decimals)
{
    const double bins = fmin(50, fmax(6, 3 * cbrt((double)count))); /* rounding the width up takes a third */
    const double finest = decimals == SAP_DECIMALS_UNKNOWN ? 0 : pow(10, -decimals);
    const double least = fmax(range / bins, finest);
    return least > 1e-300 && isfinite(least) ? sap_round_step(least) : 1;
}

/* `bin_width`, and `count` and `percent` at the start of each bin from the first value to the last. */
static void record_bins(sap_recorder out, const double *sorted, size_t count, double width)
{
    sap_record(out, SAP_STAT_BIN_WIDTH, width);
    const double first = count ? sap_steps_within(sorted[0], width) : 0;
    for (size_t bin = 0, begin = 0, end = 0; begin < count && bin <= MOST_BINS + 1; bin++, begin = end) {
        while (end < count && sap_steps_within(sorted[end], width) <= first + (double)bin)
            end++;
        const sap_recorder at = sap_at_number(out, sap_steps(first + (double)bin, width));
        sap_record(at, SAP_STAT_COUNT, (double)(end - begin));
        sap_record(at, SAP_STAT_PERCENT, 100 * (double)(end - begin) / (double)count);
    }
}

/* One width for a variable wherever it is plotted, so that panels can be compared. NaN if it is too fine. */
static double common_width(sap_views views, size_t index, const sap_plot *plot)
{
    double low = INFINITY, high = -INFINITY;
    size_t largest = 0;
    SAP_EACH(view, views) {
        if (view->index != index)
            continue;
        const double *values = sap_sample_numbers(&view->sample, view->variable);
        for (size_t i = 0; i < view->sample.count; i++) {
            low = fmin(low, values[i]);
            high = fmax(high, values[i]);
        }
        SAP_EACH(arm, view->arms)
            largest = arm->sample.count > largest ? arm->sample.count : largest;
    }
    if (plot->width > 0)
        return (high - low) / plot->width > MOST_BINS ? NAN : plot->width;
    const double range = sap_nearly_equal(low, high) ? fabs(high) / 2 : high - low;
    return bin_width(range, largest, plot->variables.items[index]->decimals);
}

/* For --trace: the rows of the bin that is sought. */
static void offer_bin(const sap_view_arm *arm, const sap_variable *variable, double width)
{
    if (!sap_trail_seeks(&arm->sample, arm->out))
        return;
    const double *values = sap_sample_numbers(&arm->sample, variable);
    bool *is_in = SAP_NEW(arm->sample.arena, bool, arm->sample.count);
    const char *bin = arm->sample.trial->trail->sought->level;
    for (size_t i = 0; i < arm->sample.count; i++)
        is_in[i] = sap_same(
            bin, sap_at_number(arm->out, sap_steps(sap_steps_within(values[i], width), width)).key.level);
    if (*bin)
        sap_offer_rows(&arm->sample, sap_at_level(arm->out, bin),
                       (sap_offer){.marked = is_in, .why_not = "in another bin"});
}

void sap_plot_histogram(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    const sap_views views = sap_figure_views(t, t->scratch, output, plot);
    double *widths = SAP_NEW(t->scratch, double, plot->variables.count);
    for (size_t i = 0; i < plot->variables.count; i++) {
        widths[i] = common_width(views, i, plot);
        if (isnan(widths[i])) {
            sap_log_error(
                t->log, SAP_EXIT_DATA, SAP_PLACE_OF(output),
                "'%s' would cut '%s' into over %d bins; give a larger `width:`, or look for an outlier",
                output->heading.name, plot->variables.items[i]->heading.name, MOST_BINS);
            return;
        }
    }
    SAP_EACH(view, views)
        SAP_EACH(arm, view->arms) {
            record_bins(arm->out, sap_sorted_values(&arm->sample, view->variable), arm->sample.count,
                        widths[view->index]);
            offer_bin(arm, view->variable, widths[view->index]);
        }
}

/* ---- QQ plots and residuals ---- */

/* `qq_intercept` and `qq_slope`: the line through the quartiles, against those of the normal distribution. */
static void record_qq_line(sap_recorder out, const double *sorted, size_t count)
{
    const double q1 = sap_quantile_of_sorted(sorted, count, 0.25, SAP_QUANTILE_TYPE_7);
    const double q3 = sap_quantile_of_sorted(sorted, count, 0.75, SAP_QUANTILE_TYPE_7);
    sap_record(out, SAP_STAT_QQ_INTERCEPT, (q1 + q3) / 2);
    sap_record(out, SAP_STAT_QQ_SLOPE, (q3 - q1) / (2 * sap_normal_inverse(0.75)));
}

void sap_plot_qq(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_views views = sap_figure_views(t, t->scratch, output, figure->plot);
    SAP_EACH(view, views)
        SAP_EACH(arm, view->arms)
            record_qq_line(arm->out, sap_sorted_values(&arm->sample, view->variable), arm->sample.count);
}

/* A subgroup's fit, whose `by` ends in a bare name, is plotted only if it is asked for. */
bool sap_plots_fit(const sap_plot *plot, const sap_fit_record *fit)
{
    const sap_selection *selection = &plot->results.items[0];
    const char *last = strrchr(fit->key.by, ';');
    const bool of_subgroup = *fit->key.by && !strchr(last ? last : fit->key.by, '=');
    return (of_subgroup ? sap_selection_matches : sap_selection_covers)(selection, &fit->key);
}

sap_key sap_residuals_key(const sap_output *output, const sap_fit_record *fit)
{
    sap_key key = fit->key;
    key.output = output->heading.name;
    return key;
}

void sap_plot_residuals(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    sap_recorder out = sap_recorder_for(t, output);
    for (size_t i = 0; i < sap_results_fit_count(t->results); i++) {
        const sap_fit_record *fit = sap_results_fit_at(t->results, i);
        if (!sap_plots_fit(figure->plot, fit))
            continue;
        out.key = sap_residuals_key(output, fit);
        double *sorted = SAP_NEW(t->scratch, double, fit->residuals.count);
        size_t count = 0;
        SAP_EACH(residual, fit->residuals)
            if (isfinite(*residual))
                sorted[count++] = *residual;
        sap_sort_numbers(sorted, count);
        sap_record(out, SAP_STAT_N, (double)count);
        if (count) {
            record_qq_line(out, sorted, count);
            record_bins(out, sorted, count,
                        bin_width(sorted[count - 1] - sorted[0], count, SAP_DECIMALS_UNKNOWN));
        }
    }
}
