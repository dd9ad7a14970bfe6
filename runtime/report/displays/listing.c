/* The display of a listing: its rows as text, in order. */
#include "sap/listing.h"

#include "analysis/outputs/listing.h"
#include "base/calendar.h"
#include "data/levels.h"
#include "data/mask.h"
#include "report/displays/pivot.h"
#include "sap/expression.h"

#include <stdlib.h>
#include <string.h>

enum { SHELL_ROWS = 3 };

/* ---- Values as text ---- */

typedef struct {
    const sap_variable *variable; /* NULL for the subject's id */
    const char *heading;
    const double *numbers, *entries;
    const sap_code *codes;
    sap_strings levels;
    bool descending;
    size_t place; /* in the grid, where several may share a column */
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
        return sap_event_time_text(
            l->arena,
            (sap_event_time){number, c->codes[row],
                             c->entries && isfinite(c->entries[row]) ? c->entries[row] : 0},
            c->variable->decimals, ties);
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
    c.entries = sap_sample_entries(&l->sample, variable);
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
static sap_variables own_columns(const sap_dataset *dataset)
{
    if (dataset->kind == SAP_DATASET_WHERE)
        return own_columns(dataset->parent);
    if (dataset->file)
        return dataset->file->columns;
    return dataset->parts.count ? dataset->columns : dataset->built;
}

static void choose_columns(listing *l, const sap_population *population)
{
    const sap_listing_options *options = l->options;
    bool names_subject = false;
    SAP_EACH(variable, options->columns)
        names_subject |= (*variable)->origin == SAP_ORIGIN_SUBJECT;
    if (l->output->rows->has_subjects && !names_subject && !options->distinct)
        SAP_PUSH(l->arena, l->shown, (column){.heading = "Subject"});
    for (size_t i = 0; i < options->columns.count; i++) {
        const column c = column_of(l, options->columns.items[i], sap_label_at(options->columns_labels, i));
        SAP_PUSH(l->arena, l->shown, c);
    }
    if (options->columns.count)
        return;
    const sap_variables own = own_columns(l->output->rows);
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
    const sap_strings ids = sap_report_trial(l->report)->subjects;
    l->subject_places =
        sap_sort_levels(l->arena, SAP_COPY(l->arena, const char *, ids.items, ids.count), ids.count);
    for (size_t i = 0; l->options->distinct && i < l->shown.count; i++)
        SAP_PUSH(l->arena, l->keys, l->shown.items[i]);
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
        const char *text = NULL;
        SAP_EACH(c, l->shown) {
            const char *own = shell ? placeholder(l, c) : value_text(l, c, order[i]);
            const bool is_joined = c > l->shown.items && c->place == c[-1].place;
            text = is_joined ? sap_format(l->arena, "%s / %s", *text ? text : "-", *own ? own : "-") : own;
            sap_grid_set_cell(grid, c->place, text);
        }
    }
}

static void add_columns(listing *l, sap_grid *grid)
{
    SAP_EACH(c, l->shown) {
        const sap_type type = c->variable ? c->variable->type : SAP_ID;
        if (type == SAP_TIME_TO_EVENT)
            sap_report_footnote(l->report, "+ marks a censored time.");
        if (c->variable && c->variable->has_competing)
            sap_report_footnote(l->report, "* marks a competing event.");
        if (c->variable && grid->columns.count && is_among(l->options->joined, c->variable)) {
            c->place = grid->columns.count - 1;
            sap_grid_column *shared = &grid->columns.items[c->place];
            *shared = (sap_grid_column){.heading = sap_joined(l->arena, shared->heading, " / ", c->heading)};
        } else if (type == SAP_NUMBER || type == SAP_TIME_TO_EVENT) {
            c->place = sap_grid_number_column(grid, c->heading);
        } else {
            c->place = sap_grid_text_column(grid, c->heading);
        }
        if (c->variable && c->variable == l->options->repeat_to)
            grid->stub = c->place + 1;
    }
}

static void show_population(listing l, const sap_population *population)
{
    size_t unknown = 0;
    l.sample =
        sap_listed_rows(sap_report_trial(l.report), l.arena, l.output, l.options, population, &unknown);
    choose_columns(&l, population);
    withhold_columns(&l);
    choose_keys(&l);
    sap_open_population(l.report, l.output, population->name);
    sap_grid *grid = sap_report_grid(l.report, NULL);
    add_columns(&l, grid);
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
