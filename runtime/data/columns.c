#include "data/columns.h"

#include "base/decimal.h"
#include "data/levels.h"
#include "data/read/dictionary.h"
#include "sap/text.h"

#include <stdlib.h>
#include <string.h>

static sap_strings planned_levels(const sap_trial *t, const sap_variable *variable)
{
    static const char *const yes_no[] = {"No", "Yes"};
    if (variable->type == SAP_YESNO || variable->type == SAP_TIME_TO_EVENT)
        return (sap_strings){SAP_COUNT(yes_no), yes_no};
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
    return column;
}

sap_column *sap_gather_column(sap_trial *t, const sap_variable *variable, const sap_variable *source,
                              const uint32_t *from, size_t count)
{
    const sap_column *old = &t->columns[source->index];
    sap_column *column = sap_new_column(t, variable, count);
    column->levels = old->levels;
    for (size_t i = 0; column->numbers && i < count; i++)
        column->numbers[i] = from[i] == SAP_NO_ROW ? NAN : old->numbers[from[i]];
    for (size_t i = 0; column->codes && i < count; i++)
        column->codes[i] = from[i] == SAP_NO_ROW ? SAP_MISSING : old->codes[from[i]];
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
    return (x > y) - (x < y);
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
        const char *name = sap_shortest(t->arena, sorted[i].value + 0.0); /* never -0 */
        if (i == 0 || !sap_nearly_equal(sorted[i - 1].value, sorted[i].value))
            names[levels++] = name;
        else if (strlen(name) < strlen(names[levels - 1]))
            names[levels - 1] = name;
        places[sorted[i].place] = (sap_code)levels - 1;
    }
    recode(column->codes, count, places);
    column->levels = (sap_strings){levels, names};
}
