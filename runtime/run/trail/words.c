/* Values and places as text. */
#include "base/calendar.h"
#include "base/decimal.h"
#include "base/mentions.h"
#include "run/trail/inquiry.h"

#include <stdio.h>

void sap_tell(int depth, const char *format, ...)
{
    sap_arena arena = {0};
    sap_text line = {.arena = &arena};
    va_list values;
    va_start(values, format);
    sap_add_one_line(&line, sap_vformat(&arena, format, values));
    va_end(values);
    printf("%*s%s\n", 2 * depth, "", sap_text_string(&line));
    sap_arena_free(&arena);
}

const char *sap_plan_words(const sap_inquiry *q, const char *text)
{
    return q->t->mask ? sap_without_mentions(q->arena, text, sap_mask_names(q->t->mask)) : text;
}

const char *sap_plan_place(const sap_inquiry *q, const sap_heading *heading)
{
    return sap_format(q->arena, "%s:%d", heading->file, heading->line);
}

const char *sap_seen_text(sap_arena *arena, sap_type type, sap_strings levels, sap_seen value)
{
    if (value.text)
        return sap_format(arena, "\"%s\"", value.text);
    if (sap_has_levels(type) ? value.code == SAP_MISSING : isnan(value.number))
        return "missing";
    if (type == SAP_YESNO)
        return value.code == SAP_YES ? "Yes" : "No";
    if (sap_has_levels(type))
        return (size_t)value.code < levels.count ? levels.items[value.code]
                                                 : sap_format(arena, "level %d", value.code + 1);
    switch (type) {
    case SAP_NUMBER:
        return sap_shortest(arena, value.number);
    case SAP_DURATION:
        return sap_format(arena, "%s days", sap_shortest(arena, value.number / SAP_DAY));
    case SAP_TIME_TO_EVENT:
        return sap_format(arena, "%s (%s)", sap_shortest(arena, value.number),
                          value.code == SAP_YES ? "event" : "censored");
    default:
        return sap_moment_text(arena, value.number, type);
    }
}

sap_seen sap_seen_at(const double *numbers, const sap_code *codes, size_t row)
{
    return (sap_seen){numbers ? numbers[row] : NAN, codes ? codes[row] : SAP_MISSING, NULL};
}

const char *sap_cell_text(const sap_inquiry *q, const sap_variable *variable, size_t row)
{
    if (sap_is_secret(q, variable))
        return "withheld";
    if (variable->origin == SAP_ORIGIN_SUBJECT)
        return q->t->subjects.items[sap_subject_of_row(q->t, variable->dataset, row)];
    const sap_column *column = &q->t->columns[variable->index];
    return sap_seen_text(q->arena, variable->type, column->levels,
                         sap_seen_at(column->numbers, column->codes, row));
}

size_t sap_subject_of_row(const sap_trial *t, const sap_dataset *dataset, size_t row)
{
    const size_t *first_row = t->tables[dataset->index].first_row;
    size_t low = 0, high = first_row ? t->subjects.count : 0;
    while (low + 1 < high) {
        const size_t middle = low + (high - low) / 2;
        *(first_row[middle] <= row ? &low : &high) = middle;
    }
    return low;
}

const char *sap_row_source(const sap_inquiry *q, const sap_dataset *dataset, size_t row)
{
    const sap_table *table = &q->t->tables[dataset->index];
    const char *name = dataset->heading.name;
    if (q->t->mask)
        return name;
    if (table->line)
        return sap_format(q->arena, "%s:%u", table->file, table->line[row]);
    if (dataset->kind == SAP_DATASET_WHERE)
        return sap_row_source(q, dataset->parent, row);
    if (table->part)
        return sap_row_source(q, dataset->parts.items[table->part[row]], table->parent_row[row]);
    if (table->partner_row)
        return sap_format(q->arena, "%s with %s", sap_row_source(q, dataset->parent, table->parent_row[row]),
                          sap_row_source(q, dataset->parts.items[1], table->partner_row[row]));
    if (table->parent_row && table->parent_row[row] != SAP_NO_ROW)
        return sap_row_source(q, dataset->parent, table->parent_row[row]);
    if (dataset->kind == SAP_DATASET_COMPLETE)
        return sap_format(q->arena, "added to %s", name);
    const sap_rows own = sap_rows_of(q->t, dataset->index, sap_subject_of_row(q->t, dataset, row));
    return sap_format(q->arena, "row %zu of %s", row - own.begin + 1, name);
}
