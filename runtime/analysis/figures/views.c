#include "analysis/figures/views.h"

#include "analysis/ruled_out.h"
#include "analysis/trail.h"
#include "base/calendar.h"
#include "base/decimal.h"
#include "base/log.h"
#include "data/mask.h"
#include "stats/core/breaks.h"
#include "stats/core/descriptive.h"

#include <string.h>

enum { MOST_POSITIONS = 5000 };

void sap_figure(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    if (!figure->plot->run)
        return;
    const sap_mark mark = sap_arena_mark(t->scratch);
    figure->plot->run(t, output, figure);
    sap_arena_release(t->scratch, mark);
}

/* ---- Arms ---- */

static sap_figure_arms crossed_arms(const sap_sample *sample, sap_variables treatments)
{
    const sap_groups all = sap_sample_groups(sample, treatments);
    const char **names = SAP_NEW(sample->arena, const char *, all.count);
    bool *keep = sap_sample_keep_all(sample);
    SAP_EACH(treatment, treatments)
        sap_sample_drop_missing(sample, *treatment, keep);
    SAP_EACH(treatment, treatments) {
        const sap_strings levels = sap_sample_levels(sample, *treatment);
        const double *values = sap_sample_numbers(sample, *treatment);
        bool *named = SAP_NEW(sample->arena, bool, all.count);
        for (size_t i = 0; i < sample->count; i++) {
            const size_t arm = all.of_row[i];
            if (!keep[i] || named[arm])
                continue;
            const char *level = levels.count
                                    ? levels.items[(size_t)values[i] - ((*treatment)->type != SAP_YESNO)]
                                    : sap_shortest(sample->arena, values[i]);
            names[arm] = names[arm] ? sap_format(sample->arena, "%s + %s", names[arm], level) : level;
            named[arm] = true;
        }
    }
    size_t *number = SAP_NEW(sample->arena, size_t, all.count), count = 0;
    for (size_t arm = 0; arm < all.count; arm++) {
        number[arm] = names[arm] ? count : SIZE_MAX;
        if (names[arm])
            names[count++] = names[arm];
    }
    size_t *of_row = SAP_NEW(sample->arena, size_t, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        of_row[i] = number[all.of_row[i]];
    return (sap_figure_arms){{count, names}, {count, of_row}};
}

sap_figure_arms sap_figure_arms_of(const sap_sample *sample, sap_variables treatments)
{
    static const char *const total[] = {"Total"};
    if (!treatments.count)
        return (sap_figure_arms){{1, total}, sap_sample_groups(sample, treatments)};
    const bool is_crossed = treatments.count > 1 && sap_blinding_of(sample->trial) != SAP_POOLED;
    if (is_crossed || !sap_has_levels(treatments.items[0]->type))
        return crossed_arms(sample, treatments);
    const sap_strings names = sap_sample_levels(sample, treatments.items[0]);
    const sap_code *codes = sap_sample_codes(sample, treatments.items[0]);
    size_t *of_row = SAP_NEW(sample->arena, size_t, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        of_row[i] = codes[i] == SAP_MISSING ? SIZE_MAX : (size_t)codes[i];
    return (sap_figure_arms){names, {names.count, of_row}};
}

/* ---- Views ---- */

sap_slices sap_slices_without_arms(sap_trial *t, sap_arena *arena, const sap_output *output)
{
    sap_output *pooled = SAP_COPY(arena, sap_output, output, 1);
    sap_population *populations =
        SAP_COPY(arena, sap_population, output->populations.items, output->populations.count);
    for (size_t i = 0; i < output->populations.count; i++)
        populations[i].treatments = (sap_variables){0};
    pooled->populations.items = populations;
    return sap_output_slices(t, arena, pooled);
}

const sap_population *sap_population_of(const sap_output *output, const sap_slice *slice)
{
    SAP_EACH(population, output->populations)
        if (sap_same(population->name, slice->this.population->name))
            return population;
    return slice->this.population;
}

const sap_variable *sap_plot_across(const sap_plot *plot)
{
    return plot->time_of_day ? plot->time_of_day : plot->across;
}

void sap_offer_view(const sap_sample *sample, sap_recorder out, const sap_plot *plot,
                    const sap_variable *variable)
{
    const sap_variable *const shown[] = {variable, sap_plot_across(plot)};
    sap_offer_rows(sample, out, (sap_offer){.variables = {SAP_COUNT(shown), shown}});
}

static sap_view view_of(const sap_slice *slice, const sap_plot *plot, size_t index)
{
    const sap_sample *all = &slice->sample;
    const sap_variable *variable = plot->variables.items[index];
    bool *keep = sap_sample_keep_all(all);
    size_t excluded = sap_sample_drop_missing(all, variable, keep);
    if (sap_plot_across(plot))
        excluded += sap_sample_drop_missing(all, sap_plot_across(plot), keep);
    sap_view view = {slice, index, variable, sap_sample_filter(all, keep), slice->out, {0}};
    view.out.key.endpoint = variable->reference;
    view.out.variable = variable->decimals == SAP_DECIMALS_UNKNOWN ? NULL : variable; /* none is printed */
    sap_record(view.out, SAP_STAT_EXCLUDED, (double)excluded);

    const sap_figure_arms arms = sap_figure_arms_of(all, slice->this.population->treatments);
    size_t *of_row = SAP_NEW(all->arena, size_t, all->count);
    for (size_t i = 0; i < all->count; i++)
        of_row[i] = keep[i] ? arms.groups.of_row[i] : SIZE_MAX;
    const sap_sample *samples = sap_sample_split(all, (sap_groups){arms.groups.count, of_row});
    sap_view_arm *items = SAP_NEW(all->arena, sap_view_arm, arms.names.count);
    for (size_t arm = 0; arm < arms.names.count; arm++) {
        items[arm] = (sap_view_arm){arms.names.items[arm], samples[arm],
                                    sap_in_group(view.out, arms.names.items[arm])};
        sap_offer_view(&samples[arm], items[arm].out, plot, variable);
        sap_record(items[arm].out, SAP_STAT_N, (double)samples[arm].count);
    }
    view.arms.count = arms.names.count;
    view.arms.items = items;
    return view;
}

sap_views sap_figure_views(sap_trial *t, sap_arena *arena, const sap_output *output, const sap_plot *plot)
{
    const bool has_arms = plot->kind != SAP_PLOT_RECRUITMENT && plot->kind != SAP_PLOT_ACF;
    const sap_slices slices = (has_arms ? sap_output_slices : sap_slices_without_arms)(t, arena, output);
    sap_rule_out_slices(output, slices);
    SAP_VECTOR(sap_view) views = {0};
    SAP_EACH(slice, slices)
        for (size_t i = 0; i < plot->variables.count; i++)
            if (sap_slice_runs(slice, output, plot->variables.items[i]))
                SAP_PUSH(arena, views, view_of(slice, plot, i));
    return (sap_views){views.count, views.items};
}

bool sap_view_repeats_subjects(const sap_view *view)
{
    SAP_EACH(arm, view->arms)
        if (sap_sample_subject_count(&arm->sample) < arm->sample.count)
            return true;
    return false;
}

void sap_warn_of_repeated_rows(const sap_output *output, const sap_view *view)
{
    if (sap_view_repeats_subjects(view))
        sap_log_warning(view->sample.trial->log, SAP_PLACE_OF(output),
                        "in %s, some subjects have several rows, and each row counts as a subject; keep "
                        "one with `where:` or `by:`",
                        sap_describe_key(view->sample.arena, &view->out.key));
}

double *sap_sorted_values(const sap_sample *sample, const sap_variable *variable)
{
    double *values = SAP_COPY(sample->arena, double, sap_sample_numbers(sample, variable), sample->count);
    sap_sort_numbers(values, sample->count);
    return values;
}

/* ---- Along the x axis ---- */

const double *sap_plot_places(const sap_plot *plot, const sap_sample *sample)
{
    const sap_variable *across = sap_plot_across(plot);
    if (!across)
        return SAP_NEW(sample->arena, double, sample->count);
    const double *values = sap_sample_numbers(sample, across);
    if (!plot->time_of_day && (!sap_has_levels(across->type) || across->type == SAP_YESNO))
        return values;
    double *places = SAP_NEW(sample->arena, double, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        places[i] = plot->time_of_day ? values[i] - SAP_DAY * floor(values[i] / SAP_DAY) : values[i] - 1;
    return places;
}

/* In steps of `every`, if there is one. */
static const double *position_keys(const sap_plot *plot, const sap_sample *sample, double every)
{
    const double *places = sap_plot_places(plot, sample);
    if (isnan(every))
        return places;
    double *keys = SAP_NEW(sample->arena, double, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        keys[i] = sap_steps_within(places[i], every);
    return keys;
}

/* Where the key is, or would go, among rising ones. */
static size_t find_key(const double *keys, size_t count, double key)
{
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (keys[middle] < key && !sap_nearly_equal(keys[middle], key))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Stops at one more than MOST_POSITIONS. */
static size_t collect_distinct(double *distinct, const double *keys, size_t count)
{
    size_t found = 0;
    for (size_t i = 0; i < count && found <= MOST_POSITIONS; i++) {
        const size_t at = find_key(distinct, found, keys[i]);
        if (at < found && sap_nearly_equal(distinct[at], keys[i]))
            continue;
        memmove(distinct + at + 1, distinct + at, (found++ - at) * sizeof(double));
        distinct[at] = keys[i];
    }
    return found;
}

static const char *position_name(sap_arena *arena, const sap_plot *plot, double at)
{
    const sap_type type = plot->time_of_day ? SAP_TIME : plot->across->type;
    if (type == SAP_NUMBER)
        return sap_shortest(arena, at);
    return sap_moment_text(arena, at, type == SAP_DATE && fmod(at, SAP_DAY) != 0 ? SAP_DATETIME : type);
}

sap_positions sap_view_positions(const sap_view *view, const sap_output *output, const sap_plot *plot)
{
    static const char *const unnamed[] = {""};
    sap_arena *arena = view->sample.arena;
    const sap_variable *across = sap_plot_across(plot);
    if (!across || sap_has_levels(across->type)) {
        const sap_strings levels =
            across ? sap_sample_levels(&view->sample, across) : (sap_strings){1, unnamed};
        double *at = SAP_NEW(arena, double, levels.count);
        for (size_t i = 0; i < levels.count; i++)
            at[i] = (double)i;
        return (sap_positions){levels.count, at, levels.items, NAN};
    }
    const double every = plot->every > 0 ? plot->every : plot->time_of_day ? (double)SAP_HOUR : NAN;
    double *at = SAP_NEW(arena, double, MOST_POSITIONS + 1);
    const size_t count = collect_distinct(at, position_keys(plot, &view->sample, every), view->sample.count);
    if (count > MOST_POSITIONS) {
        sap_log_error(view->sample.trial->log, SAP_EXIT_DATA, SAP_PLACE_OF(output),
                      "'%s' would be summarised at over %d values of '%s'; group them with %s `every:`",
                      output->heading.name, MOST_POSITIONS, across->heading.name,
                      isnan(every) ? "an" : "a longer");
        return (sap_positions){.every = NAN};
    }
    const char **names = SAP_NEW(arena, const char *, count);
    for (size_t i = 0; i < count; i++) {
        at[i] = isnan(every) ? at[i] : sap_steps(at[i], every);
        names[i] = position_name(arena, plot, at[i]);
    }
    return (sap_positions){count, at, names, every};
}

sap_sample *sap_split_by_position(const sap_sample *sample, const sap_plot *plot, sap_positions positions)
{
    double *keys = SAP_NEW(sample->arena, double, positions.count);
    for (size_t i = 0; i < positions.count; i++)
        keys[i] = isnan(positions.every) ? positions.at[i] : round(positions.at[i] / positions.every);
    const double *row_keys = position_keys(plot, sample, positions.every);
    size_t *of_row = SAP_NEW(sample->arena, size_t, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        of_row[i] = find_key(keys, positions.count, row_keys[i]);
    return sap_sample_split(sample, (sap_groups){positions.count, of_row});
}

sap_recorder sap_within_position(sap_recorder out, const sap_plot *plot, const char *name)
{
    return sap_plot_across(plot) ? sap_within(out, sap_plot_across(plot)->heading.name, name) : out;
}

sap_series sap_subject_series(const sap_sample *sample, const double *places, size_t begin)
{
    size_t end = begin + 1;
    while (end < sample->count &&
           (!sample->dataset->has_subjects || sample->subjects[end] == sample->subjects[begin]))
        end++;
    return (sap_series){begin, end - begin, sap_order_of(sample->arena, places + begin, end - begin)};
}

const char *sap_subject_name(const sap_sample *sample, size_t row)
{
    return sample->dataset->has_subjects ? sample->trial->subjects.items[sample->subjects[row]] : "all";
}

/* ---- Other outputs' rows ---- */

bool sap_selection_covers(const sap_selection *selection, const sap_key *key)
{
    SAP_EACH(cell, selection->cells)
        if (!sap_same(*cell, key->group) && !sap_same(*cell, key->level) && !sap_by_has(key->by, *cell))
            return false;
    sap_selection names = *selection;
    names.cells.count = 0;
    names.stat = NULL;
    return sap_selection_matches(
        &names, &(sap_key){key->output, key->population, key->endpoint, key->model, "", "", "", ""});
}
