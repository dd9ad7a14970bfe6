/* What a table of `events` adds: denominators, the order and the choice of terms, and footnotes. */
#include "analysis/outputs/events.h"
#include "base/decimal.h"
#include "data/levels.h"
#include "report/formats/characters.h"
#include "report/layout/draft.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

sap_order sap_term_order(const sap_events_options *options, size_t depth)
{
    const size_t count = options->layout.order.count;
    return count ? options->layout.order.items[depth < count ? depth : count - 1]
                 : (sap_order){.kind = options->layout.sort};
}

static int alphabetically(const void *left, const void *right)
{
    const char *const *one = left, *const *other = right;
    for (const char *a = *one, *b = *other; *a || *b;) {
        if (sap_is_digit(*a) && sap_is_digit(*b)) {
            const int order = sap_compare_digits(&a, &b);
            if (order)
                return order;
            continue;
        }
        const int32_t x = *a ? utf8proc_tolower(sap_take_character(&a)) : 0;
        const int32_t y = *b ? utf8proc_tolower(sap_take_character(&b)) : 0;
        if (x != y)
            return x < y ? -1 : 1;
    }
    return strcmp(*one, *other);
}

sap_strings sap_alphabetically(sap_arena *arena, sap_strings levels)
{
    const char **sorted = SAP_COPY(arena, const char *, levels.items, levels.count);
    if (levels.count)
        qsort(sorted, levels.count, sizeof *sorted, alphabetically);
    return (sap_strings){levels.count, sorted};
}

/* A blinded run knows no arm by its name, and sorts as if none were given. */
static sap_order order_as_run(const sap_part *source, size_t depth)
{
    sap_order order = sap_term_order(source->events, depth);
    const size_t arms = source->arms.children.count;
    if (sap_report_trial(source->layout->report)->mask)
        order.arm = NULL;
    if (order.kind == SAP_SORT_DIFFERENCE && arms < 2)
        order.kind = SAP_SORT_FREQUENCY;
    if (order.kind == SAP_SORT_DIFFERENCE && !order.arm)
        order.arm = source->arms.children.items[arms - 1]->name;
    return order;
}

static double value_in(const sap_part *source, sap_key key, const char *group, sap_stat stat)
{
    key.group = group;
    key.model = key.level = NULL;
    const sap_result *row = sap_beside(source->layout->report, key, stat);
    return row && !isnan(row->value) ? row->value : 0;
}

static double weight_of(const sap_part *source, const sap_key *key, size_t depth)
{
    const sap_order order = order_as_run(source, depth);
    if (order.kind == SAP_SORT_FREQUENCY)
        return value_in(source, *key, order.arm ? order.arm : "Total", SAP_STAT_COUNT);
    if (order.kind != SAP_SORT_DIFFERENCE)
        return 0;
    return sap_round(value_in(source, *key, order.arm, SAP_STAT_PERCENT) -
                         value_in(source, *key, source->arms.children.items[0]->name, SAP_STAT_PERCENT),
                     9, SAP_TIES_HALF_UP);
}

/* A slice's denominators are shown where they are not the column's N, in the column of its first cell. */
static sap_facts with_denominators(const sap_part *source, sap_result_list rows, sap_facts facts)
{
    sap_arena *arena = source->layout->arena;
    sap_facts all = {0};
    SAP_EACH(row, rows) {
        const sap_key *key = &(*row)->key;
        const bool is_exposure = (*row)->stat == SAP_STAT_EXPOSURE;
        if (*key->model || !sap_shows_group(source->columns, key->group) ||
            !(is_exposure || ((*row)->stat == SAP_STAT_N && *key->by)))
            continue;
        const sap_fact *first = facts.items;
        const char *line =
            is_exposure
                ? sap_joined(arena, sap_variable_label(arena, source->events->exposure), ", ", "total")
                : "Subjects";
        SAP_PUSH(arena, all,
                 (sap_fact){source, *key, SAP_OF_ARM, first->label, is_exposure ? "{exposure}" : "{n}",
                            .order = first->order, .denominator = line, .is_void = first->is_void});
    }
    SAP_EACH(fact, facts)
        SAP_PUSH(arena, all, *fact);
    return all;
}

void sap_finish_term(const sap_part *source, sap_result_list rows, sap_facts *facts)
{
    const sap_output *output = source->output;
    const sap_key *key = &rows.items[0]->key;
    const size_t outer = output->by.count + (output->separately.count > 0),
                 parts = sap_split_by(source->layout->arena, source->pick.expected, key->by).count;
    if (!facts->count)
        return;
    if (parts <= outer && facts->items->of == SAP_OF_ARM)
        *facts = with_denominators(source, rows, *facts);
    if (parts <= outer || sap_report_is_shell(source->layout->report))
        return;
    facts->items->weight = weight_of(source, key, parts - outer - 1);
    const bool is_rare =
        sap_term_is_rare(&source->events->layout, rows) ||
        (source->layout->axes->hide_zeros && value_in(source, *key, "Total", SAP_STAT_COUNT) == 0);
    SAP_EACH(fact, *facts)
        fact->is_minor |= is_rare;
}

/* Of all arms together, the subjects with such an event who are at no level of `worst:`. */
static bool has_ungraded(const sap_part *source)
{
    const sap_outline paths = sap_divide_rows(source->layout->arena, source->pick.rows, SAP_BY_BY);
    SAP_EACH(path, paths.children) {
        double count = 0;
        SAP_EACH(row, (*path)->rows)
            if ((*row)->stat == SAP_STAT_COUNT && sap_same((*row)->key.group, "Total"))
                count += *(*row)->key.level ? -(*row)->value : (*row)->value;
        if (count > 0)
            return true;
    }
    return false;
}

static const char *order_words(const sap_part *source, size_t depth)
{
    sap_arena *arena = source->layout->arena;
    const sap_order order = order_as_run(source, depth);
    const char *what =
        source->events->layout.order.count > 1
            ? sap_joined(arena, sap_title(&source->events->terms.items[depth]->heading), ": ", "terms")
            : "Terms";
    if (order.kind == SAP_SORT_FREQUENCY)
        return sap_format(arena, "%s are in descending order of the number of subjects in %s.", what,
                          order.arm ? order.arm : "all arms together");
    if (order.kind == SAP_SORT_DIFFERENCE)
        return sap_format(arena, "%s are in descending order of the risk difference, %s minus %s.", what,
                          order.arm, source->arms.children.items[0]->name);
    return NULL;
}

static void note(const sap_part *source, const char *lead, const char *text)
{
    if (text)
        sap_report_footnote(source->layout->report, sap_joined(source->layout->arena, lead, ". ", text));
}

void sap_note_events(const sap_part *source, const char *lead)
{
    sap_arena *arena = source->layout->arena;
    const sap_events_options *options = source->events;
    note(source, lead,
         sap_format(arena, "n counts the subjects with an event, each once in a row; percentages are of %s.",
                    options->denominator == SAP_SHARE_OF_PARENT
                        ? "the subjects in the line above it, under which it is indented"
                        : "all the subjects at risk"));
    if (options->worst)
        note(source, lead,
             sap_format(arena, "%s: within a term, a subject is counted once, at the worst level.",
                        sap_capitalised(arena, sap_title(&options->worst->heading))));
    if (options->worst && !sap_report_is_shell(source->layout->report) && has_ungraded(source))
        note(source, lead, "A subject with no known level is in the term's line, but at none of its levels.");
    if (source->pick.fits.records.count)
        note(
            source, lead,
            "Each test, and its estimate, is of the subjects who had such an event, and not of the number of "
            "events.");
    if (options->exposure)
        note(source, lead,
             sap_format(arena, "Rates are events per %s of exposure: %s.",
                        options->per == 1
                            ? "unit"
                            : sap_joined(arena, sap_shortest(arena, options->per), " ", "units"),
                        sap_variable_label(arena, options->exposure)));
    for (size_t depth = 0; depth < options->terms.count; depth++)
        note(source, lead, order_words(source, depth));
    if (options->layout.at_least > 0)
        note(source, lead,
             sap_format(arena, "A term is shown if at least %s%% of the subjects%s had it.",
                        sap_shortest(arena, options->layout.at_least),
                        options->layout.columns == SAP_COLUMNS_TOTAL || source->arms.children.count < 2
                            ? ""
                            : " in some arm"));
}
