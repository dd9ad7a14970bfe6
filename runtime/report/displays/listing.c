/* A listing: the rows of a population that `where:` keeps, whether or not they have a treatment. */
#include "sap/listing.h"

#include "analysis/figures/views.h"
#include "base/calendar.h"
#include "data/levels.h"
#include "data/mask.h"
#include "report/displays/pivot.h"
#include "sap/expression.h"

#include <stdlib.h>
#include <string.h>

enum { SHELL_ROWS = 3 };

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

/* `unknown` counts the rows for which `where:` is missing. */
static sap_sample listed_rows(sap_trial *t, sap_arena *arena, const sap_output *output,
                              const sap_population *population, size_t *unknown)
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
    return rows_that_run((sap_sample){t, arena, dataset, count, rows, .subjects = subjects}, output,
                         population);
}

void sap_listing(sap_trial *t, const sap_output *output, const sap_listing_options *options)
{
    (void)options;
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
        sap_record(out, SAP_STAT_ROWS,
                   (double)listed_rows(t, t->scratch, output, population, &unknown).count);
        if (unknown)
            sap_record_noted(out, SAP_STAT_WHERE_MISSING, (double)unknown,
                             sap_format(t->scratch,
                                        "%zu row%s left out because the condition of where: is missing",
                                        unknown, unknown == 1 ? " is" : "s are"));
    }
    sap_arena_release(t->scratch, mark);
}

/* ---- Values as text ---- */

typedef struct {
    const sap_variable *variable; /* NULL for the subject's id */
    const char *heading;
    const double *numbers;
    const sap_code *codes;
    sap_strings levels;
    bool descending;
} column;

typedef SAP_VECTOR(column) column_list;

typedef struct {
    sap_report *report;
    sap_arena *arena;
    const sap_output *output;
    const sap_listing_options *options;
    sap_sample sample;
    column_list shown, keys;
    const sap_code *subject_places; /* in the natural order of their ids */
} listing;

static const char *moment_text(const listing *l, double seconds, sap_type type)
{
    static const char months[] = "JanFebMarAprMayJunJulAugSepOctNovDec",
                      capitals[] = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
    const char *iso = sap_moment_text(l->arena, seconds, type);
    const size_t date_length = strcspn(iso, "T ");
    if (type == SAP_TIME || date_length != strlen("YYYY-MM-DD"))
        return iso;
    const char *time = iso[date_length] ? iso + date_length + 1 : NULL;
    const long month = 3 * (strtol(iso + 5, NULL, 10) - 1);
    const char *date = sap_copy_bytes(l->arena, iso, date_length);
    if (l->options->dates == SAP_DATES_WORDS)
        date = sap_format(l->arena, "%.2s %.3s %.4s", iso + 8, months + month, iso);
    if (l->options->dates == SAP_DATES_DATE9)
        date = sap_format(l->arena, "%.2s%.3s%.4s", iso + 8, capitals + month, iso);
    return sap_joined(l->arena, date, " ", time);
}

static const char *value_text(const listing *l, const column *c, size_t row)
{
    if (!c->variable)
        return l->sample.trial->subjects.items[l->sample.subjects[row]];
    const sap_type type = c->variable->type;
    if (sap_has_levels(type))
        return c->codes[row] == SAP_MISSING ? "" : c->levels.items[c->codes[row]];
    const double number = c->numbers[row];
    if (isnan(number))
        return "";
    if (type == SAP_DATE || type == SAP_DATETIME || type == SAP_TIME)
        return moment_text(l, number, type);
    const sap_rounding_ties ties = l->output->rounding ? l->output->rounding->ties : SAP_TIES_HALF_UP;
    if (type == SAP_TIME_TO_EVENT)
        return sap_event_time_text(l->arena, (sap_event_time){number, c->codes[row]}, c->variable->decimals,
                                   ties);
    return sap_quantity_text(l->arena, number, type, c->variable->decimals, ties);
}

static const char *placeholder(const listing *l, const column *c)
{
    static const char *const dates[] = {"YYYY-MM-DD", "DD Mmm YYYY", "DDMMMYYYY"};
    const sap_type type = c->variable ? c->variable->type : SAP_ID;
    if (type == SAP_DATE || type == SAP_DATETIME)
        return sap_joined(l->arena, dates[l->options->dates], " ", type == SAP_DATETIME ? "hh:mm:ss" : NULL);
    if (type == SAP_TIME)
        return "hh:mm:ss";
    if (sap_has_levels(type) || !c->variable)
        return "xxxxx";
    const sap_result example = {.class = SAP_AS_RECORDED,
                                .recorded = c->variable->decimals > 0 ? c->variable->decimals : 0};
    return sap_report_text(l->report, &example);
}

/* ---- Columns and order ---- */

static column column_of(const listing *l, const sap_variable *variable, const char *label)
{
    column c = {.heading = sap_is_empty(label) ? sap_variable_label(l->arena, variable) : label};
    if (variable->origin == SAP_ORIGIN_SUBJECT) {
        c.heading = label || variable->heading.label ? c.heading : "Subject";
        return c;
    }
    c.variable = variable;
    if (sap_has_levels(variable->type) || variable->type == SAP_TIME_TO_EVENT)
        c.codes = sap_sample_codes(&l->sample, variable);
    if (sap_has_levels(variable->type))
        c.levels = sap_sample_levels(&l->sample, variable);
    else
        c.numbers = sap_sample_numbers(&l->sample, variable);
    return c;
}

static bool is_among(sap_variables variables, const sap_variable *variable)
{
    return sap_variable_called(variables, variable->reference) != NULL;
}

/* What a dataset has without a derivation: the columns of its file, or those that it builds. */
static sap_variables own_columns(sap_arena *arena, const sap_dataset *dataset)
{
    if (dataset->kind == SAP_DATASET_WHERE)
        return own_columns(arena, dataset->parent);
    if (dataset->file)
        return dataset->file->columns;
    SAP_VECTOR(const sap_variable *) spread = {0};
    SAP_EACH(item, dataset->spreads)
        SAP_PUSH(arena, spread, item->variable);
    return sap_both_variables(arena, dataset->built, (sap_variables){spread.count, spread.items});
}

static void choose_columns(listing *l, const sap_population *population)
{
    const sap_listing_options *options = l->options;
    bool names_subject = false;
    SAP_EACH(variable, options->columns)
        names_subject |= (*variable)->origin == SAP_ORIGIN_SUBJECT;
    if (l->output->rows->has_subjects && !names_subject)
        SAP_PUSH(l->arena, l->shown, (column){.heading = "Subject"});
    for (size_t i = 0; i < options->columns.count; i++) {
        const column c = column_of(l, options->columns.items[i], sap_label_at(options->columns_labels, i));
        SAP_PUSH(l->arena, l->shown, c);
    }
    if (options->columns.count)
        return;
    const sap_variables own = own_columns(l->arena, l->output->rows);
    SAP_EACH(treatment, population->treatments)
        if (!is_among(own, *treatment) && !is_among(l->output->by, *treatment))
            SAP_PUSH(l->arena, l->shown, column_of(l, *treatment, NULL));
    SAP_EACH(variable, own) {
        if ((*variable)->origin == SAP_ORIGIN_SUBJECT || is_among(l->output->by, *variable))
            continue;
        /* A `where` dataset has its parent's row numbers. */
        listing within = *l;
        within.sample.dataset = (*variable)->dataset;
        SAP_PUSH(l->arena, l->shown, column_of(&within, *variable, NULL));
    }
}

static void withhold_columns(listing *l)
{
    size_t kept = 0;
    SAP_EACH(c, l->shown)
        if (!c->variable || !sap_mask_hides(l->sample.trial, c->variable))
            l->shown.items[kept++] = *c;
    if (kept < l->shown.count)
        sap_report_footnote(l->report, "Columns that would tell the arms are withheld.");
    l->shown.count = kept;
}

/* `by:`, then `order:`, then whatever is descending and not in it, then the subject. */
static void choose_keys(listing *l)
{
    const sap_variables ordered = sap_both_variables(l->arena, l->output->by, l->options->order);
    const sap_variables all = sap_both_variables(l->arena, ordered, l->options->descending);
    SAP_EACH(variable, all) {
        column key = column_of(l, *variable, NULL);
        key.descending = is_among(l->options->descending, *variable);
        SAP_PUSH(l->arena, l->keys, key);
    }
    const sap_strings ids = l->sample.trial->subjects;
    l->subject_places =
        sap_sort_levels(l->arena, SAP_COPY(l->arena, const char *, ids.items, ids.count), ids.count);
    if (l->output->rows->has_subjects)
        SAP_PUSH(l->arena, l->keys, (column){0});
}

static double sort_value(const listing *l, const column *key, size_t row)
{
    if (key->numbers)
        return key->numbers[row];
    if (!key->codes)
        return l->subject_places[l->sample.subjects[row]];
    return key->codes[row] == SAP_MISSING ? NAN : (double)key->codes[row];
}

/* Missing values come last either way. */
static int compare_on(const listing *l, size_t key_count, size_t a, size_t b)
{
    for (const column *key = l->keys.items; key_count--; key++) {
        const double x = sort_value(l, key, a), y = sort_value(l, key, b);
        if (!isnan(x) != !isnan(y))
            return isnan(x) ? 1 : -1;
        if (!isnan(x) && x != y)
            return (x < y) != key->descending ? -1 : 1;
    }
    return 0;
}

static int compare_rows(const void *left, const void *right, void *context)
{
    const listing *l = context;
    const size_t a = *(const size_t *)left, b = *(const size_t *)right;
    const int order = compare_on(l, l->keys.count, a, b);
    return order ? order : (a > b) - (a < b);
}

/* ---- The grid ---- */

static const char *group_heading(const listing *l, size_t row)
{
    const char *heading = "";
    for (const column *key = l->keys.items; key < l->keys.items + l->output->by.count; key++) {
        const char *level = sap_report_is_shell(l->report) ? placeholder(l, key) : value_text(l, key, row);
        heading = sap_joined(l->arena, heading, "; ",
                             sap_joined(l->arena, key->heading, ": ", *level ? level : "(missing)"));
    }
    return heading;
}

static void fill(listing *l, sap_grid *grid)
{
    const bool shell = sap_report_is_shell(l->report);
    const size_t count = shell ? SHELL_ROWS : l->sample.count, groups = l->output->by.count;
    size_t *order = SAP_NEW(l->arena, size_t, count);
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    if (!shell)
        qsort_r(order, count, sizeof *order, compare_rows, l);
    for (size_t i = 0; i < count; i++) {
        if (groups && (i == 0 || (!shell && compare_on(l, groups, order[i - 1], order[i]))))
            sap_grid_add_row(grid, SAP_ROW_HEADING, 0, group_heading(l, order[i]));
        sap_grid_add_row(grid, SAP_ROW_PLAIN, groups > 0, NULL);
        for (size_t c = 0; c < l->shown.count; c++)
            sap_grid_set_cell(grid, c,
                              shell ? placeholder(l, &l->shown.items[c])
                                    : value_text(l, &l->shown.items[c], order[i]));
    }
}

static void show_population(listing l, const sap_population *population)
{
    size_t unknown = 0;
    l.sample = listed_rows(sap_report_trial(l.report), l.arena, l.output, population, &unknown);
    choose_columns(&l, population);
    withhold_columns(&l);
    choose_keys(&l);
    sap_open_population(l.report, l.output, population->name);
    sap_grid *grid = sap_report_grid(l.report, NULL);
    SAP_EACH(c, l.shown) {
        const sap_type type = c->variable ? c->variable->type : SAP_ID;
        const bool is_number = type == SAP_NUMBER || type == SAP_TIME_TO_EVENT;
        sap_grid_add_column(grid, (sap_grid_column){.heading = c->heading,
                                                    .align = is_number ? SAP_ALIGN_NUMBER : SAP_ALIGN_TEXT});
        if (type == SAP_TIME_TO_EVENT)
            sap_report_footnote(l.report, "+ marks a censored time.");
    }
    if (l.shown.count)
        fill(&l, grid);
    const sap_key key = {l.output->heading.name, .population = population->name};
    if (grid->rows.count)
        sap_report_paragraph(
            l.report, sap_joined(l.arena, "Rows listed: ", "", sap_report_cell(l.report, key, "{rows}.")));
}

void sap_listing_display(sap_report *report, const sap_output *output, const sap_listing_options *options)
{
    SAP_EACH(population, output->populations)
        if (!sap_beside(report, (sap_key){output->heading.name, .population = population->name},
                        SAP_STAT_SKIPPED))
            show_population((listing){report, sap_report_arena(report), output, .options = options},
                            population);
}
