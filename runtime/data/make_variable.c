#include "data/make.h"

#include "base/log.h"
#include "data/columns.h"
#include "data/cross.h"
#include "data/evaluate.h"
#include "data/levels.h"
#include "data/notices.h"
#include "data/reshape.h"
#include "data/sorting.h"

static size_t row_count(const sap_trial *t, const sap_variable *variable)
{
    return t->tables[variable->dataset->index].row_count;
}

static void make_subject_ids(sap_trial *t, const sap_variable *variable)
{
    sap_column *column = sap_new_column(t, variable, row_count(t, variable));
    const char **ids = SAP_COPY(t->arena, const char *, t->subjects.items, t->subjects.count);
    const sap_code *places = sap_sort_levels(t->scratch, ids, t->subjects.count);
    column->levels = (sap_strings){t->subjects.count, ids};
    SAP_EACH_SUBJECT(subject, t) {
        const sap_rows rows = sap_rows_of(t, variable->dataset->index, subject);
        for (size_t row = rows.begin; row < rows.end; row++)
            column->codes[row] = places[subject];
    }
}

static sap_evaluation plain_evaluation(sap_trial *t, const sap_variable *variable)
{
    sap_column *column = sap_new_column(t, variable, row_count(t, variable));
    return (sap_evaluation){.heading = &variable->heading,
                            .dataset = variable->dataset,
                            .number = variable->derive_number,
                            .code = variable->derive_code,
                            .event_time = variable->derive_event_time,
                            .numbers = column->numbers,
                            .codes = column->codes,
                            .entries = column->entries,
                            .ascending = &column->ascending};
}

bool sap_derives_with_others(const sap_variable *variable)
{
    return variable->origin == SAP_ORIGIN_DERIVED && !variable->is_population &&
           !variable->derive_level_text && !variable->derive_level_number && !variable->crossed.count;
}

void sap_derive_together(sap_trial *t, sap_variables variables)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    sap_evaluation *evaluations = SAP_NEW(t->scratch, sap_evaluation, variables.count);
    for (size_t i = 0; i < variables.count; i++)
        evaluations[i] = plain_evaluation(t, variables.items[i]);
    sap_evaluate(t, evaluations, variables.count);
    sap_arena_release(t->scratch, mark);
}

static void derive(sap_trial *t, const sap_variable *variable)
{
    const size_t count = row_count(t, variable);
    if (variable->crossed.count) {
        sap_make_crossed(t, variable);
        return;
    }
    if (!variable->derive_level_text && !variable->derive_level_number) {
        sap_derive_together(t, (sap_variables){1, &variable});
        return;
    }
    sap_column *column = sap_new_column(t, variable, count);
    sap_evaluation evaluation = {.heading = &variable->heading, .dataset = variable->dataset};
    if (variable->derive_level_text) {
        evaluation.text = variable->derive_level_text;
        evaluation.texts = SAP_NEW(t->scratch, const char *, count);
        sap_evaluate(t, &evaluation, 1);
        sap_code_texts(t, variable, evaluation.texts, count);
    } else {
        evaluation.number = variable->derive_level_number;
        evaluation.numbers = SAP_NEW(t->scratch, double, count);
        sap_evaluate(t, &evaluation, 1);
        sap_code_numbers(t, column, evaluation.numbers, count);
    }
}

static void inherit(sap_trial *t, const sap_variable *variable)
{
    const sap_variable *source = variable->source;
    const sap_table *table = &t->tables[variable->dataset->index];
    if (variable->dataset->kind == SAP_DATASET_WHERE)
        t->columns[variable->index] = t->columns[source->index];
    else if (source->origin == SAP_ORIGIN_SUBJECT)
        make_subject_ids(t, variable); /* a row that `complete` adds has its subject */
    else
        sap_gather_column(t, variable, source,
                          source->dataset == variable->dataset->parent ? table->parent_row
                                                                       : table->partner_row,
                          table->row_count);
}

static bool differ(const sap_sorting *sorting, const sap_variable *variable, size_t a, size_t b)
{
    const double x = sap_sorting_value(sorting, variable, a), y = sap_sorting_value(sorting, variable, b);
    return !(isnan(x) && isnan(y)) && !sap_nearly_equal(x, y);
}

/* A row that lacks a place in the order precedes none, and has none before it. */
static void find_previous(const sap_sorting *sorting, const sap_variable *variable, uint32_t *rows,
                          uint32_t *from, sap_notices *notices)
{
    const size_t count = sap_sort_rows(sorting, false, rows);
    for (size_t i = 0; variable->looks_ahead && i < count / 2; i++) {
        const uint32_t early = rows[i];
        rows[i] = rows[count - 1 - i];
        rows[count - 1 - i] = early;
    }
    uint32_t before = SAP_NO_ROW;
    for (size_t i = 0; i < count; i++) {
        if (before != SAP_NO_ROW) {
            from[rows[i]] =
                (uint32_t)sap_row_for(variable->source, sorting->dataset, sorting->subject, before);
            if (sorting->keys.count && sap_compare_rows(sorting, before, rows[i]) == 0 &&
                differ(sorting, variable->source, before, rows[i]))
                sap_notices_add(notices, SAP_NOTICE_TIE, sorting->subject);
        }
        if (!variable->among || sap_sorting_value(sorting, variable->among, rows[i]) == SAP_YES)
            before = rows[i];
    }
}

const uint32_t *sap_neighbouring_rows(sap_trial *t, const sap_variable *variable)
{
    const size_t count = row_count(t, variable);
    uint32_t *from = SAP_NEW(t->scratch, uint32_t, count);
    for (size_t row = 0; row < count; row++)
        from[row] = SAP_NO_ROW;

    uint32_t *rows = sap_room_for_rows(t, variable->dataset);
    sap_notices notices = {0};
    for (size_t subject = 0; subject < sap_owner_count(t, variable->dataset); subject++)
        find_previous(&(sap_sorting){t, variable->dataset, variable->order, subject}, variable, rows, from,
                      &notices);
    sap_notices_warn(&notices, t, &variable->heading, variable->dataset);
    return from;
}

static void warn_of_unknown_members(const sap_trial *t, const sap_variable *population)
{
    sap_roll unknown = {0};
    SAP_EACH_SUBJECT(subject, t)
        if (sap_level(t, population->index, subject) == SAP_MISSING)
            sap_roll_add(&unknown, subject);
    if (unknown.rows)
        sap_log_warning(t->log, SAP_PLACE_OF(population),
                        "population `%s` leaves out %zu subject%s for whom its condition is missing (%s)",
                        population->heading.name, unknown.rows, sap_plural(unknown.rows),
                        sap_roll_names(&unknown, t));
}

void sap_make_variable(sap_trial *t, const sap_variable *variable)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    switch (variable->origin) {
    case SAP_ORIGIN_READ:
    case SAP_ORIGIN_BUILT:
        break;
    case SAP_ORIGIN_SUBJECT:
        make_subject_ids(t, variable);
        break;
    case SAP_ORIGIN_DERIVED:
        derive(t, variable);
        break;
    case SAP_ORIGIN_INHERITED:
        inherit(t, variable);
        break;
    case SAP_ORIGIN_PREVIOUS:
        sap_gather_column(t, variable, variable->source, sap_neighbouring_rows(t, variable),
                          row_count(t, variable));
        break;
    case SAP_ORIGIN_APPENDED:
        sap_append_columns(t, variable);
        break;
    }
    if (variable->is_population)
        warn_of_unknown_members(t, variable);
    sap_arena_release(t->scratch, mark);
}
