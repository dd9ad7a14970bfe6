#include "run/size.h"

#include "base/log.h"
#include "sap/events.h"
#include "sap/regression.h"
#include "sap/summary.h"

enum { MOST_CELLS = 1000000, MOST_BLAMELESS_LEVELS = 20 };

typedef struct {
    const sap_trial *t;
    double cells;
    SAP_VECTOR(const sap_variable *) blamed;
} estimate;

static size_t levels_of(const sap_trial *t, const sap_variable *variable)
{
    const size_t count = variable ? t->columns[variable->index].levels.count : 0;
    return count ? count : 1;
}

static void multiply(estimate *e, const sap_variable *variable, double factor)
{
    e->cells *= factor;
    if (levels_of(e->t, variable) > MOST_BLAMELESS_LEVELS)
        SAP_PUSH(e->t->arena, e->blamed, variable);
}

static const sap_variable *wider(const sap_trial *t, const sap_variable *one, const sap_variable *other)
{
    return levels_of(t, other) > levels_of(t, one) ? other : one;
}

static const sap_variable *widest(const sap_trial *t, const sap_variable *so_far, sap_variables variables)
{
    SAP_EACH(variable, variables)
        so_far = wider(t, so_far, *variable);
    return so_far;
}

static bool holds(sap_variables variables, const sap_variable *variable)
{
    SAP_EACH(each, variables)
        if (*each == variable)
            return true;
    return false;
}

/* Of the categories that the output uses, beside those by which it is repeated. */
static const sap_variable *widest_shown(const sap_trial *t, const sap_step *step,
                                        const sap_variable *treatment)
{
    const sap_variable *shown = NULL;
    SAP_EACH(need, step->needs) {
        const sap_variable *variable = t->plan->steps.items[*need].variable;
        if (variable && variable != treatment && variable->type != SAP_ID &&
            !holds(step->output->by, variable) && !holds(step->output->separately, variable))
            shown = wider(t, shown, variable);
    }
    return shown;
}

static void cross(estimate *e, const sap_variable *variable)
{
    multiply(e, variable, (double)levels_of(e->t, variable));
}

static void cross_repeats(estimate *e, const sap_output *output)
{
    SAP_EACH(variable, output->by)
        cross(e, *variable);
    cross(e, widest(e->t, NULL, output->separately));
}

static estimate larger(estimate one, estimate other)
{
    return other.cells > one.cells ? other : one;
}

/* `comparison` is NULL where the arms are only shown side by side. */
static void cross_arms(estimate *e, const sap_variable *treatment, const sap_comparison *comparison)
{
    const double arms = (double)levels_of(e->t, treatment);
    const bool in_pairs = comparison && (comparison->contrasts == SAP_CONTRASTS_PAIRWISE || e->t->mask);
    multiply(e, treatment, in_pairs ? fmax(arms, arms * (arms - 1) / 2) : arms);
}

/* An interaction has a coefficient for each combination of levels, as a factorial has an arm. */
static estimate estimate_interactions(const sap_trial *t, const sap_output *output, sap_models models)
{
    estimate most = {t, .cells = 1};
    SAP_EACH(population, output->populations) {
        estimate e = {t, .cells = 1};
        SAP_EACH(treatment, population->treatments)
            cross(&e, *treatment);
        most = larger(most, e);
    }
    SAP_EACH(model, models)
        for (size_t i = 0; model->regression && i < model->regression->adjust.count; i++) {
            estimate e = {t, .cells = 1};
            SAP_EACH(factor, model->regression->adjust.items[i])
                cross(&e, factor->variable);
            most = larger(most, e);
        }
    return most;
}

static estimate estimate_cells(const sap_trial *t, const sap_step *step)
{
    const sap_output *output = step->output;
    const sap_variable *treatment = NULL;
    SAP_EACH(population, output->populations)
        treatment = widest(t, treatment, population->treatments);
    estimate e = {t, .cells = 1};
    cross_repeats(&e, output);
    if (sap_same(output->kind, "analysis")) {
        const sap_analysis_options *analysis = output->options;
        cross_arms(&e, treatment, &analysis->comparison);
        cross(&e, widest(t, widest(t, NULL, analysis->endpoints), analysis->subgroups));
        return larger(e, estimate_interactions(t, output, analysis->models));
    }
    if (sap_same(output->kind, "events")) {
        /* Each repeat has only the terms that occur in it. */
        const sap_events_options *events = output->options;
        estimate terms = {t, .cells = 1};
        cross(&terms, widest(t, NULL, events->terms));
        e = larger(e, terms);
        cross_arms(&e, treatment, events->test.count ? &events->comparison : NULL);
        return e;
    }
    const sap_summary_options *summary = sap_same(output->kind, "summary") ? output->options : NULL;
    cross_arms(&e, treatment, summary && summary->test.count ? &summary->comparison : NULL);
    cross(&e, widest_shown(t, step, treatment));
    return e;
}

bool sap_output_has_room(sap_trial *t, const sap_step *step)
{
    /* A listing is no larger than the data. */
    const estimate e = sap_same(step->output->kind, "listing") ? (estimate){0} : estimate_cells(t, step);
    if (e.cells <= MOST_CELLS || !e.blamed.count)
        return true;
    sap_text causes = {.arena = t->arena};
    for (size_t i = 0; i < e.blamed.count; i++)
        sap_text_printf(&causes, "%s`%s` has %zu levels", sap_separator(i, e.blamed.count, " and "),
                        e.blamed.items[i]->heading.name, levels_of(t, e.blamed.items[i]));
    const sap_heading *heading = &step->output->heading;
    sap_log_error(
        t->log, SAP_EXIT_DATA, heading->file, (size_t)heading->line,
        "`%s` would have %.0f cells, and the limit is %d: %s. Declare a measurement as a number, or group it "
        "with cut(...)",
        heading->name, e.cells, MOST_CELLS, sap_text_string(&causes));
    return false;
}
