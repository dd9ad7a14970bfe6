#include "report/displays/pick.h"

#include "analysis/sample.h"
#include "report/displays/cells.h"
#include "report/displays/statistics.h"
#include "results/external.h"
#include "sap/events.h"
#include "sap/summary.h"

static void read_options(sap_arena *arena, sap_pick *p)
{
    const sap_output *output = p->selection->output;
    p->expected = sap_both_variables(arena, output->by, output->separately);
    if (sap_same(output->kind, "summary")) {
        p->confidence = ((const sap_summary_options *)output->options)->comparison.confidence;
    } else if (sap_same(output->kind, "events")) {
        const sap_events_options *events = output->options;
        p->confidence = events->comparison.confidence;
        p->expected = sap_both_variables(arena, p->expected, events->terms);
    } else if (sap_is_external(output)) {
        p->confidence = ((const sap_external_options *)output->options)->confidence;
    } else {
        const sap_analysis_options *analysis = output->options;
        p->confidence = analysis->comparison.confidence;
        p->expected = sap_both_variables(arena, p->expected, analysis->subgroups);
        SAP_EACH(model, analysis->models)
            p->expected = sap_both_variables(arena, p->expected, model->variables);
    }
}

static bool names_part(sap_arena *arena, const char *cell, const sap_by_part *part)
{
    return sap_same(cell, part->name) || sap_same(cell, sap_joined(arena, part->name, "=", part->level));
}

/* Every level of the output's own `by:` is picked unless one is named; a subgroup or a term only if named. */
static bool picks_by(sap_arena *arena, const sap_pick *p, const sap_outline *groups, const char *by)
{
    const sap_output *output = p->selection->output;
    const sap_by_parts parts = sap_split_by(arena, p->expected, by);
    bool last_is_named = parts.count <= sap_outer_parts(output, parts);
    SAP_EACH(cell, p->selection->cells) {
        bool found = sap_outline_find(groups, *cell) != NULL;
        for (size_t i = 0; i < parts.count; i++) {
            const bool named = sap_same(*cell, by) || names_part(arena, *cell, &parts.items[i]);
            found |= named;
            last_is_named |= named && i + 1 == parts.count;
        }
        if (!found)
            return false;
    }
    return last_is_named;
}

static bool picks_group(const sap_pick *p, const sap_outline *groups, const sap_key *key)
{
    bool names_one = false;
    SAP_EACH(cell, p->selection->cells) {
        if (sap_same(*cell, key->group))
            return true;
        names_one |= sap_outline_find(groups, *cell) != NULL;
    }
    return !names_one || (*key->group && !sap_is_contrast(p->fits.report, *key));
}

static bool allows(const char *selected, const char *cell)
{
    return !selected || !*cell || sap_same(selected, cell);
}

static void find_rows(sap_arena *arena, sap_pick *p)
{
    const sap_selection *s = p->selection;
    const sap_result_list all = sap_shown_rows(p->fits.report, s->output);
    const sap_outline groups = sap_divide_rows(arena, all, SAP_BY_GROUP);
    const sap_outline slices = sap_divide_rows(arena, all, SAP_BY_BY);
    bool *picked = SAP_NEW(arena, bool, slices.children.count);
    SAP_EACH(slice, slices.children)
        picked[(*slice)->position] = picks_by(arena, p, &groups, (*slice)->name);
    sap_result_list rows = {0};
    SAP_EACH(row, all) {
        const sap_key *key = &(*row)->key;
        if (picked[sap_outline_find(&slices, key->by)->position] && allows(s->population, key->population) &&
            allows(s->endpoint, key->endpoint) && allows(s->model, key->model) &&
            picks_group(p, &groups, key) && (*row)->stat != SAP_STAT_TIPPING_POINT)
            SAP_PUSH(arena, rows, *row);
    }
    sap_pick_these(p, rows);
}

void sap_pick_these(sap_pick *p, sap_result_list rows)
{
    sap_arena *arena = sap_report_arena(p->fits.report);
    sap_outline models = {0};
    p->rows = rows;
    SAP_EACH(row, rows) {
        const sap_key *key = &(*row)->key;
        p->many_populations |= !sap_same(key->population, rows.items[0]->key.population);
        p->many_endpoints |= !sap_same(key->endpoint, rows.items[0]->key.endpoint);
        if (*key->model) {
            sap_outline *of_endpoint = sap_outline_child(arena, &models, key->endpoint);
            sap_outline_child(arena, of_endpoint, key->model);
            p->many_models |= of_endpoint->children.count > 1;
        }
    }
}

sap_pick sap_new_pick(sap_report *report, const sap_selection *selection)
{
    selection = sap_as_displayed(sap_report_trial(report)->results, sap_report_arena(report), selection);
    sap_pick p = {selection, .fits = sap_fits_of(report, selection->output)};
    read_options(sap_report_arena(report), &p);
    return p;
}

sap_pick sap_pick_rows(sap_report *report, const sap_selection *selection)
{
    sap_pick p = sap_new_pick(report, selection);
    if (selection->stat)
        p.rows = sap_selected_rows(sap_report_trial(report)->results, sap_report_arena(report), selection);
    else
        find_rows(sap_report_arena(report), &p);
    return p;
}

bool sap_stands_apart(const sap_output *output, const sap_variable *variable)
{
    const sap_analysis_options *analysis = sap_same(output->kind, "analysis") ? output->options : NULL;
    return sap_variable_called(output->separately, variable->reference) ||
           (analysis && sap_variable_called(analysis->subgroups, variable->reference));
}

bool sap_divides_subjects(const sap_report *report, const sap_variable *variable)
{
    return variable && variable->dataset == sap_report_trial(report)->plan->subjects;
}

bool sap_picks_some_subjects(const sap_pick *p)
{
    const sap_report *report = p->fits.report;
    SAP_EACH(cell, p->selection->cells) {
        const sap_by_parts parts = sap_split_by(sap_report_arena(report), p->expected, *cell);
        SAP_EACH(part, parts)
            if (part->level && sap_divides_subjects(report, part->variable))
                return true;
    }
    return sap_divides_subjects(report, p->selection->output->where);
}

/* A line that an output's `when:` left out is not simply absent. False if there is none. */
static bool tell_skipped(const sap_pick *p)
{
    sap_arena *arena = sap_report_arena(p->fits.report);
    const sap_selection *selection = p->selection;
    const sap_output *output = selection->output;
    const sap_trial *t = sap_report_trial(p->fits.report);
    const sap_result_range rows = sap_results_of(t->results, output->heading.name);
    const char *parts = "";
    for (size_t i = rows.begin; i < rows.end; i++) {
        sap_key key = sap_results_at(t->results, i)->key;
        if (!sap_key_is(&key, SAP_STAT_SKIPPED) ||
            (selection->endpoint && !sap_same(selection->endpoint, key.endpoint)) ||
            (selection->population && !sap_same(selection->population, key.population)))
            continue;
        key.population = *key.population ? key.population : NULL;
        parts = sap_joined(arena, parts, "; ", sap_key_words(arena, t->plan, output, &key));
    }
    if (!sap_is_empty(parts))
        sap_report_footnote(p->fits.report, sap_format(arena, "Not run for %s: it runs only when %s.", parts,
                                                       sap_condition_words(output->when)));
    return !sap_is_empty(parts);
}

void sap_note_absent(const sap_pick *p, const char *title)
{
    sap_report *report = p->fits.report;
    const sap_output *output = p->selection->output;
    sap_arena *arena = sap_report_arena(report);
    const bool is_told = output->when && !sap_report_is_shell(report) && tell_skipped(p);
    if (p->rows.count || (is_told && !p->selection->cells.count))
        return;
    const char *what = sap_selection_words(report, p->selection);
    const char *why =
        sap_shown_rows(report, output).count ? sap_format(arena, "there are no results for %s", what)
        : output->when ? sap_format(arena, "not run. It runs only when %s", sap_condition_words(output->when))
                       : sap_format(arena, "%s was not run", what);
    sap_report_footnote(report, sap_format(arena, "%s: %s.", title, why));
}

static bool same_variable(const sap_variable *a, const sap_variable *b)
{
    return a == b || (a && b && a->dataset == b->dataset && sap_same(a->heading.name, b->heading.name));
}

/* A summary describes an analysis's arms only if it has the same rows, and the same treatments among its own.
 */
static bool describes(const sap_output *summary, const sap_output *analysis, const char *population)
{
    const sap_population *a = sap_population_called(summary, population),
                         *b = sap_population_called(analysis, population);
    if (!a || !b || summary->estimand != analysis->estimand ||
        !same_variable(summary->where, analysis->where) ||
        !sap_same(summary->untreated, analysis->untreated) || (a->treatments.count && !b->treatments.count))
        return false;
    SAP_EACH(wanted, b->treatments) {
        bool found = false;
        SAP_EACH(own, a->treatments)
            found |= same_variable(*own, *wanted);
        if (!found)
            return false;
    }
    return true;
}

static bool is_own_arm(const sap_pick *p, const sap_key *key)
{
    const sap_sample any = {.trial = sap_report_trial(p->fits.report)};
    SAP_EACH(treatment, sap_population_called(p->selection->output, key->population)->treatments) {
        const sap_strings arms = sap_sample_levels(&any, *treatment);
        SAP_EACH(arm, arms)
            if (sap_same(*arm, key->group))
                return true;
    }
    return sap_same(key->group, "Total");
}

sap_result_list sap_pick_summary(const sap_pick *p, sap_outputs summaries, const sap_key *key)
{
    sap_result_list rows = {0};
    const sap_results *results = sap_report_trial(p->fits.report)->results;
    SAP_EACH(summary, summaries) {
        if (rows.count || !describes(*summary, p->selection->output, key->population))
            continue;
        const sap_result_ranges ranges = sap_results_by(results, sap_report_arena(p->fits.report),
                                                        (*summary)->heading.name, (sap_strings){1, &key->by});
        SAP_EACH(range, ranges)
            for (size_t i = range->begin; i < range->end; i++) {
                const sap_result *row = sap_results_at(results, i);
                if (sap_same(row->key.by, key->by) && sap_same(row->key.endpoint, key->endpoint) &&
                    sap_same(row->key.population, key->population) && !*row->key.model &&
                    is_own_arm(p, &row->key))
                    SAP_PUSH(sap_report_arena(p->fits.report), rows, row);
            }
    }
    return rows;
}

/* Whether the arm's risk is its events over its n. One that a model estimates has a standard error or a
 * posterior. */
static bool risk_is_crude(const sap_report *report, const sap_fit_record *fit, const sap_key *key)
{
    return sap_beside(report, *key, SAP_STAT_EVENTS) && !sap_beside(report, *key, SAP_STAT_RISK_SE) &&
           !(fit && fit->is_posterior);
}

bool sap_pick_own_summary(const sap_pick *p, const sap_key *key, sap_show *show)
{
    static const sap_stat choices[] = {SAP_STAT_PERCENT, SAP_STAT_RISK, SAP_STAT_RATE,  SAP_STAT_MEDIAN,
                                       SAP_STAT_LSMEAN,  SAP_STAT_MEAN, SAP_STAT_EVENTS};
    const sap_report *report = p->fits.report;
    for (size_t i = 0; i < SAP_COUNT(choices); i++) {
        const sap_result *row = sap_beside(report, *key, choices[i]);
        if (!row)
            continue;
        const sap_fit_record *fit = *key->model ? sap_fit_for(&p->fits, key) : NULL;
        const sap_statistic statistic = sap_describe_statistic(report, row, fit, p->confidence);
        *show = (sap_show){SAP_SHOW_CELL, statistic.heading, .pattern = statistic.pattern};
        if (row->stat == SAP_STAT_PERCENT)
            *show = sap_spell_out(&(sap_show){.kind = SAP_SHOW_COUNT_PERCENT});
        else if (row->stat == SAP_STAT_RISK && risk_is_crude(report, fit, key))
            *show = (sap_show){SAP_SHOW_CELL, "n (%)", .pattern = "{events} ({risk})"};
        return true;
    }
    return false;
}

bool sap_is_modelled(const sap_output *output, const sap_key *key)
{
    return *key->model || sap_is_external(output);
}
