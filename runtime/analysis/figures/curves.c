/* Curves over the course of a trial: survival, recruitment, and the test statistic among its boundaries. */
#include "analysis/figures/views.h"

#include "base/calendar.h"
#include "base/log.h"
#include "stats/core/breaks.h"
#include "stats/core/distributions.h"
#include "stats/survival/product_limit.h"

/* For a curve whose heights are read as subjects. */
static void warn_of_repeated_rows(sap_trial *t, const sap_output *output, sap_views views)
{
    SAP_EACH(view, views)
        if (sap_view_repeats_subjects(view))
            sap_log_warning(t->log, SAP_PLACE_OF(output),
                            "in %s, some subjects have several rows, and each row counts as a subject; keep "
                            "one with `where:` or `by:`",
                            sap_describe_key(t->scratch, &view->out.key));
}

/* ---- Kaplan-Meier ---- */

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

static void record_step(sap_recorder out, sap_survival_step step, const sap_plot *plot)
{
    const bool rising = plot->curve == SAP_CURVE_INCIDENCE;
    sap_record(out, rising ? SAP_STAT_INCIDENCE : SAP_STAT_SURVIVAL,
               rising ? 1 - step.survival : step.survival);
    if (step.censored)
        sap_record(out, SAP_STAT_CENSORED, (double)step.censored);
    if (!plot->band)
        return;
    const sap_survival_estimate at =
        sap_survival_limits(step, plot->interval, sap_t_critical(plot->confidence, INFINITY));
    const char *why = isnan(at.lower) ? "there are no limits at a survival of 0 or 1" : NULL;
    sap_record_noted(sap_as(out, SAP_AS_PROPORTION), SAP_STAT_LOWER, rising ? 1 - at.upper : at.lower, why);
    sap_record_noted(sap_as(out, SAP_AS_PROPORTION), SAP_STAT_UPPER, rising ? 1 - at.lower : at.upper, why);
}

static void record_curve(const sap_view *view, const sap_view_arm *arm, const sap_plot *plot,
                         sap_numbers times)
{
    const sap_sample *sample = &arm->sample;
    const sap_survival_curve curve =
        sap_product_limit(sample->arena, sap_sample_numbers(sample, view->variable),
                          sap_sample_codes(sample, view->variable), sample->count);
    size_t events = 0;
    SAP_EACH(step, curve)
        events += step->events;
    sap_record(arm->out, SAP_STAT_EVENTS, (double)events);
    SAP_EACH(time, times)
        sap_record(sap_at_number(arm->out, *time), SAP_STAT_AT_RISK,
                   (double)sap_survival_at(curve, *time).at_risk);
    SAP_EACH(step, curve)
        record_step(sap_at_number(arm->out, step->time), *step, plot);
}

void sap_plot_kaplan_meier(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_plot *plot = figure->plot;
    const sap_views views = sap_figure_views(t, t->scratch, output, plot);
    warn_of_repeated_rows(t, output, views);
    sap_numbers *times = SAP_NEW(t->scratch, sap_numbers, plot->variables.count);
    for (size_t i = 0; i < plot->variables.count; i++)
        times[i] = plot->times.count ? plot->times : table_times(t->scratch, views, i, figure->x.range);
    SAP_EACH(view, views)
        SAP_EACH(arm, view->arms)
            record_curve(view, arm, plot, times[view->index]);
}

/* ---- Recruitment ---- */

static double day_of(double moment)
{
    return SAP_DAY * floor(moment / SAP_DAY);
}

void sap_plot_recruitment(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_views views = sap_figure_views(t, t->scratch, output, figure->plot);
    warn_of_repeated_rows(t, output, views);
    SAP_EACH(view, views) {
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
