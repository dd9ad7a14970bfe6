/* What the foot of a general table says: methods, denominators, and what its sources left out. */
#include "analysis/arms.h"
#include "base/log.h"
#include "report/displays/asides.h"
#include "report/displays/estimand.h"
#include "report/displays/nominal.h"
#include "report/displays/statistics.h"
#include "report/layout/draft.h"

#include <string.h>

/* A fallback is told by its results' own notes. */
static bool is_fallback(const sap_layout *layout, const sap_fact *fact)
{
    return fact->fit && fact->fit->model != fact->fit->planned && !sap_report_is_shell(layout->report);
}

static const char *method_of(const sap_layout *layout, const sap_fact *fact)
{
    const bool is_estimated = fact->pattern && !sap_same(fact->pattern, "{n}");
    return fact->fit && fact->fit->model && is_estimated ? sap_fit_method(layout->report, fact->fit) : NULL;
}

static void agree(sap_pivot_item *item, const char *method)
{
    item->methods_differ |= item->has_method && !sap_same(item->note, method);
    item->has_method = true;
    item->note = item->methods_differ ? NULL : method;
}

/* Whether some cell gives an arm's n for the same endpoint, in the same rows. */
static bool shows_n(sap_placed_facts placed, const sap_key *key)
{
    SAP_EACH(p, placed) {
        const sap_fact *fact = &p->fact;
        if (fact->pattern && sap_same(fact->key.endpoint, key->endpoint) && sap_same(fact->key.by, key->by) &&
            sap_same(fact->key.population, key->population) &&
            (strstr(fact->pattern, "{n}") || strstr(fact->pattern, "{denominator}")))
            return true;
    }
    return false;
}

static bool tells_of_fit(const sap_fact *fact)
{
    return fact->fit && fact->pattern && !fact->source->summary && !fact->source->events;
}

static sap_fit_list fits_told_of(const sap_layout *layout, sap_placed_facts placed)
{
    sap_fit_list fits = {0};
    SAP_EACH(p, placed) {
        bool is_new = tells_of_fit(&p->fact);
        for (size_t i = fits.count; is_new && i > 0; i--)
            is_new = fits.items[i - 1] != p->fact.fit;
        if (is_new)
            SAP_PUSH(layout->arena, fits, p->fact.fit);
    }
    return fits;
}

/* At the first of its cells that compares the arms, or if it has none, at the first. A margin is judged
 * at each `by` of a fit. */
static void mark_facts(const sap_layout *layout, sap_placed_facts placed, sap_outline *told, bool comparisons)
{
    const sap_fit_list fits = fits_told_of(layout, placed);
    SAP_EACH(p, placed) {
        const sap_fact *fact = &p->fact;
        if (!tells_of_fit(fact) || (comparisons && fact->of == SAP_OF_ARM))
            continue;
        sap_key key = fact->fit->key;
        if (fact->fit->margin.count || !sap_is_from_fit(&fact->key, fact->fit))
            key.by = fact->key.by;
        const char *name = sap_describe_key(layout->arena, &key);
        if (sap_outline_find(told, name))
            continue;
        sap_outline_child(layout->arena, told, name);
        const sap_fit_record own = sap_with_own_remarks(layout->report, fits, fact->fit);
        p->line->item->entries.items[p->entry].second_note =
            sap_fit_facts(layout->report, &own, &fact->key, NULL, shows_n(placed, &fact->key));
    }
}

static void mark_contrasts(const sap_layout *layout, sap_placed_facts placed)
{
    SAP_EACH(p, placed) {
        if (!sap_needs_contrast_noted(&p->fact))
            continue;
        sap_entry *entry = &p->line->item->entries.items[p->entry];
        const char *label = sap_contrast_label(layout->arena, p->fact.source->output, p->fact.key.group);
        entry->second_note = sap_joined(layout->arena, sap_format(layout->arena, "Comparison: %s.", label),
                                        " ", entry->second_note);
    }
}

void sap_mark_methods(sap_layout *layout, sap_placed_facts placed)
{
    sap_outline methods = {0}, told = {0};
    mark_facts(layout, placed, &told, true);
    mark_facts(layout, placed, &told, false);
    mark_contrasts(layout, placed);
    const char **of = SAP_NEW(layout->arena, const char *, placed.count);
    for (size_t i = 0; i < placed.count; i++) {
        of[i] = method_of(layout, &placed.items[i].fact);
        if (of[i])
            sap_outline_child(layout->arena, &methods, of[i]);
    }
    if (methods.children.count == 1 && !layout->is_own) {
        sap_report_footnote(layout->report,
                            sap_sentence(layout->arena, sap_joined(layout->arena, "Method", ": ",
                                                                   methods.children.items[0]->name)));
        return;
    }
    for (size_t i = 0; i < placed.count; i++)
        if (!is_fallback(layout, &placed.items[i].fact))
            agree(placed.items[i].column->item, of[i]);
    for (size_t i = 0; i < placed.count; i++) {
        const sap_placed_fact *p = &placed.items[i];
        if (of[i] && !sap_same(p->column->item->note, of[i]) &&
            !(layout->is_own && is_fallback(layout, &p->fact)))
            agree(p->line->item, of[i]);
        else
            of[i] = NULL;
    }
    for (size_t i = 0; i < placed.count; i++) {
        sap_pivot_item *line = placed.items[i].line->item;
        if (line->methods_differ || !*line->label || layout->axes->down_labels.count)
            line->note = NULL;
        if (!line->note)
            line->entries.items[placed.items[i].entry].note = of[i];
    }
}

static void note_summary(const sap_part *source, sap_placed_facts placed, const char *lead)
{
    sap_report *report = source->layout->report;
    sap_arena *arena = source->layout->arena;
    bool has_percentages = false, has_quantiles = false;
    SAP_EACH(p, placed) {
        const char *pattern = p->fact.source == source && p->fact.pattern ? p->fact.pattern : "";
        has_percentages |= strstr(pattern, "{percent}") != NULL;
        has_quantiles |= strstr(pattern, "{q1}") || strstr(pattern, "{q3}");
        if (*pattern && p->fact.is_only_kind && p->is_unnamed && *p->fact.label)
            sap_report_footnote(report, sap_format(arena, "Each level shows %s.", p->fact.label));
    }
    if (has_percentages)
        sap_report_footnote(
            report, sap_joined(arena, lead, ". ", sap_denominator_words(source->summary->denominator)));
    if (has_quantiles)
        sap_report_footnote(report, sap_quantile_words(arena, source->summary));
}

/* Only the results tell whether a cell found anything, so a table that lacks some says nothing. */
static void warn_of_unused(const sap_part *source)
{
    const sap_layout *layout = source->layout;
    const sap_trial *t = sap_report_trial(layout->report);
    if (layout->is_own || sap_report_is_shell(layout->report) || t->mask || source->output->when ||
        !source->pick.rows.count)
        return;
    for (size_t i = 0; i < source->show.count; i++)
        if (!source->is_used[i])
            sap_log_warning(t->log, SAP_PLACE_OF(layout->output),
                            "in '%s', %s has no results for its cell %zu", layout->output->heading.name,
                            source->pick.selection->text, i + 1);
}

static bool differ_in_denominators(sap_placed_facts placed)
{
    const sap_part *first = NULL;
    SAP_EACH(p, placed) {
        const sap_part *own = p->fact.source;
        if (!p->fact.pattern || !strstr(p->fact.pattern, "{percent}"))
            continue;
        first = first ? first : own;
        if (own->summary && first->summary ? own->summary->denominator != first->summary->denominator
                                           : own->output != first->output)
            return true;
    }
    return false;
}

static const char *title_of(const sap_part *source)
{
    return sap_is_empty(source->label) ? sap_title(&source->output->heading) : source->label;
}

/* Once for all the parts that have it, which are named unless they are the whole table. */
static void note_estimand(const sap_layout *layout, const sap_output *estimand)
{
    sap_outline parts = {0};
    bool is_of_all = true;
    SAP_EACH(source, layout->sources) {
        if (source->pick.rows.count && source->output->estimand == estimand)
            sap_outline_child(layout->arena, &parts, title_of(source));
        else if (source->pick.rows.count)
            is_of_all = false;
    }
    const char *lead = NULL;
    SAP_EACH(part, parts.children)
        lead = sap_joined(layout->arena, lead, "; ", (*part)->name);
    sap_report_footnote(layout->report, sap_joined(layout->arena, is_of_all ? NULL : lead, ". ",
                                                   sap_estimand_sentence(layout->arena, estimand)));
}

void sap_note_sources(const sap_layout *layout, sap_placed_facts placed)
{
    bool several = false;
    SAP_EACH(source, layout->sources)
        several |= source->output != layout->sources.items->output;
    SAP_EACH(source, layout->sources) {
        const char *title = title_of(source);
        const char *lead = differ_in_denominators(placed) ? title : NULL;
        bool shows_fits =
            layout->is_own || (source->summary && source->summary->missing && source->summary->missing->run);
        SAP_EACH(p, placed)
            shows_fits |= p->fact.source == source && p->fact.fit;
        if (source->summary)
            note_summary(source, placed, lead);
        if (source->events)
            sap_note_events(source, lead);
        sap_note_combined(layout->report, sap_combinations_of(source->output));
        if (shows_fits && (source->summary || source->events))
            sap_note_fits(&source->pick.fits);
        if (layout->is_own)
            continue;
        sap_note_absent(&source->pick, title);
        if (source->pick.rows.count && source->output->estimand)
            note_estimand(layout, source->output->estimand);
        if (source->pick.rows.count)
            sap_note_rows(layout->report, source->pick.selection, several ? title : NULL, true);
        sap_note_nominal_results(layout->report, source->output);
        warn_of_unused(source);
    }
}
