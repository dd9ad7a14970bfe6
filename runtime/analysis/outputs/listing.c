#include "analysis/outputs/listing.h"

#include "analysis/figures/views.h"
#include "analysis/trail.h"
#include "base/dictionary.h"

#include <string.h>

static bool is_conditional(const sap_output *output)
{
    return output->when && output->when->uses;
}

/* A `when:` that uses `this.` is judged for each population and group, and so keeps no row without a group.
 */
static sap_sample rows_that_run(sap_sample rows, const sap_output *output, const sap_population *population)
{
    if (!is_conditional(output))
        return rows;
    sap_recorder whole = sap_recorder_for(rows.trial, output);
    whole.key.population = population->name;
    bool *keep = sap_sample_keep_all(&rows);
    const char **groups = SAP_NEW(rows.arena, const char *, rows.count);
    SAP_EACH(variable, output->by) {
        sap_sample_drop_missing(&rows, *variable, keep);
        const sap_code *codes = sap_sample_codes(&rows, *variable);
        const sap_strings levels = sap_sample_levels(&rows, *variable);
        for (size_t i = 0; i < rows.count; i++) {
            whole.key.by = groups[i];
            groups[i] =
                keep[i] ? sap_within(whole, (*variable)->heading.name, levels.items[codes[i]]).key.by : NULL;
        }
    }
    for (size_t i = 0; i < rows.count; i++) {
        whole.key.by = groups[i];
        keep[i] &= !sap_results_get(whole.store, whole.key, SAP_STAT_SKIPPED);
    }
    return sap_sample_filter(&rows, keep);
}

/* Each of `kinds` becomes the number of its combination with that row's value. */
static void tell_apart(const sap_sample *rows, const sap_variable *variable, sap_code *kinds)
{
    const bool has_codes = sap_has_levels(variable->type) || variable->type == SAP_TIME_TO_EVENT;
    const sap_code *codes = has_codes ? sap_sample_codes(rows, variable) : NULL;
    const double *numbers = sap_has_levels(variable->type) ? NULL : sap_sample_numbers(rows, variable);
    const double *entries = sap_sample_entries(rows, variable);
    sap_dictionary seen = {.arena = rows->arena};
    for (size_t i = 0; i < rows->count; i++) {
        const char *value =
            sap_format(rows->arena, "%d %.12g %.12g", codes ? codes[i] : 0, entries ? entries[i] : 0,
                       !numbers            ? 0
                       : isnan(numbers[i]) ? NAN
                                           : numbers[i] + 0.0);
        kinds[i] = sap_entry_number(&seen, sap_dictionary_add(&seen, kinds[i], value, strlen(value)));
    }
}

/* The first row with each combination of `by:` and the columns. */
static sap_sample distinct_rows(sap_sample rows, const sap_output *output, sap_variables columns)
{
    sap_code *kinds = SAP_NEW(rows.arena, sap_code, rows.count), next = 0;
    SAP_EACH(variable, output->by)
        tell_apart(&rows, *variable, kinds);
    SAP_EACH(variable, columns)
        tell_apart(&rows, *variable, kinds);
    bool *is_first = SAP_NEW(rows.arena, bool, rows.count);
    for (size_t i = 0; i < rows.count; i++) {
        is_first[i] = kinds[i] == next;
        next += is_first[i];
    }
    return sap_sample_filter(&rows, is_first);
}

sap_sample sap_listed_rows(sap_trial *t, sap_arena *arena, const sap_output *output,
                           const sap_listing_options *options, const sap_population *population,
                           size_t *unknown)
{
    const sap_dataset *dataset = output->rows;
    const size_t most = t->tables[dataset->index].row_count;
    size_t *rows = SAP_NEW(arena, size_t, most), *subjects = SAP_NEW(arena, size_t, most), count = 0;
    for (size_t subject = 0; subject < (dataset->has_subjects ? t->subjects.count : 1); subject++) {
        if (dataset->has_subjects && population->member &&
            sap_level(t, population->member->index, subject) != SAP_YES)
            continue;
        const sap_rows own = sap_rows_of(t, dataset->index, subject);
        SAP_EACH_ROW(row, own) {
            const sap_variable *where = output->where;
            const sap_code kept =
                where ? sap_level(t, where->index, sap_row_for(where, dataset, subject, row)) : SAP_YES;
            *unknown += kept == SAP_MISSING;
            rows[count] = row;
            subjects[count] = dataset->has_subjects ? subject : row;
            count += kept == SAP_YES;
        }
    }
    const sap_sample all =
        rows_that_run((sap_sample){t, arena, dataset, count, rows, .subjects = subjects}, output, population);
    return options->distinct ? distinct_rows(all, output, options->columns) : all;
}

void sap_listing(sap_trial *t, const sap_output *output, const sap_listing_options *options)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    const sap_slices slices =
        is_conditional(output) ? sap_slices_without_arms(t, t->scratch, output) : (sap_slices){0};
    SAP_EACH(slice, slices)
        sap_slice_runs(slice, output, NULL);
    SAP_EACH(population, output->populations) {
        sap_recorder out = sap_recorder_for(t, output);
        out.key.population = population->name;
        if (sap_results_get(out.store, out.key, SAP_STAT_SKIPPED))
            continue;
        size_t unknown = 0;
        const sap_sample rows = sap_listed_rows(t, t->scratch, output, options, population, &unknown);
        sap_offer_rows(&rows, out, (sap_offer){0});
        sap_record(out, SAP_STAT_ROWS, (double)rows.count);
        if (unknown)
            sap_record_noted(out, SAP_STAT_WHERE_MISSING, (double)unknown,
                             sap_format(t->scratch,
                                        "%zu row%s left out because the condition of where: is missing",
                                        unknown, unknown == 1 ? " is" : "s are"));
    }
    sap_arena_release(t->scratch, mark);
}
