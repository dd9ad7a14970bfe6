#include "run/size.h"

#include "base/log.h"
#include "sap/analysis.h"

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

/* Of the categories that a summary or a figure shows, beside those by which it is repeated. */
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

/* Listings and events have rows only for what occurs, so they are no larger than the data. */
static estimate estimate_cells(const sap_trial *t, const sap_step *step)
{
    const sap_output *output = step->output;
    estimate e = {t, .cells = 1};
    const sap_variable *treatment = NULL, *separate = widest(t, NULL, output->separately);
    SAP_EACH(population, output->populations)
        treatment = widest(t, treatment, population->treatments);
    SAP_EACH(variable, output->by)
        multiply(&e, *variable, (double)levels_of(t, *variable));
    multiply(&e, separate, (double)levels_of(t, separate));

    const double arms = (double)levels_of(t, treatment);
    const sap_analysis_options *analysis = sap_same(output->kind, "analysis") ? output->options : NULL;
    const bool in_pairs = analysis && (analysis->comparison.contrasts == SAP_CONTRASTS_PAIRWISE || t->mask);
    multiply(&e, treatment, in_pairs ? fmax(arms, arms * (arms - 1) / 2) : arms);
    const bool shows_levels = sap_same(output->kind, "summary") || sap_same(output->kind, "figure");
    const sap_variable *shown = analysis       ? widest(t, NULL, analysis->subgroups)
                                : shows_levels ? widest_shown(t, step, treatment)
                                               : NULL;
    multiply(&e, shown, (double)levels_of(t, shown));
    return e;
}

bool sap_output_has_room(sap_trial *t, const sap_step *step)
{
    const estimate e = estimate_cells(t, step);
    if (e.cells <= MOST_CELLS || !e.blamed.count || sap_same(step->output->kind, "listing"))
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
