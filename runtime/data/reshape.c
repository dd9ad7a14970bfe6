#include "data/reshape.h"

#include "base/log.h"
#include "data/columns.h"
#include "data/evaluate.h"
#include "data/levels.h"
#include "data/read/categories.h"
#include "data/sorting.h"
#include "sap/expression.h"

#include <string.h>

bool sap_rows_fit(sap_trial *t, const sap_dataset *dataset, double rows)
{
    if (rows >= SAP_NO_ROW)
        sap_log_error(t->log, SAP_EXIT_DATA, SAP_PLACE_OF(dataset),
                      "`%s` would have %.0f rows, and the limit is %u", dataset->heading.name, rows,
                      SAP_NO_ROW - 1);
    return rows < SAP_NO_ROW;
}

size_t sap_kept_count(const sap_trial *t, const sap_dataset *dataset)
{
    const sap_rows rows = sap_all_rows(t, dataset->index);
    size_t count = 0;
    SAP_EACH_ROW(row, rows)
        count++;
    return count;
}

/* Makes the table in which each kept row of the parent stands `times` times. */
static const sap_table *repeat_rows(sap_trial *t, const sap_dataset *dataset, double times)
{
    const sap_dataset *parent = dataset->parent;
    const double count = (double)sap_kept_count(t, parent) * times;
    if (!sap_rows_fit(t, dataset, count))
        return NULL;
    const size_t owners = sap_owner_count(t, parent);
    size_t *first_row = SAP_NEW(t->arena, size_t, owners + 1), next = 0;
    uint32_t *parent_row = SAP_NEW(t->arena, uint32_t, (size_t)count);
    for (size_t subject = 0; subject < owners; subject++) {
        const sap_rows rows = sap_rows_of(t, parent->index, subject);
        SAP_EACH_ROW(row, rows)
            for (size_t i = 0; i < (size_t)times; i++)
                parent_row[next++] = (uint32_t)row;
        first_row[subject + 1] = next;
    }
    t->tables[dataset->index] = (sap_table){
        .row_count = next, .first_row = dataset->has_subjects ? first_row : NULL, .parent_row = parent_row};
    return &t->tables[dataset->index];
}

static double combination_count(const sap_dataset *dataset)
{
    double count = 1;
    SAP_EACH(spread, dataset->spreads)
        count *= (double)(spread->names.count ? spread->names.count : spread->values.count);
    return count;
}

static void set_cell(sap_column *column, size_t row, double value)
{
    if (column->codes)
        column->codes[row] = isnan(value) ? SAP_MISSING : (sap_code)value;
    else
        column->numbers[row] = value;
}

void sap_make_expanded(sap_trial *t, const sap_dataset *dataset)
{
    const sap_table *table = repeat_rows(t, dataset, combination_count(dataset));
    if (!table)
        return;
    size_t stride = 1;
    for (size_t i = dataset->spreads.count; i-- > 0;) {
        const sap_spread *spread = &dataset->spreads.items[i];
        sap_column *column = sap_new_column(t, spread->variable, table->row_count);
        for (size_t row = 0; row < table->row_count; row++)
            set_cell(column, row, spread->values.items[row / stride % spread->values.count]);
        stride *= spread->values.count;
    }
}

void sap_make_stacked(sap_trial *t, const sap_dataset *dataset)
{
    const sap_variables sources = dataset->sources;
    const sap_table *table = repeat_rows(t, dataset, (double)sources.count);
    if (!table)
        return;
    sap_column *name = sap_new_column(t, dataset->built.items[0], table->row_count);
    sap_column *value = sap_new_column(t, dataset->built.items[1], table->row_count);
    /* Where the data decide the levels, each source has its own, and they meet by name. */
    const sap_variable *stacked = dataset->built.items[1];
    const bool by_name = sap_data_decide_levels(stacked) && !stacked->levels_from;
    const char **texts = by_name ? SAP_NEW(t->scratch, const char *, table->row_count) : NULL;
    value->levels = t->columns[sources.items[0]->index].levels;
    for (size_t subject = 0; subject < sap_owner_count(t, dataset); subject++) {
        const sap_rows rows = sap_rows_of(t, dataset->index, subject);
        SAP_EACH_ROW(row, rows) {
            const sap_variable *source = sources.items[row % sources.count];
            const size_t from = sap_row_for(source, dataset->parent, subject, table->parent_row[row]);
            name->codes[row] = (sap_code)(row % sources.count);
            if (value->numbers)
                value->numbers[row] = sap_number(t, source->index, from);
            if (value->codes)
                value->codes[row] = sap_level(t, source->index, from);
            if (value->entries)
                value->entries[row] = sap_event_time_at(t, source->index, from).entry;
            if (by_name)
                texts[row] = sap_text_of(sap_level(t, source->index, from), sap_levels(t, source->index));
        }
    }
    if (by_name)
        sap_code_texts(t, stacked, texts, table->row_count);
}

/* ---- complete ---- */

/* One completing variable. `values` are numbers or codes in `levels`, which begin with the source's. */
typedef struct {
    sap_numbers values;
    sap_strings levels;
    size_t stride; /* between its values in the list of combinations */
} axis;

/* A value that nobody has in the data is still a level: every subject missed that visit. */
static axis axis_of_names(sap_trial *t, sap_strings found, sap_strings names)
{
    const char **levels = SAP_NEW(t->arena, const char *, found.count + names.count);
    double *codes = SAP_NEW(t->scratch, double, names.count);
    size_t count = 0;
    SAP_EACH(level, found)
        levels[count++] = *level;
    for (size_t i = 0; i < names.count; i++) {
        size_t code = 0;
        while (code < count && !sap_same(levels[code], names.items[i]))
            code++;
        if (code == count)
            levels[count++] = names.items[i];
        codes[i] = (double)code;
    }
    return (axis){.values = {names.count, codes}, .levels = {count, levels}};
}

static const axis *axes_of(sap_trial *t, const sap_dataset *dataset)
{
    axis *axes = SAP_NEW(t->scratch, axis, dataset->spreads.count);
    size_t stride = 1;
    for (size_t i = dataset->spreads.count; i-- > 0;) {
        const sap_spread *spread = &dataset->spreads.items[i];
        const sap_strings levels = t->columns[spread->source->index].levels;
        axes[i] = spread->names.count ? axis_of_names(t, levels, spread->names)
                                      : (axis){.values = spread->values, .levels = levels};
        axes[i].stride = stride;
        stride *= axes[i].values.count;
    }
    return axes;
}

/* Marks the combination that the parent's row has, if it is one of those listed. */
static void mark_present(const sap_sorting *parent, const sap_dataset *dataset, const axis *axes, size_t row,
                         bool *present)
{
    size_t combination = 0;
    for (size_t i = 0; i < dataset->spreads.count; i++) {
        const double value = sap_sorting_value(parent, dataset->spreads.items[i].source, row);
        size_t place = 0;
        while (place < axes[i].values.count && !sap_nearly_equal(value, axes[i].values.items[place]))
            place++;
        if (place == axes[i].values.count)
            return;
        combination += place * axes[i].stride;
    }
    present[combination] = true;
}

/* Sorts in the levels that `complete` added, unless the codes or the order are another's. */
static void place_new_levels(sap_trial *t, const sap_spread *spread, size_t row_count)
{
    sap_column *column = &t->columns[spread->variable->index];
    const size_t found = t->columns[spread->source->index].levels.count;
    if (column->levels.count == found || spread->variable->levels_from)
        return;
    const char **names = SAP_COPY(t->arena, const char *, column->levels.items, column->levels.count);
    bool keeps_control = false;
    const sap_code *places =
        sap_sort_levels_of(t->scratch, spread->variable, names, column->levels.count, &keeps_control);
    for (size_t i = 1; i < found; i++)
        if (places[i] < places[i - 1])
            return;
    column->levels.items = names;
    for (size_t row = 0; row < row_count; row++)
        if (column->codes[row] != SAP_MISSING)
            column->codes[row] = places[column->codes[row]];
}

static void fill_completing(sap_trial *t, const sap_dataset *dataset, const sap_spread *spread, axis own,
                            const uint32_t *combination)
{
    const sap_table *table = &t->tables[dataset->index];
    sap_column *column = sap_new_column(t, spread->variable, table->row_count);
    column->levels = own.levels;
    for (size_t subject = 0; subject < sap_owner_count(t, dataset); subject++) {
        const sap_sorting parent = {.trial = t, .dataset = dataset->parent, .subject = subject};
        const sap_rows rows = sap_rows_of(t, dataset->index, subject);
        SAP_EACH_ROW(row, rows)
            set_cell(column, row,
                     table->parent_row[row] == SAP_NO_ROW
                         ? own.values.items[combination[row] / own.stride % own.values.count]
                         : sap_sorting_value(&parent, spread->source, table->parent_row[row]));
    }
    place_new_levels(t, spread, table->row_count);
}

/* A subject's added rows follow those that the parent has. */
void sap_make_completed(sap_trial *t, const sap_dataset *dataset)
{
    const size_t owners = sap_owner_count(t, dataset->parent);
    const double most =
        (double)sap_kept_count(t, dataset->parent) + (double)owners * combination_count(dataset);
    if (!sap_rows_fit(t, dataset, most))
        return;
    const size_t combinations = (size_t)combination_count(dataset);
    const axis *axes = axes_of(t, dataset);
    size_t *first_row = SAP_NEW(t->arena, size_t, owners + 1), next = 0;
    uint32_t *parent_row = SAP_NEW(t->arena, uint32_t, (size_t)most);
    uint32_t *combination = SAP_NEW(t->scratch, uint32_t, (size_t)most);
    bool *present = SAP_NEW(t->scratch, bool, combinations);
    for (size_t subject = 0; subject < owners; subject++) {
        const sap_sorting parent = {.trial = t, .dataset = dataset->parent, .subject = subject};
        const sap_rows rows = sap_rows_of(t, dataset->parent->index, subject);
        memset(present, 0, combinations * sizeof *present);
        SAP_EACH_ROW(row, rows) {
            mark_present(&parent, dataset, axes, row, present);
            parent_row[next++] = (uint32_t)row;
        }
        for (size_t i = 0; i < combinations; i++) {
            if (!present[i]) {
                combination[next] = (uint32_t)i;
                parent_row[next++] = SAP_NO_ROW;
            }
        }
        first_row[subject + 1] = next;
    }
    t->tables[dataset->index] = (sap_table){
        .row_count = next, .first_row = dataset->has_subjects ? first_row : NULL, .parent_row = parent_row};
    for (size_t i = 0; i < dataset->spreads.count; i++)
        fill_completing(t, dataset, &dataset->spreads.items[i], axes[i], combination);
}
