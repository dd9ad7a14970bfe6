#include "run/dataset_file.h"

#include "base/calendar.h"
#include "base/csv.h"
#include "base/decimal.h"
#include "data/reshape.h"

#include <string.h>

enum { MOST_SMALL_ROWS = 100000 };

typedef struct {
    const sap_trial *t;
    const sap_dataset *dataset;
    sap_file_layout layout;
} source;

typedef struct {
    const sap_trial *t;
    const sap_file_layout *layout;
    sap_text *text;
    sap_arena scratch;
    const char ***levels; /* of each column, ready to be written; filled as they are met */
} writer;

static const char *as_cell(const writer *w, const char *value)
{
    sap_text cell = {.arena = w->text->arena};
    sap_csv_add_cell(&cell, value);
    const char *text = sap_text_string(&cell);
    return *text != '"' && strchr(text, w->layout->separator) ? sap_format(cell.arena, "\"%s\"", text) : text;
}

static void add_number(writer *w, double number)
{
    char digits[SAP_SHORTEST_SIZE];
    const size_t length = sap_write_shortest(digits, number);
    char *point = w->layout->decimal_comma ? memchr(digits, '.', length) : NULL;
    if (point)
        *point = ',';
    if (point && w->layout->separator == ',')
        sap_text_printf(w->text, "\"%.*s\"", (int)length, digits);
    else
        sap_text_add_bytes(w->text, digits, length);
}

static void add_moment(writer *w, sap_type type, double seconds)
{
    const sap_mark mark = sap_arena_mark(&w->scratch);
    sap_text_add(w->text, sap_moment_text(&w->scratch, seconds, type));
    sap_arena_release(&w->scratch, mark);
}

static void add_level(writer *w, size_t c, sap_strings names, sap_code code)
{
    if (code == SAP_MISSING)
        return;
    if (!w->levels[c])
        w->levels[c] = SAP_NEW(w->text->arena, const char *, names.count);
    if (!w->levels[c][code])
        w->levels[c][code] = as_cell(w, names.items[code]);
    sap_text_add(w->text, w->levels[c][code]);
}

static void add_value(writer *w, size_t c, size_t subject, size_t row)
{
    static const char *const answers[] = {"No", "Yes", "Competing"};
    const sap_file_column *column = &w->layout->columns.items[c];
    if (!column->variable) {
        add_level(w, c, w->t->subjects, (sap_code)subject);
        return;
    }
    const sap_column *values = &w->t->columns[column->variable->index];
    const sap_type type = column->variable->type;
    if (type == SAP_YESNO || column->is_event)
        add_level(w, c, (sap_strings){SAP_COUNT(answers), answers}, values->codes[row]);
    else if (sap_has_levels(type))
        add_level(w, c, column->codes.count ? column->codes : values->levels, values->codes[row]);
    else if (isnan(values->numbers[row]))
        return;
    else if (column->is_entry)
        add_number(w, values->entries[row]);
    else if (type == SAP_DATE || type == SAP_DATETIME || type == SAP_TIME)
        add_moment(w, type, values->numbers[row]);
    else
        add_number(w, values->numbers[row] / (type == SAP_DURATION ? SAP_DAY : 1));
}

static void end_cell(writer *w, size_t c)
{
    sap_text_add_char(w->text, (char)(c + 1 == w->layout->columns.count ? '\n' : w->layout->separator));
}

static void write_dataset(sap_text *out, const void *from)
{
    const sap_trial *t = ((const source *)from)->t;
    const sap_dataset *dataset = ((const source *)from)->dataset;
    const sap_file_layout *layout = &((const source *)from)->layout;
    const size_t width = layout->columns.count;
    writer w = {t, layout, out, .levels = SAP_NEW(out->arena, const char **, width)};
    for (size_t c = 0; c < width; c++) {
        sap_text_add(out, as_cell(&w, layout->columns.items[c].header));
        end_cell(&w, c);
    }
    for (size_t subject = 0; subject < (dataset->has_subjects ? t->subjects.count : 1); subject++) {
        const sap_rows rows = sap_rows_of(t, dataset->index, subject);
        SAP_EACH_ROW(row, rows) {
            for (size_t c = 0; c < width; c++) {
                add_value(&w, c, subject, row);
                end_cell(&w, c);
            }
            sap_drain_if_long(out);
        }
    }
    sap_arena_free(&w.scratch);
}

sap_file_recipe sap_dataset_recipe(const char *name, const sap_trial *t, const sap_dataset *dataset,
                                   sap_file_layout layout)
{
    return (sap_file_recipe){name, write_dataset,
                             SAP_COPY(t->arena, source, (&(source){t, dataset, layout}), 1)};
}

/* ---- derived/ ---- */

/* A run with --only leaves some variables unmade. */
static bool is_shown(const sap_trial *t, const sap_variable *variable)
{
    const sap_column *column = &t->columns[variable->index];
    return !variable->hidden && (column->numbers || column->codes) &&
           variable->origin != SAP_ORIGIN_SUBJECT &&
           !(variable->origin == SAP_ORIGIN_READ && variable->type == SAP_ID);
}

static bool has_derived_variables(const sap_trial *t, const sap_dataset *dataset)
{
    const bool filters_own_rows = dataset->kind == SAP_DATASET_WHERE && dataset->parent->hidden;
    const sap_variables combined = (filters_own_rows ? dataset->parent : dataset)->columns;
    SAP_EACH(column, combined)
        if (is_shown(t, *column))
            return true;
    SAP_EACH(variable, t->plan->variables)
        if (variable->dataset == dataset && variable->origin != SAP_ORIGIN_READ &&
            variable->origin != SAP_ORIGIN_INHERITED && is_shown(t, variable))
            return true;
    return false;
}

static const char *id_name(const sap_dataset *dataset)
{
    while (dataset->parent)
        dataset = dataset->parent;
    for (size_t i = 0; dataset->file && i < dataset->file->columns.count; i++)
        if (dataset->file->columns.items[i]->type == SAP_ID)
            return dataset->file->columns.items[i]->heading.name;
    return "subject";
}

static void add_column(sap_arena *arena, sap_file_layout *layout, sap_file_column column)
{
    SAP_EACH(earlier, layout->columns)
        if (sap_same(earlier->header, column.header) &&
            (!earlier->variable || column.variable->origin == SAP_ORIGIN_INHERITED))
            return;
    SAP_PUSH(arena, layout->columns, column);
}

/* A filtered dataset has its parent's row numbers, so its parent's columns serve as they are. */
static void add_columns(const sap_trial *t, const sap_dataset *dataset, sap_file_layout *layout)
{
    if (dataset->kind == SAP_DATASET_WHERE)
        add_columns(t, dataset->parent, layout);
    SAP_EACH(variable, t->plan->variables) {
        if (variable->dataset != dataset || !is_shown(t, variable))
            continue;
        const char *name = variable->heading.name;
        const char *header = variable->type == SAP_DURATION ? sap_format(t->arena, "%s (days)", name) : name;
        add_column(t->arena, layout, (sap_file_column){.header = header, .variable = variable});
        if (variable->type == SAP_TIME_TO_EVENT)
            add_column(t->arena, layout,
                       (sap_file_column){.header = sap_format(t->arena, "%s (event)", name),
                                         .variable = variable,
                                         .is_event = true});
        if (variable->has_entry)
            add_column(
                t->arena, layout,
                (sap_file_column){sap_format(t->arena, "%s (entry)", name), variable, .is_entry = true});
    }
}

void sap_add_derived(sap_file_recipes *files, const sap_trial *t, sap_derived_choice choice)
{
    SAP_EACH(dataset, t->plan->datasets) {
        if (choice == SAP_DERIVED_NONE || dataset->hidden || !has_derived_variables(t, dataset))
            continue;
        const char *name = sap_format(t->arena, "derived/%s.csv", dataset->heading.name);
        const size_t rows = sap_kept_count(t, dataset);
        if (choice == SAP_DERIVED_SMALL && rows > MOST_SMALL_ROWS) {
            sap_log_info(t->log, NULL, 0, "%s would have %zu rows; --derived all writes it", name, rows);
            continue;
        }
        sap_file_layout layout = {.separator = ','};
        if (dataset->has_subjects)
            SAP_PUSH(t->arena, layout.columns, (sap_file_column){.header = id_name(dataset)});
        add_columns(t, dataset, &layout);
        SAP_PUSH(t->arena, *files, sap_dataset_recipe(name, t, dataset, layout));
    }
}
