/* The table of `events`: nested terms down; for each arm, the cells of `show:` across. */
#include "analysis/outputs/events.h"

#include "base/decimal.h"
#include "data/levels.h"
#include "report/displays/cells.h"
#include "report/displays/statistics.h"
#include "report/displays/tests.h"
#include "report/formats/characters.h"

#include <stdlib.h>
#include <utf8proc.h>

/* Among a line's children, these come before and after the terms. */
#define RANK_FIRST (-INFINITY)
#define RANK_MISSING_TERM INFINITY

typedef struct {
    sap_report *report;
    const sap_output *output;
    const sap_events_options *options;
    sap_shows show;
    sap_test_columns tests;
    sap_variables expected;
    sap_pivot pivot;
    sap_columns columns;
    bool has_ungraded;
} table;

static sap_shows shows_for(const sap_events_options *options)
{
    static const sap_show defaults[] = {
        {.kind = SAP_SHOW_COUNT_PERCENT}, {.kind = SAP_SHOW_EVENTS}, {.kind = SAP_SHOW_RATE}};
    if (options->layout.show.count)
        return options->layout.show;
    return (sap_shows){options->exposure ? 3 : 2, defaults};
}

static const char *heading_of(const table *tab, const sap_show *show)
{
    sap_arena *arena = tab->pivot.arena;
    if ((show->kind != SAP_SHOW_RATE && show->kind != SAP_SHOW_EVENTS_RATE) || tab->options->per == 1)
        return show->label;
    return sap_format(arena, show->kind == SAP_SHOW_RATE ? "Rate per %s" : "Events (rate per %s)",
                      sap_shortest(arena, tab->options->per));
}

/* An arm's columns are made together, so that they stay together. */
static sap_outline *column_for(table *tab, const sap_key *key, const sap_show *wanted)
{
    sap_pivot *pivot = &tab->pivot;
    const char *name = sap_joined(pivot->arena, key->group, "\n", wanted->pattern);
    sap_outline *column = sap_outline_find(&pivot->columns, name);
    if (column)
        return column;
    SAP_EACH(show, tab->show) {
        const sap_show spelt = sap_spell_out(show);
        sap_pivot_column(pivot, sap_joined(pivot->arena, key->group, "\n", spelt.pattern),
                         (sap_pivot_item){heading_of(tab, &spelt), sap_same(key->group, "Total"),
                                          .spanner = sap_arm_heading(tab->report, key),
                                          .align = SAP_ALIGN_NUMBER});
    }
    return sap_outline_find(&pivot->columns, name);
}

static void put_cells(table *tab, sap_outline *line, const sap_key *key)
{
    SAP_EACH(show, tab->show) {
        const sap_show spelt = sap_spell_out(show);
        sap_pivot_put(&tab->pivot, line,
                      (sap_entry){column_for(tab, key, &spelt), *key, .pattern = spelt.pattern});
    }
}

static sap_outline *first_line(table *tab, sap_outline *parent, const char *label)
{
    sap_outline *line = sap_pivot_line(&tab->pivot, parent, label, NULL);
    line->item->rank = RANK_FIRST;
    return line;
}

/* A slice's denominators are shown where they are not the column's N. */
static void put_denominator(table *tab, sap_outline *slice, const sap_result *row)
{
    const sap_show first = sap_spell_out(tab->show.items);
    const bool is_exposure = row->stat == SAP_STAT_EXPOSURE;
    if (!is_exposure && !(row->stat == SAP_STAT_N && *row->key.by))
        return;
    const char *label =
        is_exposure ? sap_joined(tab->pivot.arena,
                                 sap_variable_label(tab->pivot.arena, tab->options->exposure), ", ", "total")
                    : "Subjects";
    sap_pivot_put(&tab->pivot, first_line(tab, slice, label),
                  (sap_entry){column_for(tab, &row->key, &first), row->key,
                              .pattern = is_exposure ? "{exposure}" : "{n}"});
}

/* Applies `sort: frequency` and `at_least:`, which in shells would show something of the data. */
static void weigh_term(const table *tab, sap_outline *line, sap_result_list rows)
{
    const sap_events_layout *layout = &tab->options->layout;
    const bool shell = sap_report_is_shell(tab->report);
    SAP_EACH(row, rows)
        if ((*row)->stat == SAP_STAT_COUNT && !*(*row)->key.level && sap_same((*row)->key.group, "Total") &&
            layout->sort == SAP_SORT_FREQUENCY && !shell)
            line->item->rank = -(*row)->value;
    line->item->is_hidden = !shell && sap_term_is_rare(layout, rows);
    if (sap_same(line->item->label, SAP_MISSING_TERM))
        line->item->rank = RANK_MISSING_TERM;
}

/* Of all arms together, the subjects with such an event who are at no level of `worst:`. */
static double count_ungraded(sap_result_list rows)
{
    double count = 0;
    SAP_EACH(row, rows)
        if ((*row)->stat == SAP_STAT_COUNT && sap_same((*row)->key.group, "Total"))
            count += *(*row)->key.level ? -(*row)->value : (*row)->value;
    return count;
}

static void put_path(table *tab, const sap_outline *path)
{
    sap_pivot *pivot = &tab->pivot;
    const sap_by_parts parts = sap_split_by(pivot->arena, tab->expected, path->name);
    const size_t outer = tab->output->by.count + (tab->output->separately.count > 0);
    sap_outline *line = &pivot->lines;
    for (size_t i = 0; i < parts.count; i++) {
        const sap_by_part *part = &parts.items[i];
        line = i < outer || !part->level ? sap_pivot_part(pivot, line, part, false)
                                         : sap_pivot_level(pivot, line, part->variable, part->level);
    }
    if (parts.count > outer) {
        weigh_term(tab, line, path->rows);
    } else {
        SAP_EACH(row, path->rows)
            if (!*(*row)->key.model && sap_shows_group(tab->columns, (*row)->key.group))
                put_denominator(tab, line, *row);
        line = first_line(tab, line, tab->options->layout.any ? tab->options->layout.any : "Any event");
    }
    SAP_EACH(row, path->rows) {
        const sap_key *key = &(*row)->key;
        if (*key->model || !sap_key_is(key, SAP_STAT_COUNT) || !sap_shows_group(tab->columns, key->group))
            continue;
        sap_outline *own = *key->level ? sap_pivot_level(pivot, line, tab->options->worst, key->level) : line;
        if (own != line) {
            own->item->rank = RANK_FIRST;
            own->item->names_variable = tab->options->terms.count > 1;
        }
        put_cells(tab, own, key);
    }
    tab->has_ungraded |= !line->item->is_hidden && count_ungraded(path->rows) > 0;
    sap_put_tests(pivot, line, path->rows, &tab->tests);
}

static int alphabetically(const void *left, const void *right)
{
    const sap_outline *one = *(sap_outline *const *)left, *other = *(sap_outline *const *)right;
    for (const char *a = one->item->label, *b = other->item->label; *a || *b;) {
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
    return one->position < other->position ? -1 : 1;
}

static void rank_alphabetically(sap_outline *parent)
{
    if (parent->children.count)
        qsort(parent->children.items, parent->children.count, sizeof(sap_outline *), alphabetically);
    for (size_t i = 0; i < parent->children.count; i++) {
        sap_pivot_item *item = parent->children.items[i]->item;
        if (item->level_of && !item->names_variable && isfinite(item->rank))
            item->rank = (double)i;
        rank_alphabetically(parent->children.items[i]);
    }
}

static const char *stub_heading(const table *tab)
{
    sap_arena *arena = tab->pivot.arena;
    const char *heading = "";
    SAP_EACH(term, tab->options->terms)
        heading = sap_joined(arena, heading, " / ", sap_title(&(*term)->heading));
    return sap_joined(arena, heading, " / ",
                      tab->options->worst ? sap_title(&tab->options->worst->heading) : NULL);
}

static void show_population(table *tab, sap_result_list rows)
{
    const sap_population *population = sap_population_called(tab->output, rows.items[0]->key.population);
    tab->pivot = sap_new_pivot(tab->report);
    tab->columns =
        population && population->treatments.count ? tab->options->layout.columns : SAP_COLUMNS_TOTAL;
    const sap_outline paths = sap_divide_rows(tab->pivot.arena, rows, SAP_BY_BY);
    SAP_EACH(path, paths.children)
        put_path(tab, *path);
    if (tab->options->layout.sort == SAP_SORT_ALPHABETICAL)
        rank_alphabetically(&tab->pivot.lines);
    sap_open_population(tab->report, tab->output, rows.items[0]->key.population);
    sap_pivot_show(&tab->pivot, NULL, stub_heading(tab));
}

static void add_footnotes(const table *tab)
{
    sap_report *report = tab->report;
    sap_arena *arena = sap_report_arena(report);
    const sap_events_options *options = tab->options;
    sap_report_footnote(report, "n counts the subjects with an event, each once in a row; percentages are of "
                                "all the subjects at risk.");
    if (options->worst)
        sap_report_footnote(
            report, sap_format(arena, "%s: within a term, a subject is counted once, at the worst level.",
                               sap_capitalised(arena, sap_title(&options->worst->heading))));
    if (options->worst && tab->has_ungraded && !sap_report_is_shell(report))
        sap_report_footnote(
            report, "A subject with no known level is in the term's line, but at none of its levels.");
    if (tab->tests.fits.records.count)
        sap_report_footnote(report, "Each test, and its estimate, is of the subjects who had such an event, "
                                    "and not of the number of events.");
    if (options->exposure)
        sap_report_footnote(
            report,
            sap_format(arena, "Rates are events per %s of exposure: %s.",
                       options->per == 1 ? "unit"
                                         : sap_joined(arena, sap_shortest(arena, options->per), " ", "units"),
                       sap_variable_label(arena, options->exposure)));
    if (options->layout.sort == SAP_SORT_FREQUENCY)
        sap_report_footnote(report,
                            "Terms are in descending order of the number of subjects in all arms together.");
    if (options->layout.at_least > 0)
        sap_report_footnote(report,
                            sap_format(arena, "A term is shown if at least %s%% of the subjects%s had it.",
                                       sap_shortest(arena, options->layout.at_least),
                                       tab->columns == SAP_COLUMNS_TOTAL ? "" : " in some arm"));
    sap_note_fits(&tab->tests.fits);
}

void sap_events_display(sap_report *report, const sap_output *output, const sap_events_options *options)
{
    sap_arena *arena = sap_report_arena(report);
    table tab = {
        .report = report,
        .output = output,
        .options = options,
        .show = shows_for(options),
        .tests = {sap_fits_of(report, output), options->comparison.confidence, .contrasts = true},
        .expected = sap_both_variables(arena, options->terms,
                                       sap_both_variables(arena, output->by, output->separately)),
    };
    const sap_outline populations = sap_divide_rows(arena, sap_shown_rows(report, output), SAP_BY_POPULATION);
    SAP_EACH(population, populations.children)
        show_population(&tab, (*population)->rows);
    add_footnotes(&tab);
}
