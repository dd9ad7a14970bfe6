#include "data/make.h"

#include "base/log.h"
#include "data/columns.h"
#include "data/evaluate.h"
#include "data/notices.h"
#include "data/reshape.h"
#include "data/sorting.h"

void sap_make_subjects(sap_trial *t, const sap_dataset *dataset)
{
    size_t *first_row = SAP_NEW(t->arena, size_t, t->subjects.count + 1);
    for (size_t i = 0; i <= t->subjects.count; i++)
        first_row[i] = i;
    t->tables[dataset->index] = (sap_table){.row_count = t->subjects.count, .first_row = first_row};
}

/* Whether each of the parent's rows is kept and meets the dataset's condition. */
static const bool *meets_condition(sap_trial *t, sap_arena *arena, const sap_dataset *dataset)
{
    bool *holds = SAP_NEW(arena, bool, t->tables[dataset->parent->index].row_count);
    sap_evaluate(t,
                 &(sap_evaluation){.heading = &dataset->heading,
                                   .dataset = dataset->parent,
                                   .condition = dataset->condition,
                                   .holds = holds},
                 1);
    return holds;
}

static void make_filtered(sap_trial *t, const sap_dataset *dataset)
{
    const sap_table *parent = &t->tables[dataset->parent->index];
    const bool *kept = meets_condition(t, t->arena, dataset);
    t->tables[dataset->index] =
        (sap_table){.row_count = parent->row_count, .first_row = parent->first_row, .kept = kept};
}

/* ---- distinct ---- */

static void require_one_row_each(sap_trial *t, const sap_dataset *dataset)
{
    sap_roll none = {0}, several = {0};
    SAP_EACH_SUBJECT(subject, t) {
        const sap_rows rows = sap_rows_of(t, dataset->index, subject);
        if (rows.end - rows.begin != 1)
            sap_roll_add(rows.end == rows.begin ? &none : &several, subject);
    }
    if (!none.rows && !several.rows)
        return;

    const sap_heading *at = &dataset->heading;
    sap_text names = {.arena = t->scratch};
    for (size_t i = 0; i < dataset->sources.count; i++)
        sap_text_printf(&names, "%s`%s`", sap_separator(i, dataset->sources.count, " or "),
                        dataset->sources.items[i]->heading.name);
    if (several.rows)
        sap_log_error(t->log, SAP_EXIT_DATA, at->file, (size_t)at->line,
                      "`%s` needs one row a subject, but %s varies within %s; correct the data, or derive "
                      "the variable with `first`",
                      at->name, sap_text_string(&names), sap_roll_names(&several, t));
    if (none.rows)
        sap_log_error(t->log, SAP_EXIT_DATA, at->file, (size_t)at->line,
                      "`%s` needs one row a subject, but every row of %s lacks %s; correct the data, or "
                      "derive the variable with `first`",
                      at->name, sap_roll_names(&none, t), sap_text_string(&names));
}

/* A subject's rows are in order of their values. */
static void make_distinct(sap_trial *t, const sap_dataset *dataset)
{
    const sap_dataset *parent = dataset->parent;
    const size_t owners = sap_owner_count(t, parent);
    size_t *first_row = SAP_NEW(t->arena, size_t, owners + 1);
    uint32_t *rows = SAP_NEW(t->scratch, uint32_t, t->tables[parent->index].row_count);
    for (size_t subject = 0; subject < owners; subject++)
        first_row[subject + 1] =
            first_row[subject] + sap_sort_rows(&(sap_sorting){t, parent, dataset->sources, subject}, true,
                                               rows + first_row[subject]);
    const size_t count = first_row[owners];
    t->tables[dataset->index] =
        (sap_table){.row_count = count, .first_row = dataset->has_subjects ? first_row : NULL};

    uint32_t *from = SAP_NEW(t->scratch, uint32_t, count);
    for (size_t i = 0; i < dataset->sources.count; i++) {
        const sap_variable *source = dataset->sources.items[i];
        for (size_t subject = 0; subject < owners; subject++)
            for (size_t row = first_row[subject]; row < first_row[subject + 1]; row++)
                from[row] = (uint32_t)sap_row_for(source, parent, subject, rows[row]);
        sap_gather_column(t, dataset->built.items[i], source, from, count);
    }
    if (dataset == t->plan->subjects)
        require_one_row_each(t, dataset);
}

/* ---- episodes ---- */

typedef struct {
    double start, end, rows;
} episode;

typedef struct {
    sap_arena *arena;
    const bool *holds;
    double gap;
    SAP_VECTOR(episode) found;
    sap_roll untimed;
    sap_notices notices;
} episode_search;

static bool too_far(double earlier, double later, double gap)
{
    return later > earlier + gap && !sap_nearly_equal(later, earlier + gap);
}

static void find_episodes(episode_search *search, const sap_sorting *sorting, uint32_t *rows)
{
    const size_t count = sap_sort_rows(sorting, false, rows);
    double before = NAN;
    for (size_t i = 0; i < count; i++) {
        const double time = sap_sorting_value(sorting, sorting->keys.items[0], rows[i]);
        const bool holds = search->holds[rows[i]], held = i > 0 && search->holds[rows[i - 1]];
        if (holds != held && sap_nearly_equal(before, time))
            sap_notices_add(&search->notices, SAP_NOTICE_TIE, sorting->subject);
        if (holds && (!held || too_far(before, time, search->gap)))
            SAP_PUSH(search->arena, search->found, (episode){.start = time});
        if (holds) {
            search->found.items[search->found.count - 1].end = time;
            search->found.items[search->found.count - 1].rows++;
        }
        before = time;
    }

    const sap_rows all = sap_rows_of(sorting->trial, sorting->dataset->index, sorting->subject);
    if (count < all.end - all.begin)
        SAP_EACH_ROW(row, all)
            if (isnan(sap_sorting_value(sorting, sorting->keys.items[0], row)))
                sap_roll_add(&search->untimed, sorting->subject);
}

static void warn_of_untimed(const sap_trial *t, const sap_dataset *dataset, const sap_roll *untimed)
{
    if (untimed->rows)
        sap_log_warning(
            t->log, SAP_PLACE_OF(dataset), "`%s` passes over %zu row%s without `%s`%s", dataset->heading.name,
            untimed->rows, sap_plural(untimed->rows), dataset->sources.items[0]->heading.name,
            dataset->has_subjects ? sap_format(t->arena, " (%s)", sap_roll_names(untimed, t)) : "");
}

static void make_episodes(sap_trial *t, const sap_dataset *dataset)
{
    const sap_dataset *parent = dataset->parent;
    const size_t owners = sap_owner_count(t, parent);
    size_t *first_row = SAP_NEW(t->arena, size_t, owners + 1);
    uint32_t *rows = sap_room_for_rows(t, parent);
    episode_search search = {
        .arena = t->scratch, .holds = meets_condition(t, t->scratch, dataset), .gap = dataset->gap};
    for (size_t subject = 0; subject < owners; subject++) {
        find_episodes(&search, &(sap_sorting){t, parent, dataset->sources, subject}, rows);
        first_row[subject + 1] = search.found.count;
    }
    sap_notices_warn(&search.notices, t, &dataset->heading, parent);
    warn_of_untimed(t, dataset, &search.untimed);

    const size_t count = search.found.count;
    t->tables[dataset->index] =
        (sap_table){.row_count = count, .first_row = dataset->has_subjects ? first_row : NULL};
    sap_column *start = sap_new_column(t, dataset->built.items[0], count);
    sap_column *end = sap_new_column(t, dataset->built.items[1], count);
    sap_column *length = sap_new_column(t, dataset->built.items[2], count);
    for (size_t i = 0; i < count; i++) {
        start->numbers[i] = search.found.items[i].start;
        end->numbers[i] = search.found.items[i].end;
        length->numbers[i] = search.found.items[i].rows;
    }
}

void sap_make_dataset(sap_trial *t, const sap_dataset *dataset)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    switch (dataset->kind) {
    case SAP_DATASET_READ:
        break;
    case SAP_DATASET_SUBJECTS:
        sap_make_subjects(t, dataset);
        break;
    case SAP_DATASET_WHERE:
        make_filtered(t, dataset);
        break;
    case SAP_DATASET_EXPAND:
        sap_make_expanded(t, dataset);
        break;
    case SAP_DATASET_STACK:
        sap_make_stacked(t, dataset);
        break;
    case SAP_DATASET_COMPLETE:
        sap_make_completed(t, dataset);
        break;
    case SAP_DATASET_DISTINCT:
        make_distinct(t, dataset);
        break;
    case SAP_DATASET_EPISODES:
        make_episodes(t, dataset);
        break;
    case SAP_DATASET_APPEND:
        sap_make_appended(t, dataset);
        break;
    case SAP_DATASET_JOIN:
        sap_make_joined(t, dataset);
        break;
    }
    sap_arena_release(t->scratch, mark);
}
