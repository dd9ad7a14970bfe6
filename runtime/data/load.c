/* Each file is read in its own order. Once the subjects are known, its rows are grouped by subject, its
 * columns are handed to the trial, and its key is checked. */
#include "data/load.h"

#include "base/files.h"
#include "data/columns.h"
#include "data/levels.h"
#include "data/make.h"
#include "data/read/categories.h"
#include "data/read/subjects.h"

enum { MOST_LEVELS_COMPARED = 10000 };

static void regroup(sap_reading *r, const sap_placement *placement, sap_shelf *values, size_t size)
{
    const sap_mark mark = sap_arena_mark(&r->arena);
    size_t *next = SAP_COPY(&r->arena, size_t, placement->first_row, placement->group_count);
    sap_shelf grouped = {0};
    sap_shelf_resize(&grouped, 0, placement->first_row[placement->group_count], size);
    for (size_t i = 0; values->items && i < r->run_count; i++) {
        const sap_code group = sap_group_of_run(r, placement, i);
        if (group == SAP_MISSING)
            continue;
        const size_t rows = sap_run_length(r, i);
        memcpy((char *)grouped.items + next[group] * size,
               (const char *)values->items + sap_run_at(r, i)->row * size, rows * size);
        next[group] += rows;
    }
    sap_arena_free(&values->arena);
    *values = grouped;
    sap_arena_release(&r->arena, mark);
}

/* The levels that the kept rows have, in the order of their stored codes. Renumbers the rows to match. */
static sap_strings order_levels(sap_trial *t, sap_reading *r, const sap_target *target, size_t rows)
{
    sap_code *codes = target->values.items;
    const size_t found = target->levels.entries.count;
    bool *used = SAP_NEW(&r->arena, bool, found);
    for (size_t row = 0; row < rows; row++)
        if (codes[row] != SAP_MISSING)
            used[codes[row]] = true;
    const char **stored = SAP_NEW(&r->arena, const char *, found);
    size_t count = 0;
    for (size_t i = 0; i < found; i++)
        if (used[i])
            stored[count++] = target->stored.items[i];
    bool keeps_control = false;
    const sap_code *places = sap_sort_levels_of(&r->arena, target->variable, stored, count, &keeps_control);
    const char **names = SAP_NEW(t->arena, const char *, count);
    sap_entry *levels = target->levels.entries.items;
    for (size_t i = 0; i < found; i++)
        if (used[i]) {
            levels[i].value = *places++;
            names[levels[i].value] = sap_copy_bytes(t->arena, levels[i].bytes, levels[i].length);
        }
    for (size_t row = 0; row < rows; row++)
        if (codes[row] != SAP_MISSING)
            codes[row] = levels[codes[row]].value;
    if (!target->field->ordered_by && (keeps_control || (count && sap_same(stored[0], names[0]))))
        sap_warn_of_order(t, target->variable, (sap_strings){count, names}, keeps_control);
    return (sap_strings){count, names};
}

static void warn_of_twins(sap_reading *r, const sap_target *target, sap_strings levels)
{
    sap_dictionary folded = {.arena = &r->arena};
    for (size_t i = 0; i < levels.count && levels.count <= MOST_LEVELS_COMPARED; i++) {
        const char *key = sap_loosely(&r->arena, levels.items[i]);
        sap_entry *twin = sap_dictionary_add(&folded, 0, key, strlen(key));
        if (twin->value != SAP_UNSET) {
            sap_log_warning(
                &r->log, r->file->name, 0,
                "column `%s`: %s and %s are different levels; to make them one, declare the levels",
                target->name, sap_shown(&r->arena, sap_slice_of(levels.items[twin->value])),
                sap_shown(&r->arena, sap_slice_of(levels.items[i])));
            return;
        }
        twin->value = (sap_code)i;
    }
}

/* Whether a key's numbers rise throughout each group, as a sensor's times do, judged without reading them
 * again. */
static bool is_known_to_rise(const sap_placement *placement, const sap_target *target)
{
    if (!placement->in_place || target->missing || !target->rises)
        return false;
    const double *numbers = target->values.items;
    size_t rises = target->rises, steps = 0;
    for (size_t group = 0; group < placement->group_count; group++) {
        const size_t begin = placement->first_row[group], end = placement->first_row[group + 1];
        if (begin < end) {
            rises -= begin && numbers[begin] > numbers[begin - 1];
            steps += end - begin - 1;
        }
    }
    return rises == steps;
}

static void hand_over(sap_trial *t, sap_reading *r, const sap_placement *placement, sap_target *target)
{
    static const char *const no_and_yes[] = {"No", "Yes"};
    const sap_variable *variable = target->variable;
    const bool has_levels = sap_has_levels(variable->type);
    if (!placement->in_place || !target->values.items)
        regroup(r, placement, &target->values, has_levels ? sizeof(sap_code) : sizeof(double));
    sap_column *column = &t->columns[variable->index];
    if (!has_levels) {
        column->numbers = target->values.items;
        column->ascending = is_known_to_rise(placement, target) ||
                            sap_numbers_ascend(column->numbers, placement->first_row, placement->group_count);
    } else {
        column->codes = target->values.items;
        column->levels = variable->type == SAP_YESNO ? (sap_strings){2, no_and_yes} : variable->levels;
        if (sap_data_decide_levels(variable))
            column->levels = order_levels(t, r, target, placement->first_row[placement->group_count]);
        if (sap_data_decide_levels(variable) && variable->type != SAP_TEXT &&
            variable->type != SAP_PARTIAL_DATE)
            warn_of_twins(r, target, column->levels);
    }
    sap_arena_adopt(t->arena, &target->values.arena);
}

/* A cell at fault is held as missing, and two of them are no repeat. */
static bool key_was_read(const sap_reading *r)
{
    for (size_t i = 0; i < r->targets.count; i++) {
        const sap_target *target = &r->targets.items[i];
        bool sound = target->header;
        for (int kind = SAP_FOUND_UNREADABLE; kind <= SAP_FOUND_PERIOD; kind++)
            sound = sound && !target->findings[kind].count;
        for (size_t k = 0; !sound && k < r->file->key.count; k++)
            if (r->file->key.items[k] == target->variable)
                return false;
    }
    return true;
}

static bool has_ids(const sap_reading *r)
{
    return !r->id || r->id->header;
}

static const uint32_t *lines_of(sap_trial *t, sap_reading *r, const sap_placement *placement)
{
    uint32_t *lines = SAP_NEW(t->arena, uint32_t, placement->first_row[placement->group_count]);
    size_t *next = SAP_COPY(&r->arena, size_t, placement->first_row, placement->group_count);
    for (size_t i = 0; i < r->run_count; i++) {
        const sap_code group = sap_group_of_run(r, placement, i);
        for (uint32_t row = 0; group != SAP_MISSING && row < sap_run_length(r, i); row++)
            lines[next[group]++] = sap_run_at(r, i)->line + row;
    }
    return lines;
}

static void make_table(sap_trial *t, const sap_dataset *dataset, sap_reading *r,
                       const sap_dictionary *subjects)
{
    const sap_placement placement = sap_place_rows(t, r, subjects);
    t->tables[dataset->index] = (sap_table){.row_count = placement.first_row[placement.group_count],
                                            .first_row = r->id ? placement.first_row : NULL,
                                            .file = r->file->name,
                                            .line = t->trail ? lines_of(t, r, &placement) : NULL};
    bool key_rises = false;
    SAP_EACH(target, r->targets) {
        if (target == r->id || !target->header)
            continue;
        hand_over(t, r, &placement, target);
        key_rises |= is_known_to_rise(&placement, target);
    }
    SAP_EACH(column, r->file->columns)
        sap_order_levels_by_column(t, *column, &r->log);
    if (dataset == t->plan->subjects)
        sap_check_key(t, r, &placement, (sap_variables){0});
    else if (r->file->key.count && !key_rises && key_was_read(r))
        sap_check_key(t, r, &placement, r->file->key);
}

static const char *path_of(const sap_trial *t, const char *folder, const char *name)
{
    return *name == '/' ? name : sap_path(t->arena, folder, name);
}

const char *sap_stand_in_name(sap_arena *arena, const sap_dataset *dataset)
{
    return sap_format(arena, "%s.synthetic.csv", dataset->heading.name);
}

/* In a folder of synthetic data, plain CSV stands in for a file that sapc cannot write. */
static const sap_file *file_for(const sap_trial *t, const char *folder, const sap_dataset *dataset)
{
    const sap_file *file = dataset->file;
    if (sap_exists(path_of(t, folder, file->name)) || !sap_exists(path_of(t, folder, "SYNTHETIC.txt")))
        return file;
    const sap_file stand_in = {.name = sap_stand_in_name(t->arena, dataset),
                               .reader = &sap_delimited_reader,
                               .columns = file->columns,
                               .key = file->key,
                               .missing = file->missing,
                               .drop_unknown_subjects = file->drop_unknown_subjects};
    return sap_exists(path_of(t, folder, stand_in.name)) ? SAP_COPY(t->arena, sap_file, &stand_in, 1) : file;
}

typedef SAP_VECTOR(sap_input) input_list;

static void read_input(sap_trial *t, const char *folder, sap_reading *r, input_list *inputs)
{
    bool is_new = true;
    SAP_EACH(input, *inputs)
        is_new = is_new && !sap_same(input->name, r->file->name);
    sap_input input = {0};
    sap_read_path(r, path_of(t, folder, r->file->name), is_new ? &input : NULL);
    if (input.name)
        SAP_PUSH(t->arena, *inputs, input);
}

static const sap_file *without_column(const sap_trial *t, const sap_file *file, const sap_variable *absent)
{
    SAP_VECTOR(const sap_variable *) others = {0};
    SAP_EACH(column, file->columns)
        if (*column != absent)
            SAP_PUSH(t->arena, others, *column);
    sap_file *copy = SAP_COPY(t->arena, sap_file, file, 1);
    copy->columns = (sap_variables){others.count, others.items};
    return copy;
}

static sap_inputs read_files(sap_trial *t, const char *folder, sap_reading *readings)
{
    input_list inputs = {0};
    for (size_t i = 0; i < t->plan->datasets.count; i++) {
        const sap_dataset *dataset = &t->plan->datasets.items[i];
        if (dataset->kind != SAP_DATASET_READ)
            continue;
        const sap_file *file = file_for(t, folder, dataset);
        if (t->is_spared && t->is_spared[i] && !sap_exists(path_of(t, folder, file->name))) {
            sap_log_info(t->log, NULL, 0, "%s is absent, and these outputs do not need it", file->name);
            continue;
        }
        readings[i] =
            (sap_reading){.file = file, .threads = t->threads, .ignores_formats = file != dataset->file};
        if (file->catalogue) {
            sap_reading catalogue = {.file = file->catalogue};
            read_input(t, folder, &catalogue, &inputs);
            sap_reading_tell(&catalogue, t->log);
            readings[i].catalogue = SAP_COPY(&readings[i].arena, sap_label_sets, &catalogue.labels, 1);
            sap_arena_adopt(&readings[i].arena, &catalogue.arena);
        }
        const sap_variable *row_numbers = sap_row_numbers_of(dataset);
        if (row_numbers)
            readings[i].file = without_column(t, file, row_numbers);
        read_input(t, folder, &readings[i], &inputs);
        if (row_numbers)
            sap_number_rows_as_subjects(&readings[i], row_numbers);
    }
    return (sap_inputs){inputs.count, inputs.items};
}

sap_inputs sap_load(sap_trial *t, const char *folder)
{
    const sap_plan *plan = t->plan;
    sap_arena scratch = {0};
    sap_reading *readings = SAP_NEW(&scratch, sap_reading, plan->datasets.count);
    const sap_inputs inputs = read_files(t, folder, readings);
    t->data = SAP_NEW(t->arena, struct sap_data_folder, 1);
    t->data->path = folder;
    SAP_EACH(input, inputs)
        SAP_PUSH(t->arena, t->data->files, *input);

    /* Without the whole roster, other files can still be checked among their own ids. */
    const sap_reading *roster = plan->roster ? &readings[plan->roster->index] : NULL;
    const bool by_roster = roster && !roster->refused && has_ids(roster);
    sap_dictionary subjects = {.arena = &scratch};
    for (size_t i = 0; i < plan->datasets.count; i++)
        if (!by_roster || &readings[i] == roster)
            sap_enrol_ids(&subjects, &readings[i]);
    t->subjects = sap_number_subjects(&subjects, t->arena);

    for (size_t i = 0; i < plan->datasets.count; i++) {
        const sap_dataset *dataset = &plan->datasets.items[i];
        if (dataset->kind == SAP_DATASET_SUBJECTS)
            sap_make_subjects(t, dataset);
        if (readings[i].file && has_ids(&readings[i]))
            make_table(t, dataset, &readings[i], &subjects);
        sap_reading_tell(&readings[i], t->log);
        sap_reading_free(&readings[i]);
    }
    sap_arena_free(&scratch);
    return inputs;
}
