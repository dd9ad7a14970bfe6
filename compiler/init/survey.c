/* From a file read as text to a drafted dataset, with a word on whatever of the file the draft does not hold.
 */
#include "data/levels.h"
#include "data/read/quantities.h"
#include "init/init.h"
#include "syntax/limits.h"

const char *draft_shown(sap_arena *arena, const char *text)
{
    return sap_shown(arena, sap_slice_of(text));
}

void draft_remark(sap_arena *arena, draft_column *column, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *remark = sap_vformat(arena, format, arguments);
    va_end(arguments);
    column->remark = column->remark ? sap_format(arena, "%s; %s", column->remark, remark) : remark;
}

void draft_warn(sap_arena *arena, draft_dataset *dataset, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *warning = sap_vformat(arena, format, arguments);
    va_end(arguments);
    SAP_PUSH(arena, dataset->remarks, sap_format(arena, "Warning: %s.", warning));
    if (dataset->survey)
        sap_log_warning(&dataset->survey->log, dataset->survey->file->name, 0, "%s", warning);
}

static draft_column column_of(sap_arena *arena, const sap_reading *survey, const sap_target *target)
{
    const size_t count = target->levels.entries.count;
    const char **values = SAP_COPY(arena, const char *, target->stored.items, count);
    const sap_code *places = sap_sort_levels(arena, values, count);
    sap_code *rows = target->values.items;
    for (size_t row = 0; row < survey->row_count; row++)
        if (rows[row] != SAP_MISSING)
            rows[row] = places[rows[row]];
    return (draft_column){.header = target->name,
                          .label = target->header->label,
                          .type = SAP_TEXT,
                          .decimals = SAP_DECIMALS_UNKNOWN,
                          .target = target,
                          .values = {count, values},
                          .rows = rows,
                          .missing = target->missing};
}

static void take_columns(sap_arena *arena, draft_dataset *dataset)
{
    const sap_reading *survey = dataset->survey;
    sap_dictionary names = {.arena = arena};
    size_t unnamed = 0, first_unnamed = 0, beyond = 0;
    SAP_EACH(target, survey->targets) {
        SAP_EACH(error, target->missing_texts)
            sap_dictionary_add(&dataset->errors, 0, *error, strlen(*error));
        if (!*target->name) {
            if (target->levels.entries.count && !unnamed++)
                first_unnamed = target->place + 1;
        } else if (dataset->columns.count == LIMIT_LIST - 1) {
            beyond++;
        } else {
            draft_column column = column_of(arena, survey, target);
            column.name = draft_name(&names, column.header);
            dataset->has_decimal_commas |= draft_shows_decimal_commas(&column);
            SAP_PUSH(arena, dataset->columns, column);
        }
    }
    const sap_finding *past = &survey->findings[SAP_FOUND_UNNAMED];
    if (unnamed)
        draft_warn(arena, dataset, "column %zu%s has values but no header, and is left out", first_unnamed,
                   unnamed > 1 ? sap_format(arena, ", like %zu more,", unnamed - 1) : "");
    if (past->count)
        draft_warn(arena, dataset, "values past the last header are left out: of %zu row%s, first row %zu",
                   past->count, sap_plural(past->count), past->examples.items[0].line);
    if (beyond)
        draft_warn(arena, dataset, "a plan cannot declare so many columns, and the last %zu are left out",
                   beyond);
}

static void leave_out_namesakes(sap_arena *arena, draft_dataset *dataset)
{
    sap_dictionary seen = {.arena = arena};
    draft_column *columns = dataset->columns.items;
    for (size_t i = 0; i < dataset->columns.count; i++) {
        const char *key = sap_folded(arena, sap_slice_of(columns[i].header));
        sap_entry *first = sap_dictionary_add(&seen, 0, key, strlen(key));
        if (first->value != SAP_UNSET) {
            columns[i].left_out = columns[first->value].left_out = true;
            columns[i].remark = columns[first->value].remark = "two columns have this header; rename one";
        }
        first->value = (sap_code)i;
    }
}

/* The first row has a word, and all the others have numbers. */
static bool starts_with_word(const draft_dataset *dataset, const draft_column *column)
{
    if (dataset->row_count < 3 || column->rows[0] == SAP_MISSING || column->values.count < 3)
        return false;
    double number = 0;
    for (size_t i = 0; i < column->values.count; i++)
        if (!sap_read_numeral(sap_slice_of(column->values.items[i]), 0, &number) !=
            ((sap_code)i == column->rows[0]))
            return false;
    for (size_t row = 1; row < dataset->row_count; row++)
        if (column->rows[row] == column->rows[0])
            return false;
    return true;
}

static bool holds_its_header(const draft_column *column)
{
    SAP_EACH(value, column->values)
        if (sap_same(*value, column->header))
            return true;
    return false;
}

static void doubt_the_header(sap_arena *arena, draft_dataset *dataset)
{
    const sap_reading *survey = dataset->survey;
    if (survey->rows_above)
        SAP_PUSH(arena, dataset->remarks,
                 sap_format(arena, "guess: the header is row %zu, and what is above it is not data.",
                            survey->header_line));
    const draft_column *worded = NULL, *repeated = NULL;
    size_t repeats = 0;
    SAP_EACH(column, dataset->columns) {
        worded = !worded && starts_with_word(dataset, column) ? column : worded;
        if (holds_its_header(column) && !repeats++)
            repeated = column;
    }
    if (worded && survey->header_line)
        draft_warn(arena, dataset,
                   "the header may go on in the next row, which has %s above numbers; that row is read as "
                   "data, so make the header one row",
                   draft_shown(arena, worded->values.items[worded->rows[0]]));
    /* One column may well hold its own name: treatment, or placebo. */
    if (repeats > 1 && survey->header_line)
        draft_warn(arena, dataset,
                   "the header %s is also a value of its column; check that row %zu is a header, and that no "
                   "other row repeats it",
                   draft_shown(arena, repeated->header), survey->header_line);
}

draft_dataset draft_from_survey(sap_arena *arena, sap_reading *survey)
{
    draft_dataset dataset = {.survey = survey,
                             .row_count = survey->row_count,
                             .has_decimal_commas = survey->decimal_commas,
                             .errors.arena = arena};
    if (survey->other_sheets)
        draft_warn(arena, &dataset, "only one sheet is read; sheet: reads any of the others: %s",
                   survey->other_sheets);
    take_columns(arena, &dataset);
    doubt_the_header(arena, &dataset);
    SAP_EACH(column, dataset.columns)
        draft_choose_type(arena, &dataset, column);
    leave_out_namesakes(arena, &dataset);
    draft_order_by_twins(arena, &dataset);
    return dataset;
}
