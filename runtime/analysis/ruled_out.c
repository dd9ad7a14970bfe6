#include "analysis/ruled_out.h"

#include "sap/text.h"

#include <string.h>

enum { MOST_NAMED = 8 };

typedef struct {
    sap_strings levels;
    bool *is_out;
    const char *note;
} ruling;

/* The rows from which the output's were filtered, as far back as the variable has values. A filtered dataset
 * shares its parent's columns and row numbers. */
static const sap_dataset *unfiltered(const sap_trial *t, const sap_dataset *rows,
                                     const sap_variable *variable)
{
    for (; rows->kind == SAP_DATASET_WHERE; rows = rows->parent) {
        if (variable->dataset == t->plan->subjects)
            continue;
        if (variable->origin != SAP_ORIGIN_INHERITED)
            break;
        variable = variable->source;
    }
    return rows;
}

static bool *levels_seen(const sap_sample *members, const sap_dataset *dataset, const sap_variable *where,
                         const sap_variable *variable)
{
    const sap_sample rows = dataset->has_subjects
                                ? sap_sample_rows_in(members, dataset)
                                : sap_whole_table(members->trial, members->arena, dataset, NULL);
    const sap_code *codes = sap_sample_codes(&rows, variable);
    const sap_code *kept = where ? sap_sample_codes(&rows, where) : NULL;
    bool *seen = SAP_NEW(rows.arena, bool, sap_sample_levels(&rows, variable).count);
    for (size_t i = 0; i < rows.count; i++)
        if (codes[i] != SAP_MISSING && (!kept || kept[i] == SAP_YES))
            seen[codes[i]] = true;
    return seen;
}

/* A filter that leaves no level at all is more likely a slip than a choice, and rules out none. */
static ruling judge(const sap_output *output, const sap_sample *members, const sap_variable *variable)
{
    ruling r = {.levels = sap_sample_levels(members, variable)};
    const sap_dataset *whole = unfiltered(members->trial, output->rows, variable);
    if (!r.levels.count || (!output->where && whole == output->rows))
        return r;
    r.is_out = levels_seen(members, whole, NULL, variable);
    const bool *left = levels_seen(members, output->rows, output->where, variable);
    sap_text names = {.arena = members->arena};
    size_t out = 0, kept = 0;
    for (size_t i = 0; i < r.levels.count; i++) {
        kept += left[i];
        r.is_out[i] &= !left[i];
        if (r.is_out[i] && out++ < MOST_NAMED)
            sap_text_printf(&names, "%s%s", out > 1 ? ", " : "", r.levels.items[i]);
    }
    if (out > MOST_NAMED)
        sap_text_printf(&names, " and %zu more", out - MOST_NAMED);
    if (out && kept)
        r.note = sap_format(members->arena, "not shown, since the restriction leaves no rows: %s %s",
                            sap_title(&variable->heading), sap_text_string(&names));
    return r;
}

static void rule_out_by(const sap_output *output, sap_slices slices, const sap_variable *variable)
{
    const ruling r = judge(output, &slices.items->population, variable);
    SAP_EACH(slice, slices)
        for (size_t i = 0; r.note && i < slice->this.by.count; i++)
            if (slice->this.by.items[i] == variable && r.is_out[slice->this.by_levels[i]])
                sap_record_noted(slice->out, SAP_STAT_RULED_OUT, 1, r.note);
}

void sap_rule_out_slices(const sap_output *output, sap_slices slices)
{
    for (size_t first = 0; first < slices.count;) {
        const sap_slices own = sap_population_slices(slices, first);
        SAP_EACH(variable, output->separately)
            rule_out_by(output, own, *variable);
        SAP_EACH(variable, output->by)
            rule_out_by(output, own, *variable);
        first += own.count;
    }
}

void sap_rule_out_within(const sap_output *output, sap_slices slices, const sap_variable *variable)
{
    const ruling r = judge(output, &slices.items->population, variable);
    SAP_EACH(slice, slices)
        for (size_t i = 0; r.note && i < r.levels.count; i++)
            if (r.is_out[i])
                sap_record_noted(sap_within(slice->out, variable->heading.name, r.levels.items[i]),
                                 SAP_STAT_RULED_OUT, 1, r.note);
}

bool sap_is_ruled_out(const sap_results *store, sap_arena *scratch, const sap_key *key)
{
    if (sap_is_empty(key->by))
        return false;
    const sap_mark mark = sap_arena_mark(scratch);
    char *by = sap_copy_bytes(scratch, key->by, strlen(key->by));
    const sap_key level = {key->output, key->population, .by = by};
    bool found = sap_results_get(store, level, SAP_STAT_RULED_OUT);
    for (char *end; !found && (end = strrchr(by, ';'));) {
        *end = '\0';
        found = sap_results_get(store, level, SAP_STAT_RULED_OUT);
    }
    sap_arena_release(scratch, mark);
    return found;
}
