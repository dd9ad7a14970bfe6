/* Curves of a time to event: Kaplan and Meier's, and of cumulative incidence. */
#include "analysis/figures/views.h"

#include "analysis/survival/follow_up.h"
#include "base/log.h"
#include "stats/core/breaks.h"
#include "stats/core/distributions.h"
#include "stats/survival/incidence.h"

/* Round times from 0 to the end of the axis: by default the endpoint's longest follow-up in any view. */
static sap_numbers table_times(sap_arena *arena, sap_views views, size_t index, sap_numbers range)
{
    double longest = 0;
    SAP_EACH(view, views) {
        const double *times = sap_sample_numbers(&view->sample, view->variable);
        for (size_t i = 0; view->index == index && i < view->sample.count; i++)
            longest = fmax(longest, times[i]);
    }
    longest = range.count ? fmax(0, range.items[1]) : longest;
    const double step = longest > 0 ? sap_round_step(longest / 10) : 1;
    const size_t count = (size_t)sap_steps_within(longest, step) + 1;
    double *times = SAP_NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        times[i] = sap_steps((double)i, step);
    return (sap_numbers){count, times};
}

static sap_survival_estimate kaplan_meier_height(sap_survival_step step, const sap_plot *plot, double z)
{
    const sap_survival_estimate at = sap_survival_limits(step, plot->interval, z);
    return sap_curve_rises(plot) ? (sap_survival_estimate){1 - at.estimate, 1 - at.upper, 1 - at.lower} : at;
}

static void record_step(sap_recorder out, sap_survival_estimate height, size_t censored, const sap_plot *plot)
{
    sap_record(out, sap_curve_rises(plot) ? SAP_STAT_INCIDENCE : SAP_STAT_SURVIVAL, height.estimate);
    if (censored)
        sap_record(out, SAP_STAT_CENSORED, (double)censored);
    if (!plot->band)
        return;
    const char *why = "there are no limits at a survival of 0 or 1";
    sap_record_or(sap_as(out, SAP_AS_PROPORTION), SAP_STAT_LOWER, height.lower, why);
    sap_record_or(sap_as(out, SAP_AS_PROPORTION), SAP_STAT_UPPER, height.upper, why);
}

static void record_curve(const sap_view *view, const sap_view_arm *arm, const sap_plot *plot,
                         sap_numbers times)
{
    const sap_survival_curve curve = sap_curve_of(&arm->sample, view->variable);
    sap_record_events(arm->out, &arm->sample, curve);
    if (!view->variable->has_entry) /* then each row counts as a subject */
        sap_record(arm->out, SAP_STAT_N, (double)arm->sample.count);
    SAP_EACH(time, times)
        sap_record(sap_at_number(arm->out, *time), SAP_STAT_AT_RISK,
                   (double)sap_survival_at(curve, *time).at_risk);
    const double z = sap_t_critical(plot->confidence, INFINITY);
    const sap_incidence *incidence =
        plot->kind == SAP_PLOT_CUMULATIVE_INCIDENCE ? sap_incidences(arm->sample.arena, curve) : NULL;
    SAP_EACH(step, curve) {
        const sap_recorder out = sap_at_number(arm->out, step->time);
        if (incidence)
            record_step(out, sap_incidence_limits(*incidence++, plot->interval, z),
                        step->censored - step->competing, plot);
        else if (step->events || step->censored)
            record_step(out, kaplan_meier_height(*step, plot, z), step->censored, plot);
    }
}

/* False if it stopped the run. */
static bool check_view(sap_trial *t, const sap_output *output, const sap_plot *plot, const sap_view *view)
{
    const char *what = sap_describe_key(t->scratch, &view->out.key),
               *twice =
                   sap_sample_name_rows(&view->sample, sap_overlapping_rows(&view->sample, view->variable));
    if (twice)
        sap_log_error(t->log, SAP_EXIT_DATA, SAP_PLACE_OF(output), "in %s, '%s' " SAP_OVERLAP " for %s", what,
                      view->variable->heading.name, twice);
    if (!view->variable->has_entry)
        sap_warn_of_repeated_rows(output, view);
    if (sap_has_competing(t, view->variable) && plot->kind == SAP_PLOT_KAPLAN_MEIER)
        sap_log_warning(t->log, SAP_PLACE_OF(output), "in %s, " SAP_COMPETING_AS_CENSORED, what);
    return !twice;
}

void sap_plot_kaplan_meier(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    const sap_views views = sap_figure_views(t, t->scratch, output, plot);
    sap_numbers *times = SAP_NEW(t->scratch, sap_numbers, plot->variables.count);
    for (size_t i = 0; i < plot->variables.count; i++)
        times[i] = plot->times.count ? plot->times : table_times(t->scratch, views, i, figure->x.range);
    SAP_EACH(view, views) {
        if (!check_view(t, output, plot, view))
            return;
        SAP_EACH(arm, view->arms)
            record_curve(view, arm, plot, times[view->index]);
    }
}
