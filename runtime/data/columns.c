#include "data/columns.h"

#include "base/decimal.h"
#include "base/dictionary.h"
#include "base/log.h"
#include "base/number_name.h"
#include "data/levels.h"
#include "data/read/words.h"
#include "data/sorting.h"
#include "sap/expression.h"
#include "sap/text.h"

#include <stdlib.h>
#include <string.h>

static sap_strings planned_levels(const sap_trial *t, const sap_variable *variable)
{
    static const char *const answers[] = {"No", "Yes", "Competing"};
    if (variable->type == SAP_YESNO || variable->type == SAP_TIME_TO_EVENT)
        return (sap_strings){variable->type == SAP_YESNO ? 2 : 3, answers};
    if (!variable->levels.count && variable->levels_from)
        return t->columns[variable->levels_from->index].levels;
    return !variable->levels.count && variable->type == SAP_ID ? t->subjects : variable->levels;
}

sap_column *sap_new_column(sap_trial *t, const sap_variable *variable, size_t count)
{
    sap_column *column = &t->columns[variable->index];
    *column = (sap_column){.levels = planned_levels(t, variable)};
    if (!sap_has_levels(variable->type))
        column->numbers = SAP_NEW(t->arena, double, count);
    if (sap_has_levels(variable->type) || variable->type == SAP_TIME_TO_EVENT)
        column->codes = SAP_NEW(t->arena, sap_code, count);
    if (variable->has_entry)
        column->entries = SAP_NEW(t->arena, double, count);
    return column;
}

sap_column *sap_gather_column(sap_trial *t, const sap_variable *variable, const sap_variable *source,
                              const uint32_t *from, size_t count)
{
    return sap_gather_rows(t, variable, &t->columns[source->index], from, count);
}

sap_column *sap_gather_rows(sap_trial *t, const sap_variable *variable, const sap_column *old,
                            const uint32_t *from, size_t count)
{
    sap_column *column = sap_new_column(t, variable, count);
    column->levels = old->levels;
    for (size_t i = 0; column->numbers && i < count; i++)
        column->numbers[i] = from[i] == SAP_NO_ROW ? NAN : old->numbers[from[i]];
    for (size_t i = 0; column->codes && i < count; i++)
        column->codes[i] = from[i] == SAP_NO_ROW ? SAP_MISSING : old->codes[from[i]];
    for (size_t i = 0; column->entries && i < count; i++)
        column->entries[i] = from[i] == SAP_NO_ROW ? NAN : old->entries[from[i]];
    return column;
}

bool sap_numbers_ascend(const double *numbers, const size_t *first_row, size_t owners)
{
    for (size_t owner = 0; owner < owners; owner++) {
        const size_t begin = first_row[owner], end = first_row[owner + 1];
        if (begin < end && isnan(numbers[begin]))
            return false;
        for (size_t row = begin + 1; row < end; row++)
            if (!(numbers[row - 1] <= numbers[row]))
                return false;
    }
    return true;
}

/* ---- Levels found ---- */

static sap_code number_of(sap_dictionary *found, const char *bytes, size_t length)
{
    const sap_entry *entry = sap_dictionary_add(found, 0, bytes, length);
    return sap_entry_number(found, entry);
}

static void recode(sap_code *codes, size_t count, const sap_code *places)
{
    for (size_t i = 0; i < count; i++)
        if (codes[i] != SAP_MISSING)
            codes[i] = places[codes[i]];
}

void sap_code_texts(sap_trial *t, const sap_variable *variable, const char *const *texts, size_t count)
{
    sap_column *column = &t->columns[variable->index];
    sap_dictionary found = {.arena = t->scratch};
    for (size_t i = 0; i < count; i++)
        column->codes[i] =
            sap_is_empty(texts[i]) ? SAP_MISSING : number_of(&found, texts[i], strlen(texts[i]));

    const char **names = SAP_NEW(t->arena, const char *, found.entries.count);
    for (size_t i = 0; i < found.entries.count; i++)
        names[i] = sap_copy_bytes(t->arena, found.entries.items[i].bytes, found.entries.items[i].length);
    bool keeps_control = false;
    recode(column->codes, count,
           sap_sort_levels_of(t->scratch, variable, names, found.entries.count, &keeps_control));
    column->levels = (sap_strings){found.entries.count, names};
    if (keeps_control)
        sap_warn_of_order(t, variable, column->levels, true);
}

typedef struct {
    double value;
    size_t place;
} placed_number;

static int by_value(const void *a, const void *b)
{
    const double x = ((const placed_number *)a)->value, y = ((const placed_number *)b)->value;
    const size_t i = ((const placed_number *)a)->place, j = ((const placed_number *)b)->place;
    return x != y ? (x > y) - (x < y) : (i > j) - (i < j);
}

/* Numbers that the language holds equal, such as 0.3 and 0.1 + 0.2, are one level, with the shortest name. */
void sap_code_numbers(sap_trial *t, sap_column *column, const double *numbers, size_t count)
{
    sap_dictionary found = {.arena = t->scratch};
    for (size_t i = 0; i < count; i++)
        column->codes[i] =
            isnan(numbers[i]) ? SAP_MISSING : number_of(&found, (const char *)&numbers[i], sizeof *numbers);

    placed_number *sorted = SAP_NEW(t->scratch, placed_number, found.entries.count);
    for (size_t i = 0; i < found.entries.count; i++) {
        memcpy(&sorted[i].value, found.entries.items[i].bytes, sizeof(double));
        sorted[i].place = i;
    }
    qsort(sorted, found.entries.count, sizeof *sorted, by_value);

    const char **names = SAP_NEW(t->arena, const char *, found.entries.count);
    sap_code *places = SAP_NEW(t->scratch, sap_code, found.entries.count);
    size_t levels = 0;
    for (size_t i = 0; i < found.entries.count; i++) {
        const char *name = sap_number_name(t->arena, sorted[i].value);
        if (i == 0 || !sap_nearly_equal(sorted[i - 1].value, sorted[i].value))
            names[levels++] = name;
        else if (strlen(name) < strlen(names[levels - 1]))
            names[levels - 1] = name;
        places[sorted[i].place] = (sap_code)levels - 1;
    }
    recode(column->codes, count, places);
    column->levels = (sap_strings){levels, names};
}

/* ---- Levels in the order of another column ---- */

static const char *value_words(const sap_trial *t, const sap_variable *variable, double value)
{
    if (sap_has_levels(variable->type))
        return sap_levels(t, variable->index).items[(size_t)value];
    return variable->type == SAP_NUMBER
               ? sap_shortest(t->arena, value)
               : sap_quantity_text(t->arena, value, variable->type, 0, SAP_TIES_HALF_UP);
}

/* Levels without a value come last. Those that tie keep their order. */
void sap_order_levels_by_column(sap_trial *t, const sap_variable *variable, sap_log *log)
{
    const sap_variable *key = variable->field ? variable->field->ordered_by : NULL;
    sap_column *column = &t->columns[variable->index];
    /* Either may be absent from a faulty file. */
    if (!key || !column->codes ||
        (sap_has_levels(key->type) ? !t->columns[key->index].codes : !t->columns[key->index].numbers))
        return;
    const size_t count = column->levels.count, rows = t->tables[variable->dataset->index].row_count;
    placed_number *sorted = SAP_NEW(t->arena, placed_number, count);
    bool *is_reported = SAP_NEW(t->arena, bool, count);
    for (size_t i = 0; i < count; i++)
        sorted[i] = (placed_number){INFINITY, i};
    const sap_sorting file = {.trial = t, .dataset = variable->dataset};
    for (size_t row = 0; row < rows; row++) {
        const sap_code code = column->codes[row];
        const double value = sap_sorting_value(&file, key, row);
        if (code == SAP_MISSING || isnan(value) || is_reported[code])
            continue;
        is_reported[code] = isfinite(sorted[code].value) && !sap_nearly_equal(sorted[code].value, value);
        if (is_reported[code])
            sap_log_error(
                log, SAP_EXIT_DATA, variable->dataset->file->name, 0,
                "column `%s`: %s has both %s and %s in `%s`, which is to order the levels; correct the "
                "data, or list the levels",
                variable->heading.name, sap_shown(t->arena, sap_slice_of(column->levels.items[code])),
                value_words(t, key, sorted[code].value), value_words(t, key, value), key->heading.name);
        sorted[code].value = value;
    }
    qsort(sorted, count, sizeof *sorted, by_value);
    const char **names = SAP_NEW(t->arena, const char *, count);
    sap_code *places = SAP_NEW(t->arena, sap_code, count);
    for (size_t i = 0; i < count; i++) {
        names[i] = column->levels.items[sorted[i].place];
        places[sorted[i].place] = (sap_code)i;
    }
    recode(column->codes, rows, places);
    column->levels.items = names;
}
