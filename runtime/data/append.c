/* append(a, b, ...): a subject has the rows of each part in turn. */
#include "data/reshape.h"

#include "data/columns.h"
#include "data/evaluate.h"
#include "data/united_levels.h"
#include "sap/expression.h"

void sap_make_appended(sap_trial *t, const sap_dataset *dataset)
{
    size_t count = 0, next = 0;
    SAP_EACH(each, dataset->parts)
        count += sap_kept_count(t, *each);
    if (!sap_rows_fit(t, dataset, (double)count))
        return;
    const size_t owners = sap_owner_count(t, dataset->parent);
    size_t *first_row = SAP_NEW(t->arena, size_t, owners + 1);
    uint32_t *parent_row = SAP_NEW(t->arena, uint32_t, count), *part = SAP_NEW(t->arena, uint32_t, count);
    for (size_t subject = 0; subject < owners; subject++) {
        for (size_t i = 0; i < dataset->parts.count; i++) {
            const sap_rows rows = sap_rows_of(t, dataset->parts.items[i]->index, subject);
            SAP_EACH_ROW(row, rows) {
                part[next] = (uint32_t)i;
                parent_row[next++] = (uint32_t)row;
            }
        }
        first_row[subject + 1] = next;
    }
    t->tables[dataset->index] = (sap_table){.row_count = count,
                                            .first_row = dataset->has_subjects ? first_row : NULL,
                                            .parent_row = parent_row,
                                            .part = part};
}

/* Texts and partial dates have no order of their own to keep, so they are sorted afresh. */
static void sort_afresh(sap_trial *t, const sap_variable *variable, const sap_column *column, size_t count)
{
    const char **texts = SAP_NEW(t->scratch, const char *, count);
    for (size_t row = 0; row < count; row++)
        texts[row] = sap_text_of(column->codes[row], column->levels);
    sap_code_texts(t, variable, texts, count);
}

void sap_append_columns(sap_trial *t, const sap_variable *variable)
{
    const sap_table *table = &t->tables[variable->dataset->index];
    sap_column *column = sap_new_column(t, variable, table->row_count);
    const sap_code *const *recoded = column->codes ? sap_unite_levels(t, variable, column) : NULL;
    for (size_t row = 0; row < table->row_count; row++) {
        const size_t part = table->part[row], source = variable->parts.items[part]->index;
        if (column->numbers)
            column->numbers[row] = sap_number(t, source, table->parent_row[row]);
        if (column->entries)
            column->entries[row] = sap_event_time_at(t, source, table->parent_row[row]).entry;
        if (recoded) {
            const sap_code code = sap_level(t, source, table->parent_row[row]);
            column->codes[row] = code == SAP_MISSING ? SAP_MISSING : recoded[part][code];
        }
    }
    if (recoded && (variable->type == SAP_TEXT || variable->type == SAP_PARTIAL_DATE))
        sort_afresh(t, variable, column, table->row_count);
}
