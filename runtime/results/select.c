/* output[selectors].stat and failed(output[selectors]). Each string of a selection stands for one cell: the
 * row's level, a part of its `by`, or its group. The level and all of `by` must be selected. */
#include "results/store.h"

#include "base/log.h"
#include "data/mask.h"
#include "results/external.h"

#include <string.h>

/* Bit i is set once the selection's string i has been used. */
typedef uint64_t used_cells;
enum { MOST_CELLS = 64 };

static bool is_free(used_cells used, size_t i)
{
    return !(used >> i & 1);
}

static used_cells using(used_cells used, size_t i)
{
    return used | (used_cells)1 << i;
}

/* What is left of `by` after a leading part or parts equal to `cell`; NULL if it does not start so. */
static const char *after_part(const char *by, const char *cell)
{
    const size_t length = strlen(cell);
    if (!length || strncmp(by, cell, length) != 0)
        return NULL;
    if (!by[length])
        return by + length;
    return strncmp(by + length, "; ", 2) == 0 ? by + length + 2 : NULL;
}

static bool rest_is_group(sap_strings cells, used_cells used, const char *group)
{
    size_t left = 0;
    for (size_t i = 0; i < cells.count; i++)
        if (is_free(used, i) && (left++ || !sap_same(cells.items[i], group)))
            return false;
    return true;
}

static bool by_and_group_match(sap_strings cells, used_cells used, const char *by, const char *group)
{
    if (sap_is_empty(by))
        return rest_is_group(cells, used, group);
    for (size_t i = 0; i < cells.count; i++) {
        const char *rest = is_free(used, i) ? after_part(by, cells.items[i]) : NULL;
        if (rest && by_and_group_match(cells, using(used, i), rest, group))
            return true;
    }
    return false;
}

static bool cells_match(sap_strings cells, used_cells used, const sap_key *key)
{
    if (cells.count > MOST_CELLS)
        return false;
    if (sap_is_empty(key->level))
        return by_and_group_match(cells, used, key->by, key->group);
    for (size_t i = 0; i < cells.count; i++)
        if (is_free(used, i) && sap_same(cells.items[i], key->level))
            return by_and_group_match(cells, using(used, i), key->by, key->group);
    return false;
}

static bool allows(const char *selected, const char *cell)
{
    return !selected || sap_same(selected, cell);
}

static bool names_match(const sap_selection *selection, const sap_key *key)
{
    return allows(selection->stat, key->stat) && allows(selection->endpoint, key->endpoint) &&
           allows(selection->population, key->population) && allows(selection->model, key->model) &&
           (!selection->output || sap_same(selection->output->heading.name, key->output));
}

/* An external's population, endpoint and model are selected by texts too. */
static used_cells naming(sap_strings cells, const sap_key *key)
{
    const char *const names[] = {key->population, key->endpoint, key->model};
    used_cells used = 0;
    for (size_t n = 0; n < SAP_COUNT(names); n++)
        for (size_t i = 0; i < cells.count && i < MOST_CELLS; i++)
            if (is_free(used, i) && !sap_is_empty(names[n]) && sap_same(cells.items[i], names[n])) {
                used = using(used, i);
                break;
            }
    return used;
}

bool sap_selection_matches(const sap_selection *selection, const sap_key *key)
{
    const sap_strings cells = selection->cells;
    return names_match(selection, key) &&
           (cells_match(cells, 0, key) ||
            (sap_is_external(selection->output) && cells_match(cells, naming(cells, key), key)));
}

static const char *next_part(const char *part)
{
    const char *end = strstr(part, "; ");
    return end ? end + 2 : NULL;
}

static bool has_part(const char *by, const char *cell)
{
    for (const char *part = by; part; part = next_part(part))
        if (after_part(part, cell))
            return true;
    return false;
}

/* Whether `cell` is "name=Level" for a name that is in `by`. */
static bool names_variable_of(const char *by, const char *cell)
{
    const char *equals = strchr(cell, '=');
    for (const char *part = by; equals && part; part = next_part(part))
        if (strncmp(part, cell, (size_t)(equals - cell) + 1) == 0)
            return true;
    return false;
}

static size_t parts_selected(sap_strings cells, const char *by)
{
    size_t count = 0;
    SAP_EACH(cell, cells)
        count += has_part(by, *cell);
    return count;
}

/* Whether the row says that the selected part of its output was not run. */
static bool is_skipped(const sap_selection *selection, const sap_key *key)
{
    return sap_key_is(key, SAP_STAT_SKIPPED) &&
           (!*key->population || allows(selection->population, key->population)) &&
           (!*key->endpoint || allows(selection->endpoint, key->endpoint)) &&
           (!*key->by || parts_selected(selection->cells, key->by));
}

/* The compiler lets a masked run name a contrast only if it is the one contrast of two arms. */
static const sap_selection *as_masked(const sap_trial *t, const sap_selection *selection)
{
    sap_selection *masked = SAP_COPY(t->arena, sap_selection, selection, 1);
    const char **cells = SAP_NEW(t->arena, const char *, selection->cells.count);
    for (size_t i = 0; i < selection->cells.count; i++)
        cells[i] = selection->cells.items[i] ? sap_masked_contrast(t, selection->cells.items[i]) : NULL;
    masked->cells.items = cells;
    return masked;
}

static bool was_skipped(const sap_results *store, const sap_selection *selection)
{
    const sap_result_range rows = sap_results_of(store, selection->output->heading.name);
    for (size_t i = rows.begin; i < rows.end; i++)
        if (is_skipped(selection, &sap_results_at(store, i)->key))
            return true;
    return rows.begin == rows.end;
}

sap_result_list sap_selected_rows(const sap_results *store, sap_arena *arena, const sap_selection *selection)
{
    const sap_result_ranges ranges =
        sap_results_by(store, arena, selection->output->heading.name, selection->cells);
    sap_result_list rows = {0};
    SAP_EACH(range, ranges)
        for (size_t i = range->begin; i < range->end; i++)
            if (sap_selection_matches(selection, &sap_results_at(store, i)->key))
                SAP_PUSH(arena, rows, sap_results_at(store, i));
    return rows;
}

double sap_result_value(sap_trial *t, const sap_selection *selection)
{
    selection = t->mask ? as_masked(t, selection) : selection;
    const sap_heading *heading = &selection->output->heading;
    const sap_mark mark = sap_arena_mark(t->scratch);
    const sap_result_list rows = sap_selected_rows(t->results, t->scratch, selection);
    const size_t matches = rows.count;
    const double value = matches ? rows.items[0]->value : NAN;
    sap_arena_release(t->scratch, mark);
    if (matches > 1) {
        sap_log_error(t->log, SAP_EXIT_USAGE, heading->file, (size_t)heading->line,
                      "%s picks %zu results of '%s'; add a selector that leaves one", selection->text,
                      matches, heading->name);
        return NAN;
    }
    if (!matches && !was_skipped(t->results, selection))
        sap_log_warning(t->log, heading->file, (size_t)heading->line,
                        "%s is missing: with these data, '%s' has no such result", selection->text,
                        heading->name);
    return value;
}

const sap_result *sap_selected_row(const sap_trial *t, const sap_selection *selection)
{
    const sap_result_list rows =
        sap_selected_rows(t->results, t->arena, t->mask ? as_masked(t, selection) : selection);
    return rows.count == 1 ? rows.items[0] : NULL;
}

/* An estimate without a test has no direction, and so shows no benefit where one is asked for. */
static unsigned untested_direction(const sap_results *store, const char *output)
{
    for (size_t i = 0; i < sap_results_fit_count(store); i++) {
        const sap_fit_record *fit = sap_results_fit_at(store, i);
        if (fit->benefit && sap_same(fit->key.output, output))
            return SAP_NOT_TO_BENEFIT;
    }
    return 0;
}

double sap_result_direction(sap_trial *t, const sap_selection *selection)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    const sap_result_list rows = sap_selected_rows(t->results, t->scratch, selection);
    const sap_result *p =
        rows.count ? sap_results_get(t->results, rows.items[0]->key, sap_test_of(rows.items[0]->stat)) : NULL;
    const unsigned direction = p            ? p->direction
                               : rows.count ? untested_direction(t->results, rows.items[0]->key.output)
                                            : 0;
    sap_arena_release(t->scratch, mark);
    return direction;
}

double sap_both_directions(double a, double b)
{
    return (isnan(a) ? 0 : (unsigned)a) | (isnan(b) ? 0 : (unsigned)b);
}

static sap_code either(sap_code so_far, bool failed)
{
    return so_far == SAP_YES || failed ? SAP_YES : SAP_NO;
}

/* The selectors name less than a fit: one contrast, or one level of `at:`. */
static sap_code estimates_failed(const sap_trial *t, sap_selection selection)
{
    static const sap_stat stats[] = {SAP_STAT_ESTIMATE, SAP_STAT_P};
    const sap_mark mark = sap_arena_mark(t->scratch);
    sap_code failed = SAP_MISSING;
    for (size_t s = 0; s < SAP_COUNT(stats) && failed == SAP_MISSING; s++) {
        selection.stat = sap_stats[stats[s]].name;
        const sap_result_list rows = sap_selected_rows(t->results, t->scratch, &selection);
        SAP_EACH(row, rows)
            failed = either(failed, isnan((*row)->value));
    }
    sap_arena_release(t->scratch, mark);
    return failed;
}

bool sap_failure_is_foreseen(const sap_output *output, const sap_key *fit)
{
    SAP_EACH(selection, output->foreseen) {
        bool covers = names_match(selection, fit);
        /* A text that is not a level of one of this fit's variables may name a contrast. */
        SAP_EACH(cell, selection->cells)
            covers &= has_part(fit->by, *cell) || !names_variable_of(fit->by, *cell);
        if (covers)
            return true;
    }
    return false;
}

/* Fits within unselected levels count only where no fit is selected exactly, so that a subgroup's failure is
 * not that of the main model. */
sap_code sap_result_failed(sap_trial *t, const sap_selection *selection)
{
    sap_code exactly = SAP_MISSING, within = SAP_MISSING;
    for (size_t i = 0; i < sap_results_fit_count(t->results); i++) {
        const sap_fit_record *fit = sap_results_fit_at(t->results, i);
        if (!names_match(selection, &fit->key) || (fit->is_hidden && !selection->cells.count))
            continue;
        if (cells_match(selection->cells, 0, &fit->key))
            exactly = either(exactly, fit->failed);
        else if (parts_selected(selection->cells, fit->key.by) == selection->cells.count)
            within = either(within, fit->failed);
    }
    if (exactly != SAP_MISSING)
        return exactly;
    return within != SAP_MISSING ? within : estimates_failed(t, *selection);
}

bool sap_is_of_contrast(const sap_results *store, sap_key key)
{
    if (sap_is_empty(key.group))
        return false;
    if (sap_results_get(store, key, SAP_STAT_ESTIMATE) || sap_results_get(store, key, SAP_STAT_POOLED))
        return true;
    return sap_results_get(store, key, SAP_STAT_P) && !sap_results_get(store, key, SAP_STAT_MEAN) &&
           !sap_results_get(store, key, SAP_STAT_RISK);
}
