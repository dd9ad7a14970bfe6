#include "analysis/sample.h"

#include "data/notices.h"
#include "sap/text.h"
#include "stats/core/descriptive.h"

#include <string.h>

/* Where a variable's values are for a sample: that of row i is at `at[i]`, or at i if `at` is NULL. */
typedef struct {
    const double *numbers;
    const sap_code *codes;
    const size_t *at;
} source;

static const sap_overlay *overlay_of(const sap_sample *sample, const sap_variable *variable)
{
    for (size_t i = sample->overlays.count; i-- > 0;)
        if (sample->overlays.items[i].variable == variable)
            return &sample->overlays.items[i];
    return NULL;
}

static source source_of(const sap_sample *sample, const sap_variable *variable)
{
    const sap_overlay *overlay = overlay_of(sample, variable);
    if (overlay)
        return (source){overlay->numbers, overlay->codes, NULL};
    const sap_column *column = &sample->trial->columns[variable->index];
    const bool of_subject = variable->dataset == sample->trial->plan->subjects;
    return (source){column->numbers, column->codes, of_subject ? sample->subjects : sample->rows};
}

const double *sap_sample_numbers(const sap_sample *sample, const sap_variable *variable)
{
    const source from = source_of(sample, variable);
    const bool from_codes = sap_has_levels(variable->type) && from.codes;
    if (!from_codes && !from.at)
        return from.numbers;
    double *numbers = SAP_NEW(sample->arena, double, sample->count);
    if (!from_codes) {
        for (size_t i = 0; i < sample->count; i++)
            numbers[i] = from.numbers[from.at[i]];
        return numbers;
    }
    const int first = variable->type != SAP_YESNO;
    for (size_t i = 0; i < sample->count; i++) {
        const sap_code code = from.codes[from.at ? from.at[i] : i];
        numbers[i] = code == SAP_MISSING ? NAN : (double)(code + first);
    }
    return numbers;
}

const sap_code *sap_sample_codes(const sap_sample *sample, const sap_variable *variable)
{
    const source from = source_of(sample, variable);
    if (!from.at)
        return from.codes;
    sap_code *codes = SAP_NEW(sample->arena, sap_code, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        codes[i] = from.codes[from.at[i]];
    return codes;
}

/* A value that came without an entry is at risk from the start, even at a time of 0. */
const double *sap_sample_entries(const sap_sample *sample, const sap_variable *variable)
{
    if (!variable->has_entry)
        return NULL;
    const sap_column *column = &sample->trial->columns[variable->index];
    const size_t *at = variable->dataset == sample->trial->plan->subjects ? sample->subjects : sample->rows;
    double *entries = SAP_NEW(sample->arena, double, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        entries[i] = column->entries[at[i]] == column->numbers[at[i]] ? -INFINITY : column->entries[at[i]];
    return entries;
}

sap_strings sap_sample_levels(const sap_sample *sample, const sap_variable *variable)
{
    static const char *const no_yes[] = {"No", "Yes"};
    const sap_overlay *overlay = overlay_of(sample, variable);
    if (overlay && overlay->levels.count)
        return overlay->levels;
    if (!sap_has_levels(variable->type))
        return (sap_strings){0};
    /* A variable that exists only as an overlay has no dataset, and so no column. */
    const sap_strings levels =
        variable->dataset ? sample->trial->columns[variable->index].levels : variable->levels;
    return !levels.count && variable->type == SAP_YESNO ? (sap_strings){2, no_yes} : levels;
}

const sap_variable *sap_origin_of(const sap_variable *variable)
{
    while (variable->origin == SAP_ORIGIN_INHERITED)
        variable = variable->source;
    return variable;
}

sap_sample sap_sample_rows_in(const sap_sample *subjects, const sap_dataset *dataset)
{
    if (dataset == subjects->dataset)
        return *subjects;
    size_t most = 0, count = 0;
    for (size_t i = 0; i < subjects->count; i++) {
        const sap_rows own = sap_rows_of(subjects->trial, dataset->index, subjects->subjects[i]);
        most += own.end - own.begin;
    }
    size_t *rows = SAP_NEW(subjects->arena, size_t, most), *owners = SAP_NEW(subjects->arena, size_t, most);
    for (size_t i = 0; i < subjects->count; i++) {
        const sap_rows own = sap_rows_of(subjects->trial, dataset->index, subjects->subjects[i]);
        SAP_EACH_ROW(row, own) {
            rows[count] = row;
            owners[count++] = subjects->subjects[i];
        }
    }
    return (sap_sample){subjects->trial, subjects->arena, dataset, count, rows, .subjects = owners};
}

bool *sap_sample_keep_all(const sap_sample *sample)
{
    return memset(SAP_NEW(sample->arena, bool, sample->count), true, sample->count * sizeof(bool));
}

size_t sap_sample_drop_missing(const sap_sample *sample, const sap_variable *variable, bool *keep)
{
    const source from = source_of(sample, variable);
    const bool from_codes = sap_has_levels(variable->type) && from.codes;
    size_t dropped = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const size_t at = from.at ? from.at[i] : i;
        if (from_codes ? from.codes[at] == SAP_MISSING : isnan(from.numbers[at])) {
            dropped += keep[i];
            keep[i] = false;
        }
    }
    return dropped;
}

size_t sap_sample_subject_count(const sap_sample *sample)
{
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++)
        count += i == 0 || sample->subjects[i] != sample->subjects[i - 1];
    return count;
}

const char *sap_sample_name_rows(const sap_sample *sample, const bool *marked)
{
    sap_roll roll = {0};
    for (size_t i = 0; i < sample->count; i++)
        if (marked[i])
            sap_roll_add(&roll, sample->subjects[i]);
    if (!roll.rows)
        return NULL;
    if (sample->dataset->has_subjects)
        return sap_roll_names(&roll, sample->trial);
    if (roll.rows == 1)
        return sap_format(sample->arena, "row %zu", roll.named[0] + 1);
    return sap_format(sample->arena, "row %zu and %zu more", roll.named[0] + 1, roll.rows - 1);
}

/* Numbers the different keys in their order. A missing one comes last. */
static sap_groups number_keys(sap_arena *arena, const double *values, size_t n)
{
    size_t *of_row = SAP_NEW(arena, size_t, n);
    const sap_mark mark = sap_arena_mark(arena);
    double *keys = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++)
        keys[i] = isnan(values[i]) ? INFINITY : values[i];
    const size_t *order = sap_order_of(arena, keys, n);
    size_t count = 0;
    for (size_t i = 0, first = 0; i < n; i++) {
        if (i == 0 || !sap_nearly_equal(keys[order[first]], keys[order[i]])) {
            first = i;
            count++;
        }
        of_row[order[i]] = count - 1;
    }
    sap_arena_release(arena, mark);
    return (sap_groups){count, of_row};
}

/* The same for levels, without sorting. */
static sap_groups number_levels(sap_arena *arena, const sap_code *codes, size_t n, size_t levels)
{
    size_t *of_row = SAP_NEW(arena, size_t, n), *number = SAP_NEW(arena, size_t, levels + 1);
    for (size_t i = 0; i < n; i++) {
        of_row[i] = codes[i] == SAP_MISSING ? levels : (size_t)codes[i];
        number[of_row[i]] = 1;
    }
    size_t count = 0;
    for (size_t level = 0; level <= levels; level++)
        number[level] = number[level] ? count++ : 0;
    for (size_t i = 0; i < n; i++)
        of_row[i] = number[of_row[i]];
    return (sap_groups){count, of_row};
}

static sap_groups groups_of(const sap_sample *sample, const sap_variable *variable)
{
    const size_t levels = sap_sample_levels(sample, variable).count;
    if (levels && levels / 8 <= sample->count)
        return number_levels(sample->arena, sap_sample_codes(sample, variable), sample->count, levels);
    return number_keys(sample->arena, sap_sample_numbers(sample, variable), sample->count);
}

static sap_groups cross(sap_arena *arena, sap_groups outer, sap_groups inner, size_t n)
{
    const size_t *order = sap_sort_by_group(arena, outer, sap_sort_by_group(arena, inner, NULL, n), n);
    size_t *of_row = SAP_NEW(arena, size_t, n), count = 0;
    for (size_t i = 0; i < n; i++) {
        count += i == 0 || outer.of_row[order[i]] != outer.of_row[order[i - 1]] ||
                 inner.of_row[order[i]] != inner.of_row[order[i - 1]];
        of_row[order[i]] = count - 1;
    }
    return (sap_groups){count, of_row};
}

sap_groups sap_sample_groups(const sap_sample *sample, sap_variables variables)
{
    if (!variables.count)
        return (sap_groups){1, SAP_NEW(sample->arena, size_t, sample->count)};
    sap_groups groups = groups_of(sample, variables.items[0]);
    for (size_t i = 1; i < variables.count; i++)
        groups = cross(sample->arena, groups, groups_of(sample, variables.items[i]), sample->count);
    return groups;
}

static sap_overlay filter_overlay(const sap_sample *sample, sap_overlay overlay, const bool *keep,
                                  size_t kept)
{
    double *numbers = overlay.numbers ? SAP_NEW(sample->arena, double, kept) : NULL;
    sap_code *codes = overlay.codes ? SAP_NEW(sample->arena, sap_code, kept) : NULL;
    for (size_t i = 0, at = 0; i < sample->count; at += keep[i++]) {
        if (keep[i] && numbers)
            numbers[at] = overlay.numbers[i];
        if (keep[i] && codes)
            codes[at] = overlay.codes[i];
    }
    return (sap_overlay){overlay.variable, numbers, codes, overlay.levels};
}

static const size_t *filter_indices(const sap_sample *sample, const size_t *all, const bool *keep,
                                    size_t kept)
{
    size_t *some = SAP_NEW(sample->arena, size_t, kept);
    for (size_t i = 0, at = 0; i < sample->count; i++)
        if (keep[i])
            some[at++] = all[i];
    return some;
}

sap_sample sap_sample_filter(const sap_sample *sample, const bool *keep)
{
    sap_sample part = *sample;
    part.count = 0;
    for (size_t i = 0; i < sample->count; i++)
        part.count += keep[i];
    if (part.count == sample->count)
        return part;
    part.rows = filter_indices(sample, sample->rows, keep, part.count);
    part.subjects = sample->subjects == sample->rows
                        ? part.rows
                        : filter_indices(sample, sample->subjects, keep, part.count);
    sap_overlay *overlays = SAP_NEW(sample->arena, sap_overlay, sample->overlays.count);
    for (size_t i = 0; i < sample->overlays.count; i++)
        overlays[i] = filter_overlay(sample, sample->overlays.items[i], keep, part.count);
    part.overlays.items = overlays;
    return part;
}

sap_sample sap_sample_overlay(const sap_sample *sample, sap_overlay overlay)
{
    /* New times keep the old events, and the reverse. */
    if (overlay.variable->type == SAP_TIME_TO_EVENT && !overlay.codes)
        overlay.codes = sap_sample_codes(sample, overlay.variable);
    if (overlay.variable->type == SAP_TIME_TO_EVENT && !overlay.numbers)
        overlay.numbers = sap_sample_numbers(sample, overlay.variable);

    sap_sample changed = *sample;
    sap_overlay *overlays = SAP_NEW(sample->arena, sap_overlay, sample->overlays.count + 1);
    for (size_t i = 0; i < sample->overlays.count; i++)
        overlays[i] = sample->overlays.items[i];
    overlays[changed.overlays.count++] = overlay;
    changed.overlays.items = overlays;
    return changed;
}

sap_sample *sap_sample_split(const sap_sample *sample, sap_groups groups)
{
    sap_sample *parts = SAP_NEW(sample->arena, sap_sample, groups.count);
    size_t *next = SAP_NEW(sample->arena, size_t, groups.count);
    size_t *rows = SAP_NEW(sample->arena, size_t, sample->count);
    size_t *subjects =
        sample->subjects == sample->rows ? rows : SAP_NEW(sample->arena, size_t, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        if (groups.of_row[i] < groups.count)
            next[groups.of_row[i]]++;
    for (size_t group = 0, begin = 0; group < groups.count; begin += parts[group++].count) {
        parts[group] = (sap_sample){sample->trial,        sample->arena,        sample->dataset,
                                    .count = next[group], .rows = rows + begin, .subjects = subjects + begin};
        next[group] = begin;
    }
    for (size_t i = 0; i < sample->count; i++) {
        if (groups.of_row[i] < groups.count) {
            const size_t at = next[groups.of_row[i]]++;
            rows[at] = sample->rows[i];
            subjects[at] = sample->subjects[i];
        }
    }
    return parts;
}

static bool can_see(const sap_sample *sample, const sap_variable *variable)
{
    const sap_dataset *subjects = sample->trial->plan->subjects;
    return sap_has_levels(variable->type) && (variable->dataset == subjects || sample->dataset != subjects);
}

static sap_code code_of(const sap_sample *sample, const sap_variable *variable, const char *level)
{
    const sap_strings levels = sap_sample_levels(sample, variable);
    for (size_t code = 0; code < levels.count; code++)
        if (sap_same(levels.items[code], level))
            return (sap_code)code;
    return SAP_MISSING;
}

sap_sample sap_sample_fill_untreated(sap_sample sample, sap_variables treatments, const char *untreated,
                                     sap_code level)
{
    if (!untreated)
        return sample;
    bool *is_untreated = SAP_NEW(sample.arena, bool, sample.count);
    SAP_EACH(treatment, treatments) {
        if (!can_see(&sample, *treatment))
            continue;
        const sap_code own = code_of(&sample, *treatment, untreated);
        const sap_code *codes = sap_sample_codes(&sample, *treatment);
        for (size_t i = 0; i < sample.count; i++)
            is_untreated[i] |= own != SAP_MISSING && codes[i] == own;
    }
    SAP_EACH(treatment, treatments) {
        if (!can_see(&sample, *treatment))
            continue;
        sap_code *codes =
            SAP_COPY(sample.arena, sap_code, sap_sample_codes(&sample, *treatment), sample.count);
        const sap_code own = code_of(&sample, *treatment, untreated);
        for (size_t i = 0; i < sample.count; i++)
            if (is_untreated[i] && (codes[i] == SAP_MISSING || codes[i] != own))
                codes[i] = level;
        sample = sap_sample_overlay(&sample, (sap_overlay){*treatment, .codes = codes});
    }
    return sample;
}
