#include "data/read/subjects.h"

#include "base/decimal.h"
#include "data/levels.h"

void sap_number_rows_as_subjects(sap_reading *r, const sap_variable *id)
{
    static const sap_header unwritten = {.name = ""};
    SAP_PUSH(&r->arena, r->targets,
             (sap_target){.variable = id,
                          .field = id->field,
                          .name = id->heading.name,
                          .place = SAP_ABSENT,
                          .header = &unwritten,
                          .levels = {.arena = &r->arena}});
    r->id = &r->targets.items[r->targets.count - 1];
    sap_shelf singles = {0};
    sap_shelf_resize(&singles, 0, r->row_count, sizeof(sap_run));
    for (size_t i = 0; i < r->run_count; i++) {
        const sap_run *run = sap_run_at(r, i);
        for (uint32_t row = run->row; row < run->row + sap_run_length(r, i); row++) {
            ((sap_run *)singles.items)[row] = (sap_run){row, run->line + row - run->row, (sap_code)row};
            char digits[SAP_SHORTEST_SIZE];
            sap_dictionary_add(&r->id->levels, 0, digits, sap_write_shortest(digits, row + 1.0));
        }
    }
    sap_arena_free(&r->runs.arena);
    r->runs = singles;
    r->run_count = r->row_count;
}

void sap_enrol_ids(sap_dictionary *subjects, const sap_reading *r)
{
    for (size_t i = 0; r->id && i < r->id->levels.entries.count; i++) {
        const sap_entry *id = &r->id->levels.entries.items[i];
        sap_dictionary_add(subjects, 0, id->bytes, id->length);
    }
}

sap_strings sap_number_subjects(sap_dictionary *subjects, sap_arena *arena)
{
    const size_t count = subjects->entries.count;
    sap_entry *entries = subjects->entries.items;
    const char **ids = SAP_NEW(arena, const char *, count);
    for (size_t i = 0; i < count; i++)
        ids[i] = sap_copy_bytes(arena, entries[i].bytes, entries[i].length);
    const sap_code *numbers = sap_sort_ids(subjects->arena, ids, count);
    for (size_t i = 0; i < count; i++)
        entries[i].value = numbers[i];
    return (sap_strings){count, ids};
}

static sap_dictionary index_loosely(sap_arena *arena, sap_strings ids)
{
    sap_dictionary loose = {.arena = arena};
    for (size_t i = 0; i < ids.count; i++) {
        const char *key = sap_loosely(arena, ids.items[i]);
        sap_dictionary_add(&loose, 0, key, strlen(key))->value = (sap_code)i;
    }
    return loose;
}

/* The rows that belong to no subject. */
typedef struct {
    const sap_trial *trial;
    sap_reading *reading;
    sap_dictionary loose;
    bool *met;
    size_t ids, rows, near_misses, blank_rows, blanks_told;
} strays;

static void meet_blank(strays *s, const sap_run *run, size_t rows)
{
    sap_reading *r = s->reading;
    s->blank_rows += rows;
    for (size_t i = 0; i < rows && s->blanks_told < SAP_FEW && !r->file->drop_unknown_subjects;
         i++, s->blanks_told++)
        SAP_DATA_FAULT(r, run->line + i, "column `%s`: the row has no id; give it one, or remove it",
                       r->id->name);
}

static void meet_unknown(strays *s, const sap_run *run, size_t rows)
{
    sap_reading *r = s->reading;
    s->rows += rows;
    if (s->met[run->id])
        return;
    s->met[run->id] = true;
    if (s->ids++ == 0)
        s->loose = index_loosely(&r->arena, s->trial->subjects);
    const char *id = sap_id_text(r, run->id), *key = sap_loosely(&r->arena, id);
    const sap_entry *near = sap_dictionary_find(&s->loose, 0, key, strlen(key));
    const bool drops = r->file->drop_unknown_subjects;
    if (drops ? !near || s->near_misses++ >= SAP_FEW : s->ids > SAP_FEW)
        return;
    const char *fault =
        sap_format(&r->arena, "column `%s`: subject %s is not in %s", r->id->name,
                   sap_shown(&r->arena, sap_slice_of(id)), s->trial->plan->roster->file->name);
    if (near)
        fault = sap_format(&r->arena, "%s, which has %s (ids are compared as text)", fault,
                           sap_shown(&r->arena, sap_slice_of(s->trial->subjects.items[near->value])));
    if (drops)
        sap_log_warning(&r->log, r->file->name, run->line, "%s, so its rows are left out", fault);
    else
        SAP_DATA_FAULT(r, run->line, "%s; correct the id%s", fault,
                       near ? "" : ", or give unknown_subjects: drop");
}

static void sum_up(const strays *s)
{
    sap_reading *r = s->reading;
    if (r->file->drop_unknown_subjects) {
        if (s->rows)
            (s->rows == r->row_count ? sap_log_warning : sap_log_info)(
                &r->log, r->file->name, 0, "left out %zu of %zu rows, of %zu subject%s not in %s", s->rows,
                r->row_count, s->ids, sap_plural(s->ids), s->trial->plan->roster->file->name);
        if (s->blank_rows)
            sap_log_warning(&r->log, r->file->name, 0, "left out %zu row%s with no id", s->blank_rows,
                            sap_plural(s->blank_rows));
        return;
    }
    if (s->ids > SAP_FEW)
        SAP_DATA_FAULT(r, 0, "column `%s`: %zu subjects in all are unknown, in %zu rows", r->id->name, s->ids,
                       s->rows);
    if (s->blank_rows > SAP_FEW)
        SAP_DATA_FAULT(r, 0, "column `%s`: %zu rows in all have no id", r->id->name, s->blank_rows);
}

static const sap_code *match_ids(sap_reading *r, const sap_dictionary *subjects)
{
    const size_t count = r->id->levels.entries.count;
    sap_code *subject_of = SAP_NEW(&r->arena, sap_code, count);
    for (size_t i = 0; i < count; i++) {
        const sap_entry *id = &r->id->levels.entries.items[i];
        const sap_entry *subject = sap_dictionary_find(subjects, 0, id->bytes, id->length);
        subject_of[i] = subject ? subject->value : SAP_MISSING;
    }
    return subject_of;
}

sap_placement sap_place_rows(sap_trial *t, sap_reading *r, const sap_dictionary *subjects)
{
    const size_t groups = r->id ? t->subjects.count : 1;
    size_t *first_row = SAP_NEW(t->arena, size_t, groups + 1);
    sap_placement placement = {r->id ? match_ids(r, subjects) : NULL, groups, first_row, true};
    strays s = {
        .trial = t, .reading = r, .met = SAP_NEW(&r->arena, bool, r->id ? r->id->levels.entries.count : 0)};
    sap_code last = 0;
    for (size_t i = 0; i < r->run_count; i++) {
        const sap_code group = sap_group_of_run(r, &placement, i);
        if (group != SAP_MISSING)
            first_row[group + 1] += sap_run_length(r, i);
        else if (sap_run_at(r, i)->id == SAP_MISSING)
            meet_blank(&s, sap_run_at(r, i), sap_run_length(r, i));
        else
            meet_unknown(&s, sap_run_at(r, i), sap_run_length(r, i));
        placement.in_place = placement.in_place && group >= last;
        last = group;
    }
    for (size_t group = 0; group < groups; group++)
        first_row[group + 1] += first_row[group];
    sum_up(&s);
    return placement;
}
