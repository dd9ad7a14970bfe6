/* Curves over the course of a trial: recruitment, and the test statistic among its boundaries. */
#include "analysis/figures/views.h"

#include "base/calendar.h"

/* ---- Recruitment ---- */

static double day_of(double moment)
{
    return SAP_DAY * floor(moment / SAP_DAY);
}

void sap_plot_recruitment(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_views views = sap_figure_views(t, t->scratch, output, figure->plot);
    SAP_EACH(view, views) {
        sap_warn_of_repeated_rows(output, view);
        const sap_recorder out = view->arms.items[0].out;
        const double *moments = sap_sorted_values(&view->sample, view->variable);
        for (size_t i = 0; i < view->sample.count; i++)
            if (i + 1 == view->sample.count || day_of(moments[i + 1]) > day_of(moments[i]))
                sap_record(sap_at_level(out, sap_moment_text(t->scratch, day_of(moments[i]), SAP_DATE)),
                           SAP_STAT_CUMULATIVE, (double)(i + 1));
        if (figure->plot->target > 0)
            sap_record(out, SAP_STAT_TARGET, figure->plot->target);
    }
}

/* ---- Boundaries ---- */

void sap_plot_boundaries(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    for (size_t i = 0; i < plot->observed.count; i++) {
        const sap_recorder out = sap_at_number(sap_recorder_for(t, output), (double)(i + 1));
        const sap_result *planned =
            sap_results_find(t->results, &(sap_key){plot->design->heading.name, .level = out.key.level,
                                                    .stat = sap_stats[SAP_STAT_INFORMATION].name});
        const double information = i < plot->information.count
                                       ? t->values[plot->information.items[i]->index].number
                                   : planned ? planned->value
                                             : NAN;
        sap_record(out, SAP_STAT_Z, t->values[plot->observed.items[i]->index].number);
        sap_record(sap_as(out, SAP_AS_ESTIMATE), SAP_STAT_INFORMATION, information);
    }
}
