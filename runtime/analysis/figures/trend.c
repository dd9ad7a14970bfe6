/* Means, medians and the shares of levels at each position along an axis. */
#include "analysis/figures/views.h"

#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"

typedef struct {
    double *values;
    size_t count;
} batch;

/* A subject's rows at one position are not independent, so they count as one unless the plan says otherwise.
 */
static batch values_at(const sap_sample *cell, const sap_variable *variable, const sap_plot *plot)
{
    double *values = SAP_COPY(cell->arena, double, sap_sample_numbers(cell, variable), cell->count);
    for (size_t i = 0; variable->type == SAP_YESNO && i < cell->count; i++)
        values[i] *= 100;
    if (plot->unit == SAP_UNIT_ROW)
        return (batch){values, cell->count};
    size_t count = 0;
    for (size_t begin = 0, end = 0; begin < cell->count; begin = end) {
        while (end < cell->count && cell->subjects[end] == cell->subjects[begin])
            end++;
        values[count++] = plot->kind == SAP_PLOT_MEANS ? sap_mean_of(values + begin, end - begin)
                                                       : sap_median_of(values + begin, end - begin);
    }
    return (batch){values, count};
}

static double record_mean(sap_recorder out, batch b, const sap_plot *plot, bool is_percent)
{
    const sap_moments moments = sap_moments_of(b.values, b.count);
    const double n = (double)b.count, sd = sqrt(moments.variance), se = sd / sqrt(n);
    const sap_class class = is_percent ? SAP_AS_PERCENT : SAP_AS_MEAN;
    sap_record(sap_as(out, class), SAP_STAT_MEAN, moments.mean);
    sap_record(sap_as(out, is_percent ? class : SAP_AS_SD), SAP_STAT_SD, sd);
    sap_record(sap_as(out, is_percent ? class : SAP_AS_SD), SAP_STAT_SE, se);
    if (plot->bars == SAP_BARS_NONE)
        return moments.mean;
    const double reach = plot->bars == SAP_BARS_SD ? sd
                         : plot->bars == SAP_BARS_SE || b.count < 2
                             ? se
                             : se * sap_t_critical(plot->confidence, n - 1);
    const double lower = moments.mean - reach, upper = moments.mean + reach;
    sap_record(sap_as(out, class), SAP_STAT_LOWER, is_percent && lower < 0 ? 0 : lower);
    sap_record(sap_as(out, class), SAP_STAT_UPPER, is_percent && upper > 100 ? 100 : upper);
    return moments.mean;
}

static double record_median(sap_recorder out, batch b, const sap_plot *plot)
{
    const sap_quantile_type type = (sap_quantile_type)plot->quantiles;
    const double median = sap_quantile_of(b.values, b.count, 0.5, type);
    const double tail = plot->bars == SAP_BARS_RANGE ? 0 : 0.25;
    sap_record(out, SAP_STAT_MEDIAN, median);
    if (plot->bars != SAP_BARS_NONE) {
        sap_record(sap_as(out, SAP_AS_QUANTILE), SAP_STAT_LOWER,
                   sap_quantile_of(b.values, b.count, tail, type));
        sap_record(sap_as(out, SAP_AS_QUANTILE), SAP_STAT_UPPER,
                   sap_quantile_of(b.values, b.count, 1 - tail, type));
    }
    return median;
}

static double *record_arm(const sap_view *view, const sap_view_arm *arm, const sap_plot *plot,
                          sap_positions positions)
{
    double *centres = SAP_NEW(arm->sample.arena, double, positions.count);
    const sap_mark mark = sap_arena_mark(arm->sample.arena);
    const sap_sample *cells = sap_split_by_position(&arm->sample, plot, positions);
    for (size_t i = 0; i < positions.count; i++) {
        const sap_recorder out = sap_at_level(arm->out, positions.names[i]);
        sap_offer_view(&cells[i], out, plot, view->variable);
        const batch b = values_at(&cells[i], view->variable, plot);
        sap_record(out, SAP_STAT_N, (double)b.count);
        centres[i] = plot->kind == SAP_PLOT_MEANS
                         ? record_mean(out, b, plot, view->variable->type == SAP_YESNO)
                         : record_median(out, b, plot);
    }
    sap_arena_release(arm->sample.arena, mark);
    return centres;
}

void sap_plot_trend(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    const sap_views views = sap_figure_views(t, t->scratch, output, plot);
    SAP_EACH(view, views) {
        const sap_positions positions = sap_view_positions(view, output, plot);
        const double *control = NULL;
        SAP_EACH(arm, view->arms) {
            const double *centres = record_arm(view, arm, plot, positions);
            for (size_t i = 0; plot->difference && control && i < positions.count; i++)
                sap_record(sap_at_level(sap_in_contrast(view->out, arm->name, view->arms.items[0].name),
                                        positions.names[i]),
                           SAP_STAT_DIFFERENCE, centres[i] - control[i]);
            control = control ? control : centres;
        }
    }
}

static void record_shares(sap_recorder out, const sap_sample *cell, const sap_variable *variable,
                          sap_strings levels)
{
    const sap_code *codes = sap_sample_codes(cell, variable);
    size_t *counts = SAP_NEW(cell->arena, size_t, levels.count);
    for (size_t i = 0; i < cell->count; i++)
        counts[codes[i]]++;
    sap_record(out, SAP_STAT_N, (double)cell->count);
    for (size_t level = 0; level < levels.count; level++) {
        const sap_recorder at = sap_at_level(out, levels.items[level]);
        sap_record(at, SAP_STAT_COUNT, (double)counts[level]);
        sap_record(at, SAP_STAT_PERCENT, 100 * ((double)counts[level] / (double)cell->count));
    }
}

void sap_plot_stacked_bar(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    const sap_views views = sap_figure_views(t, t->scratch, output, plot);
    SAP_EACH(view, views) {
        const sap_positions positions = sap_view_positions(view, output, plot);
        const sap_strings levels = sap_sample_levels(&view->sample, view->variable);
        SAP_EACH(arm, view->arms) {
            const sap_sample *cells = sap_split_by_position(&arm->sample, plot, positions);
            for (size_t i = 0; i < positions.count; i++) {
                const sap_recorder out = sap_within_position(arm->out, plot, positions.names[i]);
                sap_offer_view(&cells[i], out, plot, view->variable);
                record_shares(out, &cells[i], view->variable, levels);
            }
        }
    }
}
