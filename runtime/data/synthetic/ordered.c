#include "data/synthetic/ordered.h"

#include "data/columns.h"
#include "data/sorting.h"
#include "data/synthetic/simulate.h"
#include "sap/text.h"

static bool is_planned(const sap_variable *column)
{
    SAP_EACH(key, column->dataset->file->key)
        if (*key == column)
            return true;
    return sap_draw_of(column) != NULL;
}

/* Each level takes the value of its first row. */
static void value_levels(sap_trial *t, const sap_variable *variable, const sap_variable *order, size_t rows)
{
    const sap_column *levels = &t->columns[variable->index];
    sap_column *values = &t->columns[order->index];
    size_t *after_first = SAP_NEW(t->scratch, size_t, levels->levels.count);
    for (size_t row = 0; row < rows; row++) {
        if (levels->codes[row] == SAP_MISSING)
            continue;
        size_t *after = &after_first[levels->codes[row]];
        *after = *after ? *after : row + 1;
        if (values->numbers)
            values->numbers[row] = values->numbers[*after - 1];
        else
            values->codes[row] = values->codes[*after - 1];
    }
    values->ascending = false;
    values->ordered_in = NULL;
}

/* Each value takes a level: those that were drawn, and then as many more as are needed. */
static void name_values(sap_trial *t, const sap_variable *variable, const sap_variable *order, size_t rows)
{
    const sap_sorting file = {.trial = t, .dataset = variable->dataset};
    double *values = SAP_NEW(t->scratch, double, rows);
    for (size_t row = 0; row < rows; row++)
        values[row] = sap_sorting_value(&file, order, row);
    sap_column ranks = {.codes = SAP_NEW(t->scratch, sap_code, rows)};
    sap_code_numbers(t, &ranks, values, rows);
    const sap_strings drawn = t->columns[variable->index].levels;
    const char **texts = SAP_NEW(t->scratch, const char *, rows);
    for (size_t row = 0; row < rows; row++) {
        const sap_code rank = ranks.codes[row];
        texts[row] = rank < (sap_code)drawn.count ? sap_text_of(rank, drawn)
                                                  : sap_format(t->scratch, "Level %d", rank + 1);
    }
    sap_code_texts(t, variable, texts, rows);
}

/* Where another category has the same order, the values must stay as that one left them. */
static bool serves_earlier(const sap_variable *variable, const sap_variable *order)
{
    SAP_EACH(column, variable->dataset->file->columns)
        if ((*column)->field->ordered_by == order && (*column)->index < variable->index)
            return true;
    return false;
}

void sap_match_levels_to_order(sap_trial *t, const sap_variable *variable)
{
    const sap_variable *order = variable->field->ordered_by;
    const size_t rows = t->tables[variable->dataset->index].row_count;
    if (!is_planned(order) && (is_planned(variable) || !serves_earlier(variable, order)))
        value_levels(t, variable, order, rows);
    else if (!sap_draw_of(variable))
        name_values(t, variable, order, rows);
}
