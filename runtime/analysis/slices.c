/* From an output's populations, `where:`, treatments, `by:` and `separately:` to the samples that it works
 * on. Whatever is left out for want of a value gets a result row that counts it. */
#include "analysis/sample.h"

#include "analysis/trail.h"
#include "base/log.h"
#include "data/mask.h"
#include "data/notices.h"

enum { MOST_SLICES = 1000000 };

typedef struct {
    sap_trial *t;
    sap_arena *arena;
    const sap_output *output;
    SAP_VECTOR(sap_slice) slices, unsliced;

    /* Of the population at hand. */
    const sap_population *population;
    sap_recorder out;
    sap_sample members, rows;
    bool *treated; /* for each of the rows */
} slicer;

const char *sap_describe_key(sap_arena *arena, const sap_key *key)
{
    const char *const parts[] = {key->population, key->endpoint, key->model, key->by};
    sap_text text = {.arena = arena};
    sap_text_printf(&text, "'%s'", key->output);
    size_t shown = 0;
    for (size_t i = 0; i < SAP_COUNT(parts); i++)
        if (!sap_is_empty(parts[i]))
            sap_text_printf(&text, "%s%s", shown++ ? ", " : " (", parts[i]);
    sap_text_add(&text, shown ? ")" : "");
    return sap_text_string(&text);
}

static bool is_of_subject(const slicer *s, const sap_variable *variable)
{
    return variable->dataset == s->t->plan->subjects;
}

sap_sample sap_whole_table(sap_trial *t, sap_arena *arena, const sap_dataset *dataset,
                           const sap_variable *member)
{
    const sap_rows all = sap_all_rows(t, dataset->index);
    size_t *rows = SAP_NEW(arena, size_t, all.end), count = 0;
    SAP_EACH_ROW(row, all)
        if (!member || sap_level(t, member->index, row) == SAP_YES)
            rows[count++] = row;
    return (sap_sample){t, arena, dataset, count, rows, .subjects = rows};
}

static const char *names_of_dropped(const sap_sample *sample, const bool *keep)
{
    bool *dropped = SAP_NEW(sample->arena, bool, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        dropped[i] = !keep[i];
    return sap_sample_name_rows(sample, dropped);
}

static const char *left_out(const slicer *s, size_t count, const char *unit, const char *what)
{
    return sap_format(s->arena, "%zu %s%s left out because %s is missing", count, unit,
                      count == 1 ? " is" : "s are", what);
}

static void warn_of(const slicer *s, const char *note, const sap_sample *sample, const bool *keep)
{
    sap_log_warning(s->t->log, SAP_PLACE_OF(s->output), "in %s, %s: %s",
                    sap_describe_key(s->arena, &s->out.key), note, names_of_dropped(sample, keep));
}

/* Arms name the groups of results, so no two may share a name. */
static bool arms_are_distinct(const slicer *s)
{
    const sap_variables treatments = s->population->treatments;
    for (size_t i = 0; i < treatments.count && sap_blinding_of(s->t) != SAP_POOLED; i++) {
        const sap_strings arms = sap_sample_levels(&s->rows, treatments.items[i]);
        SAP_EACH(arm, arms) {
            bool taken = sap_same(*arm, "Total");
            for (size_t j = 0; j < i; j++) {
                const sap_strings others = sap_sample_levels(&s->rows, treatments.items[j]);
                SAP_EACH(other, others)
                    taken |= sap_same(*arm, *other);
            }
            if (taken) {
                sap_log_error(
                    s->t->log, SAP_EXIT_DATA, SAP_PLACE_OF(s->output),
                    "in '%s', the arm \"%s\" of '%s' has the name of another group of results; rename "
                    "the level",
                    s->output->heading.name, *arm, treatments.items[i]->heading.name);
                return false;
            }
        }
    }
    return true;
}

static bool drop_members_without_treatment(slicer *s)
{
    const sap_sample filled =
        sap_sample_fill_untreated(s->members, s->population->treatments, s->output->untreated, 0);
    bool *keep = sap_sample_keep_all(&s->members);
    size_t dropped = 0;
    SAP_EACH(treatment, s->population->treatments) {
        if (!is_of_subject(s, *treatment))
            continue;
        dropped += sap_sample_drop_missing(&filled, *treatment, keep);
        if (dropped && !s->output->drop_without_treatment) {
            sap_log_error(
                s->t->log, SAP_EXIT_DATA, SAP_PLACE_OF(s->output),
                "in %s, the treatment '%s' is missing for %s; correct the data, narrow the population, "
                "or write `without_treatment: drop`%s",
                sap_describe_key(s->arena, &s->out.key), (*treatment)->heading.name,
                names_of_dropped(&s->members, keep),
                s->population->treatments.count > 1 && !s->output->untreated
                    ? ". If they are an arm outside the factorial, name it in `untreated:` instead"
                    : "");
            return false;
        }
    }
    if (dropped) {
        const char *note = left_out(s, dropped, "subject", "the treatment");
        sap_record_noted(s->out, SAP_STAT_WITHOUT_TREATMENT, (double)dropped, note);
        warn_of(s, note, &s->members, keep);
        s->members = sap_sample_filter(&s->members, keep);
    }
    return true;
}

static void apply_where(slicer *s)
{
    const sap_code *answers = sap_sample_codes(&s->rows, s->output->where);
    bool *keep = SAP_NEW(s->arena, bool, s->rows.count);
    size_t unknown = 0;
    for (size_t i = 0; i < s->rows.count; i++) {
        keep[i] = answers[i] == SAP_YES;
        unknown += answers[i] == SAP_MISSING;
    }
    if (unknown)
        sap_record_noted(s->out, SAP_STAT_WHERE_MISSING, (double)unknown,
                         left_out(s, unknown, "row", "the condition of where:"));
    s->rows = sap_sample_filter(&s->rows, keep);
}

static void mark_treated_rows(slicer *s)
{
    const sap_sample filled =
        sap_sample_fill_untreated(s->rows, s->population->treatments, s->output->untreated, 0);
    s->treated = sap_sample_keep_all(&s->rows);
    SAP_EACH(treatment, s->population->treatments)
        if (is_of_subject(s, *treatment))
            sap_sample_drop_missing(&filled, *treatment, s->treated);
    size_t dropped = 0;
    SAP_EACH(treatment, s->population->treatments)
        if (!is_of_subject(s, *treatment))
            dropped += sap_sample_drop_missing(&filled, *treatment, s->treated);
    if (dropped) {
        const char *note = left_out(s, dropped, "row", "the treatment");
        sap_record_noted(s->out, SAP_STAT_ROWS_WITHOUT_TREATMENT, (double)dropped, note);
        warn_of(s, note, &s->rows, s->treated);
    }
}

static void count_without_level(const slicer *s, const sap_variable *variable)
{
    /* The subjects' own are counted among the members: with or without rows, they are in no denominator. */
    const bool own = is_of_subject(s, variable);
    const sap_sample *sample = own ? &s->members : &s->rows;
    bool *keep = sap_sample_keep_all(sample);
    const size_t dropped = sap_sample_drop_missing(sample, variable, keep);
    if (!dropped)
        return;
    const char *note = left_out(s, dropped, own ? "subject" : "row", variable->heading.name);
    sap_record_noted(sap_within(s->out, variable->heading.name, NULL), SAP_STAT_WITHOUT_LEVEL,
                     (double)dropped, note);
    warn_of(s, note, sample, keep);
}

/* Each row's combination of levels, the last variable changing fastest; SIZE_MAX if it lacks one. */
static size_t *cells_of(const slicer *s, const sap_sample *sample, sap_variables by, bool subjects_only)
{
    size_t *cells = SAP_NEW(s->arena, size_t, sample->count);
    SAP_EACH(variable, by) {
        if (subjects_only && !is_of_subject(s, *variable))
            continue;
        const sap_mark mark = sap_arena_mark(s->arena);
        const size_t levels = sap_sample_levels(sample, *variable).count;
        const sap_code *codes = sap_sample_codes(sample, *variable);
        for (size_t i = 0; i < sample->count; i++)
            cells[i] = cells[i] == SIZE_MAX || codes[i] == SAP_MISSING ? SIZE_MAX
                                                                       : cells[i] * levels + (size_t)codes[i];
        sap_arena_release(s->arena, mark);
    }
    return cells;
}

static double count_cells(const slicer *s, sap_variables by, bool subjects_only)
{
    double count = 1;
    SAP_EACH(variable, by)
        if (!subjects_only || is_of_subject(s, *variable))
            count *= (double)sap_sample_levels(&s->rows, *variable).count;
    return count;
}

static sap_slice slice_at(const slicer *s, sap_variables by, size_t cell, const sap_sample *members_by_cell)
{
    sap_code *codes = SAP_NEW(s->arena, sap_code, by.count);
    for (size_t i = by.count; i-- > 0;) {
        const size_t levels = sap_sample_levels(&s->rows, by.items[i]).count;
        codes[i] = (sap_code)(cell % levels);
        cell /= levels;
    }
    sap_slice slice = {.this = {s->population, .by = by, .by_levels = codes}, .population = s->members};
    slice.out = s->out;
    size_t members_cell = 0;
    for (size_t i = 0; i < by.count; i++) {
        const sap_strings levels = sap_sample_levels(&s->rows, by.items[i]);
        slice.out = sap_within(slice.out, by.items[i]->heading.name, levels.items[codes[i]]);
        if (is_of_subject(s, by.items[i]))
            members_cell = members_cell * levels.count + (size_t)codes[i];
    }
    slice.members = members_by_cell[members_cell];
    return slice;
}

static sap_slice whole_slice(const slicer *s)
{
    sap_slice slice = slice_at(s, (sap_variables){0}, 0, &s->members);
    slice.sample = sap_sample_filter(&s->rows, s->treated);
    slice.without_treatment = s->rows.count - slice.sample.count;
    return slice;
}

static bool add_slices(slicer *s, sap_variables by)
{
    const double combinations = count_cells(s, by, false);
    if (combinations > MOST_SLICES) {
        sap_log_error(
            s->t->log, SAP_EXIT_DATA, SAP_PLACE_OF(s->output),
            "'%s' would be repeated for %.0f combinations of levels, and the limit is %d; name fewer "
            "variables in `by:`",
            s->output->heading.name, combinations, MOST_SLICES);
        return false;
    }
    const size_t count = (size_t)combinations;
    if (!count)
        return true;
    size_t *cells = cells_of(s, &s->rows, by, false), *lacking = SAP_NEW(s->arena, size_t, count);
    for (size_t i = 0; i < s->rows.count; i++) {
        if (!s->treated[i] && cells[i] < count) {
            lacking[cells[i]]++;
            cells[i] = SIZE_MAX;
        }
    }
    const sap_sample *samples = sap_sample_split(&s->rows, (sap_groups){count, cells});
    const sap_groups members_cells = {(size_t)count_cells(s, by, true), cells_of(s, &s->members, by, true)};
    const sap_sample *members = sap_sample_split(&s->members, members_cells);
    for (size_t cell = 0; cell < count; cell++) {
        sap_slice slice = slice_at(s, by, cell, members);
        slice.sample = samples[cell];
        slice.without_treatment = lacking[cell];
        sap_offer_rows(&slice.sample, slice.out, (sap_offer){0});
        SAP_PUSH(s->arena, s->slices, slice);
    }
    return true;
}

static sap_variables with_one_more(sap_arena *arena, sap_variables list, const sap_variable *last)
{
    const sap_variable **items = SAP_NEW(arena, const sap_variable *, list.count + 1);
    for (size_t i = 0; i < list.count; i++)
        items[i] = list.items[i];
    items[list.count] = last;
    return (sap_variables){list.count + 1, items};
}

static bool slice_population(slicer *s)
{
    const sap_output *output = s->output;
    s->members = sap_whole_table(s->t, s->arena, s->t->plan->subjects, s->population->member);
    s->rows = output->rows->has_subjects ? sap_sample_rows_in(&s->members, output->rows)
                                         : sap_whole_table(s->t, s->arena, output->rows, NULL);
    if (!arms_are_distinct(s) || !drop_members_without_treatment(s))
        return false;
    if (output->where)
        apply_where(s);
    mark_treated_rows(s);
    sap_offer_rows(&s->rows, s->out, (sap_offer){.marked = s->treated});
    SAP_EACH(variable, output->by)
        count_without_level(s, *variable);
    SAP_EACH(variable, output->separately) {
        count_without_level(s, *variable);
        if (!add_slices(s, with_one_more(s->arena, output->by, *variable)))
            return false;
    }
    if (output->separately.count)
        return true;
    if (output->by.count)
        return add_slices(s, output->by);
    SAP_PUSH(s->arena, s->slices, whole_slice(s));
    return true;
}

sap_slices sap_slices_or_wholes(sap_trial *t, sap_arena *arena, const sap_output *output,
                                sap_slices *unsliced)
{
    *unsliced = (sap_slices){0};
    slicer s = {t, arena, output, .out = sap_recorder_for(t, output)};
    SAP_EACH(population, output->populations) {
        s.population = population;
        s.out.key.population = population->name;
        const size_t before = s.slices.count;
        if (!slice_population(&s))
            return (sap_slices){0};
        if (s.slices.count == before)
            SAP_PUSH(arena, s.unsliced, whole_slice(&s));
    }
    *unsliced = (sap_slices){s.unsliced.count, s.unsliced.items};
    return (sap_slices){s.slices.count, s.slices.items};
}

sap_slices sap_output_slices(sap_trial *t, sap_arena *arena, const sap_output *output)
{
    return sap_slices_or_wholes(t, arena, output, &(sap_slices){0});
}

sap_slices sap_population_slices(sap_slices slices, size_t first)
{
    size_t end = first;
    while (end < slices.count && slices.items[end].this.population == slices.items[first].this.population)
        end++;
    return (sap_slices){end - first, slices.items + first};
}

bool sap_slice_runs(const sap_slice *slice, const sap_output *output, const sap_variable *endpoint)
{
    if (!output->when || !output->when->uses)
        return true;
    sap_trial *t = slice->sample.trial;
    sap_case this = slice->this;
    this.endpoint = endpoint;
    const sap_code answer = output->when->holds(t, &this);
    sap_notices_flush(t, &output->heading);
    if (answer == SAP_YES)
        return true;

    sap_arena *arena = slice->sample.arena;
    sap_recorder out = slice->out;
    out.key.endpoint = endpoint ? endpoint->reference : NULL;
    const char *why = sap_format(arena, "its condition, %s, is %s", output->when->text,
                                 answer == SAP_NO ? "no" : "missing");
    sap_record_noted(out, SAP_STAT_SKIPPED, 1, why);
    const char *what = sap_describe_key(arena, &out.key);
    if (output->required)
        sap_log_error(t->log, SAP_EXIT_INCOMPLETE, SAP_PLACE_OF(output),
                      "%s is required, but was not run: %s", what, why);
    else if (answer == SAP_MISSING)
        sap_log_warning(t->log, SAP_PLACE_OF(output), "%s was not run: %s", what, why);
    return false;
}
