/* Plots of the data as they are, whose only statistics are their counts and a scatter's fitted line. */
#include "analysis/figures/views.h"

#include "stats/core/descriptive.h"

static void record_line(sap_recorder out, const double *x, const double *y, size_t count)
{
    const sap_moments of_x = sap_moments_of(x, count), of_y = sap_moments_of(y, count);
    sap_compensated products = {0};
    for (size_t i = 0; i < count; i++)
        sap_compensated_add(&products, (x[i] - of_x.mean) * (y[i] - of_y.mean));
    const double slope = of_x.squares > 0 ? sap_compensated_value(products) / of_x.squares : NAN;
    const char *why = isnan(slope) ? "a line needs two different values of x" : NULL;
    sap_record_noted(out, SAP_STAT_INTERCEPT, of_y.mean - slope * of_x.mean, why);
    sap_record_noted(out, SAP_STAT_SLOPE, slope, why);
}

void sap_plot_points(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    const sap_views views = sap_figure_views(t, t->scratch, output, plot);
    SAP_EACH(view, views)
        SAP_EACH(arm, view->arms) {
            if (plot->kind == SAP_PLOT_PROFILES)
                sap_record(arm->out, SAP_STAT_SUBJECTS, (double)sap_sample_subject_count(&arm->sample));
            if (plot->line == SAP_LINE_FITTED)
                record_line(arm->out, sap_plot_places(plot, &arm->sample),
                            sap_sample_numbers(&arm->sample, view->variable), arm->sample.count);
        }
}
