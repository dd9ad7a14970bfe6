#include "report/displays/cells.h"

#include "report/displays/statistics.h"

#include <string.h>

enum { RANK_N = -1, RANK_MISSING = 1 };

sap_outline *sap_arm_column(sap_pivot *pivot, const sap_key *key, const sap_description *how, bool is_n)
{
    if (!how->block && !how->n_beside)
        return sap_pivot_arm(pivot, key);
    const char *heading = how->unsized ? key->group : sap_arm_heading(pivot->report, key);
    const char *name = sap_joined(pivot->arena, how->block, "\n", key->group);
    sap_pivot_item item = {heading, how->rank + sap_same(key->group, "Total"), .spanner = how->block,
                           .align = SAP_ALIGN_NUMBER};
    if (!how->n_beside)
        return sap_pivot_column(pivot, name, item);
    item.label = "n";
    sap_outline *n = sap_pivot_column(pivot, sap_joined(pivot->arena, name, "\n", "n"), item);
    item.label = "Summary";
    sap_outline *summary = sap_pivot_column(pivot, name, item);
    if (!n->item->spanner || heading != key->group)
        n->item->spanner = summary->item->spanner = heading;
    return is_n ? n : summary;
}

typedef SAP_VECTOR(sap_show) show_list;

typedef struct {
    sap_pivot *pivot;
    sap_outline *line;
    const sap_variable *variable;
    const sap_description *how;
    sap_key key;            /* of an arm, at a level if the variable has any */
    show_list sizes, cells; /* the latter for each level */
    show_list whole;        /* a number's cells, or an ordinal's quantiles */
    bool by_default;
} describer;

/* Adds those of one purpose that name the variable, or that name none, if there are results to fill them. */
static bool add_shows(describer *d, sap_shows shows, sap_purpose wanted, const sap_variable *named)
{
    show_list *chosen = wanted == SAP_FOR_ANY ? &d->sizes : wanted == SAP_FOR_LEVELS ? &d->cells : &d->whole;
    sap_key key = d->key;
    key.level = wanted == SAP_FOR_NUMBERS ? "" : key.level;
    const size_t before = chosen->count;
    SAP_EACH(show, shows) {
        const sap_show spelt = sap_spell_out(show);
        const bool meant =
            named ? sap_variable_called(show->variables, named->reference) != NULL : !show->variables.count;
        if (!meant || sap_purpose_of(&spelt) != wanted ||
            !sap_report_has_cell(d->pivot->report, key, spelt.pattern))
            continue;
        SAP_PUSH(d->pivot->arena, *chosen, spelt);
        if (d->how->is_used && shows.items == d->how->show.items)
            d->how->is_used[show - shows.items] = true;
    }
    return chosen->count > before;
}

static bool have_n(show_list cells)
{
    SAP_EACH(show, cells)
        if (strstr(show->pattern, "{n}") || strstr(show->pattern, "{denominator}"))
            return true;
    return false;
}

/* Where `show:` has nothing but sizes, they are all that is wanted. */
static bool wants_only_sizes(const describer *d)
{
    SAP_EACH(show, d->how->show) {
        const sap_show spelt = sap_spell_out(show);
        if (sap_purpose_of(&spelt) != SAP_FOR_ANY)
            return false;
    }
    return d->sizes.count;
}

static void choose_shows(describer *d)
{
    const sap_purpose wanted = sap_has_levels(d->variable->type) ? SAP_FOR_LEVELS : SAP_FOR_NUMBERS;
    add_shows(d, d->how->show, SAP_FOR_ANY, NULL);
    add_shows(d, d->how->show, SAP_FOR_ANY, d->variable);
    const bool is_ranked =
        wanted == SAP_FOR_LEVELS && add_shows(d, d->how->show, SAP_FOR_NUMBERS, d->variable);
    if (!add_shows(d, d->how->show, wanted, d->variable) && !add_shows(d, d->how->show, wanted, NULL) &&
        !is_ranked && !wants_only_sizes(d))
        d->by_default = add_shows(d, d->how->defaults, wanted, NULL);
    if (d->how->further && wanted == SAP_FOR_NUMBERS)
        add_shows(
            d,
            sap_further_cells(d->pivot->arena, d->how->further, (sap_shows){d->whole.count, d->whole.items}),
            SAP_FOR_NUMBERS, NULL);
}

static void put(const describer *d, sap_outline *line, const sap_key *key, const char *pattern)
{
    const sap_outline *column = sap_arm_column(d->pivot, key, d->how, false);
    sap_pivot_put(d->pivot, line, (sap_entry){column, *key, .pattern = pattern});
}

static sap_outline *line_of(const describer *d, sap_outline *parent, const sap_show *show)
{
    sap_outline *line = sap_pivot_line(d->pivot, parent, show->pattern, show->label);
    line->item->rank = show->kind == SAP_SHOW_N           ? RANK_N
                       : show->kind == SAP_SHOW_N_MISSING ? RANK_MISSING
                                                          : 0;
    return line;
}

static void put_level(const describer *d, const sap_key *key)
{
    const bool only_yes = d->how->yes_only && d->variable->type == SAP_YESNO;
    if (!d->cells.count || (only_yes && !sap_same(key->level, "Yes")))
        return;
    sap_outline *level = only_yes ? d->line : sap_pivot_level(d->pivot, d->line, d->variable, key->level);
    SAP_EACH(show, d->cells) {
        sap_show own = *show;
        if (only_yes && d->sizes.count && show->kind == SAP_SHOW_COUNT)
            own.label = "Yes, n"; /* beside the n of all values */
        put(d, only_yes || d->cells.count > 1 ? line_of(d, level, &own) : level, key, show->pattern);
    }
}

static void want_size(describer *d, sap_show_kind kind)
{
    SAP_EACH(show, d->sizes)
        if (show->kind == kind)
            return;
    SAP_PUSH(d->pivot->arena, d->sizes, sap_spell_out(&(sap_show){.kind = kind}));
}

static bool names_for_n(const describer *d)
{
    SAP_EACH(show, d->how->show)
        if (show->kind == SAP_SHOW_N && sap_variable_called(show->variables, d->variable->reference))
            return true;
    return false;
}

/* Missing values are shown unless the plan hides them, and n wherever the column's N does not say it. */
static void add_sizes(describer *d, sap_result_list rows)
{
    const sap_report *report = d->pivot->report;
    const bool shell = sap_report_is_shell(report);
    const bool hides_missing = d->how->hide_missing || names_for_n(d);
    const bool n_in_cells = have_n(d->cells) || have_n(d->whole);
    SAP_EACH(row, rows) {
        const sap_key *key = &(*row)->key;
        if (*key->model || !sap_key_is(key, SAP_STAT_MISSING) ||
            !sap_shows_group(d->how->columns, key->group))
            continue;
        const sap_result *n = sap_beside(report, *key, SAP_STAT_N);
        const sap_result *size = sap_beside(
            report, (sap_key){key->output, key->population, .group = key->group}, SAP_STAT_SUBJECTS);
        const bool of_subjects =
            !*key->by && d->variable->dataset == sap_report_trial(report)->plan->subjects;
        const bool adds_up = shell ? of_subjects : n && size && n->value + (*row)->value == size->value;
        const bool has_missing = shell ? d->by_default && !d->how->yes_only : (*row)->value > 0;
        if (has_missing && !hides_missing)
            want_size(d, SAP_SHOW_N_MISSING);
        if (!n_in_cells && (!adds_up || (hides_missing && (has_missing || shell)) ||
                            (d->by_default && !sap_has_levels(d->variable->type))))
            want_size(d, SAP_SHOW_N);
    }
}

/* A line of its own for each cell, or else the one kind of cell named beside the variable. */
static void name_cells(const describer *d)
{
    sap_pivot_item *item = d->line->item;
    const bool by_level =
        sap_has_levels(d->variable->type) && !(d->how->yes_only && d->variable->type == SAP_YESNO);
    if (by_level && d->cells.count == 1 && !item->level_of && !item->joins_only_child)
        item->label = sap_joined(d->pivot->arena, item->label, ", ", d->cells.items[0].label);
    item->joins_only_child = true;
}

void sap_describe_variable(sap_pivot *pivot, sap_outline *line, const sap_variable *variable,
                           sap_result_list rows, const sap_description *how)
{
    describer d = {.pivot = pivot, .line = line, .variable = variable, .how = how, .key = rows.items[0]->key};
    SAP_EACH(row, rows)
        if ((*row)->stat == SAP_STAT_COUNT)
            d.key = (*row)->key;
    choose_shows(&d);
    if (how->counts_rows)
        add_sizes(&d, rows);
    name_cells(&d);
    SAP_EACH(row, rows) {
        const sap_key *key = &(*row)->key;
        if (*key->model || !sap_shows_group(how->columns, key->group))
            continue;
        if (sap_key_is(key, SAP_STAT_COUNT))
            put_level(&d, key);
        if (!sap_key_is(key, SAP_STAT_N))
            continue;
        if (how->n_beside)
            sap_pivot_put(pivot, line,
                          (sap_entry){sap_arm_column(pivot, key, how, true), *key, .pattern = "{n}"});
        SAP_EACH(show, d.sizes)
            put(&d, line_of(&d, line, show), key, show->pattern);
        SAP_EACH(show, d.whole)
            put(&d, line_of(&d, line, show), key, show->pattern);
    }
}
