#include "report/figures/estimates.h"

#include "analysis/ruled_out.h"
#include "results/external.h"

#include "report/displays/margin.h"

#include <string.h>

/* A fit that failed may not say what it would have estimated, and then follows its neighbours. */
static void inherit_effects(sap_plotted_list all)
{
    for (size_t i = 1; i < 2 * all.count; i++) {
        sap_plotted *e = &all.items[i < all.count ? i : 2 * all.count - 1 - i];
        const sap_plotted *neighbour = i < all.count ? e - 1 : e + (i > all.count);
        if (!e->effect && neighbour->source == e->source) {
            e->effect = neighbour->effect;
            e->is_ratio = neighbour->is_ratio;
        }
    }
}

static const char *unit_of(const sap_scene *scene, const char *endpoint)
{
    SAP_EACH(variable, sap_report_trial(scene->report)->plan->variables)
        if (sap_same(variable->reference, endpoint))
            return variable->unit;
    return NULL;
}

sap_plotted_list sap_find_estimates(sap_scene *scene)
{
    const sap_results *store = sap_report_trial(scene->report)->results;
    sap_plotted_list all = {0};
    for (size_t source = 0; source < scene->plot->results.count; source++) {
        const sap_selection *selection =
            sap_as_displayed(store, scene->arena, &scene->plot->results.items[source]);
        const sap_result_range rows = sap_results_of(store, selection->output->heading.name);
        const size_t before = all.count;
        for (size_t i = rows.begin; i < rows.end; i++) {
            const sap_result *row = sap_results_at(store, i);
            if (!(row->stat == SAP_STAT_ESTIMATE || row->stat == SAP_STAT_POOLED) ||
                !sap_selection_covers(selection, &row->key) ||
                sap_is_ruled_out(store, scene->arena, &row->key))
                continue;
            if (scene->plot->overall && *row->key.by && !sap_selection_matches(selection, &row->key) &&
                row->stat != SAP_STAT_POOLED)
                continue;
            const sap_fit_record *fit = sap_fit_behind(scene->report, &row->key);
            SAP_PUSH(scene->arena, all,
                     (sap_plotted){row, source, fit ? fit->effect : NULL, fit && fit->is_ratio,
                                   unit_of(scene, row->key.endpoint)});
            sap_name_population(scene->report, selection->output, row->key.population);
        }
        if (all.count == before && !scene->chart.blank)
            sap_scene_note(scene, "There is no estimate to plot from %s.",
                           sap_selection_words(scene->report, selection));
    }
    inherit_effects(all);
    return all;
}

static bool same_section(const sap_plotted *a, const sap_plotted *b)
{
    sap_key key = a->row->key;
    key.by = b->row->key.by;
    return a->source == b->source && sap_same(a->effect, b->effect) &&
           sap_same(key.group, b->row->key.group) && sap_same_fit(&key, &b->row->key);
}

static bool same_axis(const sap_scene *scene, const sap_plotted *a, const sap_plotted *b)
{
    const bool comparable = a->is_ratio || (sap_same(a->effect, b->effect) && sap_same(a->unit, b->unit));
    return a->is_ratio == b->is_ratio && (sap_same(a->row->key.endpoint, b->row->key.endpoint) ||
                                          (scene->plot->axes == SAP_AXES_SHARED && comparable));
}

static sap_plotted_list take(const sap_scene *scene, sap_plotted_list *rest, bool by_axis)
{
    const sap_plotted first = rest->items[0];
    sap_plotted_list taken = {0};
    size_t kept = 0;
    SAP_EACH(e, *rest) {
        if (by_axis ? same_axis(scene, &first, e) : same_section(&first, e))
            SAP_PUSH(scene->arena, taken, *e);
        else
            rest->items[kept++] = *e;
    }
    rest->count = kept;
    return taken;
}

sap_plotted_list sap_take_section(const sap_scene *scene, sap_plotted_list *rest)
{
    return take(scene, rest, false);
}

sap_plotted_list sap_take_axis(const sap_scene *scene, sap_plotted_list *rest)
{
    return take(scene, rest, true);
}

/* An arm's own name may hold " vs ", so the cut is the one that leaves two arms with a count. */
sap_arm_pair sap_contrast_arms(const sap_scene *scene, sap_key key)
{
    const char *contrast = key.group;
    for (const char *cut = strstr(contrast, " vs "); cut; cut = strstr(cut + 1, " vs ")) {
        sap_key later = key, earlier = key;
        later.group = sap_copy_bytes(scene->arena, contrast, (size_t)(cut - contrast));
        earlier.group = cut + strlen(" vs ");
        if (sap_beside(scene->report, later, SAP_STAT_N) && sap_beside(scene->report, earlier, SAP_STAT_N))
            return (sap_arm_pair){later.group, earlier.group};
    }
    return (sap_arm_pair){0};
}

sap_numbers sap_forest_lines(sap_scene *scene, sap_plotted_list block)
{
    SAP_VECTOR(double) lines = {0};
    SAP_EACH(line, scene->figure->x.lines)
        SAP_PUSH(scene->arena, lines, *line);
    SAP_EACH(e, block) {
        const sap_fit_record *fit = sap_fit_behind(scene->report, &e->row->key);
        const char *rule = sap_margin_rule(scene->arena, fit);
        if (!rule || sap_report_trial(scene->report)->mask)
            continue;
        sap_scene_note(scene, "%s A dashed line marks it.", rule);
        SAP_EACH(margin, fit->margin) {
            bool is_drawn = false;
            SAP_EACH(line, lines)
                is_drawn |= *line == *margin;
            if (!is_drawn)
                SAP_PUSH(scene->arena, lines, *margin);
        }
    }
    return (sap_numbers){lines.count, lines.items};
}
