#include "data/read/batch.h"

#include "data/read/categories.h"
#include "data/read/limits.h"
#include "data/read/quantities.h"

enum { FIRST_CAPACITY = 256, COMMITTED_ROWS = 2048 };

void sap_batch_open(sap_batch *batch, sap_reading *r)
{
    *batch = (sap_batch){.reading = r};
    batch->lanes = SAP_NEW(&batch->arena, sap_lane, r->targets.count);
    for (size_t i = 0; i < r->targets.count; i++) {
        batch->lanes[i].target = &r->targets.items[i];
        batch->lanes[i].seen.arena = &batch->arena;
    }
}

void sap_batch_close(sap_batch *batch)
{
    sap_arena_free(&batch->arena);
    sap_arena_free(&batch->scratch);
}

static void *enlarged(sap_batch *batch, const void *items, size_t size)
{
    void *larger = sap_allocate(&batch->arena, batch->capacity, size);
    return items ? memcpy(larger, items, batch->count * size) : larger;
}

void sap_batch_grow(sap_batch *batch)
{
    const size_t lanes = batch->reading->targets.count;
    batch->capacity = batch->capacity ? 4 * batch->capacity : lanes > FIRST_CAPACITY ? 4 : FIRST_CAPACITY;
    batch->lines = enlarged(batch, batch->lines, sizeof *batch->lines);
    for (sap_lane *lane = batch->lanes; lane < batch->lanes + lanes; lane++) {
        if (sap_has_levels(lane->target->variable->type))
            lane->codes = enlarged(batch, lane->codes, sizeof *lane->codes);
        else
            lane->numbers = enlarged(batch, lane->numbers, sizeof *lane->numbers);
    }
}

sap_example *sap_batch_note(sap_batch *batch, sap_finding *finding)
{
    if (finding->count++ >= SAP_FEW)
        return NULL;
    SAP_PUSH(&batch->scratch, finding->examples, (sap_example){batch->lines[batch->count], batch->count, ""});
    return &finding->examples.items[finding->examples.count - 1];
}

void sap_batch_put(sap_batch *batch, size_t target, const sap_datum *datum)
{
    static const sap_datum unknown = {.kind = SAP_DATUM_MISSING_CODE};
    sap_lane *lane = &batch->lanes[target];
    if (datum->text.length > SAP_MOST_CELL_BYTES) {
        sap_note_datum(batch, lane, SAP_FOUND_TOO_LONG, datum);
        datum = &unknown;
    }
    /* An id or a code that is whole keeps every digit. */
    const sap_datum typed = {.kind = datum->kind, .number = datum->typed};
    if (datum->typed != 0 &&
        (lane->target->variable->type == SAP_NUMBER || datum->number != floor(datum->number)))
        datum = &typed;
    if (lane->numbers) {
        lane->numbers[batch->count] = sap_convert_quantity(batch, lane, datum);
        lane->has_missing |= isnan(lane->numbers[batch->count]) != 0;
        return;
    }
    const sap_slice key = datum->kind >= SAP_DATUM_NUMBER
                              ? (sap_slice){(const char *)&datum->number, sizeof datum->number}
                              : datum->text;
    const sap_entry *entry = sap_dictionary_add(&lane->seen, (int)datum->kind, key.bytes, key.length);
    lane->codes[batch->count] = sap_entry_number(&lane->seen, entry);
}

void sap_batch_end_row(sap_batch *batch)
{
    if (++batch->count == COMMITTED_ROWS)
        sap_batch_commit(batch);
}

/* ---- Committing ---- */

static void add_example(const sap_batch *batch, sap_finding *finding, sap_example example)
{
    sap_reading *r = batch->reading;
    example.line += batch->first_line;
    example.row += r->row_count;
    example.text = sap_copy_bytes(&r->arena, example.text, strlen(example.text));
    SAP_PUSH(&r->arena, finding->examples, example);
}

static void merge_findings(const sap_batch *batch, sap_finding *from, sap_finding *to)
{
    for (size_t kind = 0; kind < SAP_FINDING_KINDS; kind++) {
        to[kind].count += from[kind].count;
        for (size_t i = 0; i < from[kind].examples.count && to[kind].examples.count < SAP_FEW; i++)
            add_example(batch, &to[kind], from[kind].examples.items[i]);
        from[kind] = (sap_finding){0};
    }
}

static sap_datum datum_of(const sap_entry *entry)
{
    sap_datum datum = {.kind = (sap_datum_kind)entry->tag};
    if (datum.kind >= SAP_DATUM_NUMBER)
        memcpy(&datum.number, entry->bytes, sizeof datum.number);
    else
        datum.text = (sap_slice){entry->bytes, entry->length};
    return datum;
}

/* Examples of a finding about a level are of different values, so that one run shows them all. */
static void note_level(sap_batch *batch, sap_finding *finding, size_t row, const char *text)
{
    if (finding->examples.count == SAP_FEW)
        return;
    SAP_EACH(example, finding->examples)
        if (sap_same(example->text, text))
            return;
    add_example(batch, finding, (sap_example){batch->lines[row], row, text});
}

static bool is_doubtful_na(const sap_reading *r, const sap_target *target, const sap_datum *datum)
{
    const sap_slice text = sap_trimmed(datum->text);
    return r->na != SAP_NA_UNLESS_QUOTED && datum->kind == SAP_DATUM_TEXT &&
           target->variable->type != SAP_YESNO && sap_is_blank_mark(text, true) &&
           !sap_is_blank_mark(text, false) && !sap_lists_text(target, text);
}

static void resolve(sap_batch *batch, sap_target *target, sap_entry *entry, size_t row)
{
    const sap_mark mark = sap_arena_mark(&batch->scratch);
    const sap_reading *r = batch->reading;
    sap_datum datum = datum_of(entry);
    const bool is_open = sap_data_decide_levels(target->variable), is_na = is_doubtful_na(r, target, &datum);
    if (is_na && is_open && r->na == SAP_NA_TEXT)
        datum.kind = SAP_DATUM_QUOTED;
    if (is_open && sap_is_long_time(r, &datum))
        note_level(batch, &target->findings[SAP_FOUND_LONG_TIME], row, "");
    if (r->is_workbook && datum.kind == SAP_DATUM_NUMBER && datum.number != 0)
        note_level(batch, &target->findings[SAP_FOUND_NUMBER_CELL], row, "");
    if (datum.kind == SAP_DATUM_TIME && target->settled.times_are_numbers)
        datum.kind = SAP_DATUM_NUMBER;
    const sap_meaning meaning = sap_interpret_level(r, target, &batch->scratch, &datum);
    entry->value = meaning.code;
    if (is_na && (is_open || (meaning.code == SAP_MISSING && r->na == SAP_NA_TEXT)))
        note_level(batch, &target->findings[SAP_FOUND_NA], row,
                   sap_shown(&batch->scratch, sap_trimmed(datum.text)));
    if (meaning.code == SAP_UNDECLARED)
        note_level(batch, &target->findings[SAP_FOUND_UNDECLARED], row, meaning.shown);
    else if (meaning.shown)
        note_level(batch, &target->findings[SAP_FOUND_OTHER_LABEL], row, meaning.shown);
    sap_arena_release(&batch->scratch, mark);
}

/* Turns the lane's entry numbers into codes. Each different cell is interpreted once. */
static void resolve_codes(sap_batch *batch, sap_lane *lane, sap_target *target)
{
    sap_code *codes = lane->codes;
    for (size_t row = 0, end = 0; row < batch->count; row = end) {
        const sap_code seen = codes[row];
        sap_entry *entry = &lane->seen.entries.items[seen];
        if (entry->value == SAP_UNSET)
            resolve(batch, target, entry, row);
        const sap_code code = entry->value == SAP_UNDECLARED ? SAP_MISSING : entry->value;
        for (; end < batch->count && codes[end] == seen; end++)
            codes[end] = code;
        if (entry->value == SAP_UNDECLARED)
            target->findings[SAP_FOUND_UNDECLARED].count += end - row;
        else if (code == SAP_MISSING)
            target->missing += end - row;
    }
}

static size_t item_size(const sap_target *target)
{
    return sap_has_levels(target->variable->type) ? sizeof(sap_code) : sizeof(double);
}

static void reserve_rows(sap_reading *r, size_t needed)
{
    if (needed <= r->row_capacity)
        return;
    r->row_capacity =
        r->rows_expected >= needed && r->rows_expected <= SAP_MOST_ROWS ? r->rows_expected : 2 * needed;
    SAP_EACH(target, r->targets)
        if (target != r->id && target->header)
            sap_shelf_resize(&target->values, r->row_count, r->row_capacity, item_size(target));
}

static size_t count_missing(const double *numbers, size_t count)
{
    size_t missing = 0;
    for (size_t row = 0; row < count; row++)
        missing += isnan(numbers[row]) != 0;
    return missing;
}

static size_t count_rises(const double *numbers, size_t begin, size_t end)
{
    size_t rises = 0;
    for (size_t row = begin ? begin : 1; row < end; row++)
        rises += numbers[row] > numbers[row - 1];
    return rises;
}

static void commit_lane(sap_batch *batch, sap_lane *lane, sap_target *target)
{
    const sap_reading *r = batch->reading;
    if (lane->codes)
        resolve_codes(batch, lane, target);
    if (target == r->id)
        return;
    const size_t size = item_size(target);
    const void *items = lane->codes ? (const void *)lane->codes : lane->numbers;
    char *place = (char *)target->values.items + r->row_count * size;
    sap_prepare_pages(place, batch->count * size);
    memcpy(place, items, batch->count * size);
    if (lane->has_missing)
        target->missing += count_missing(lane->numbers, batch->count);
    lane->has_missing = false;
    target->has_decimal_point |= lane->has_decimal_point;
    SAP_EACH(column, r->file->key)
        if (lane->numbers && *column == target->variable)
            target->rises += count_rises(target->values.items, r->row_count, r->row_count + batch->count);
}

static void add_run(sap_reading *r, sap_run run)
{
    if (r->run_count) {
        const sap_run *last = sap_run_at(r, r->run_count - 1);
        if (last->id == run.id && run.line - last->line == run.row - last->row)
            return;
    }
    if (r->run_count == r->runs.capacity)
        sap_shelf_resize(&r->runs, r->run_count, 2 * r->run_count + FIRST_CAPACITY, sizeof run);
    ((sap_run *)r->runs.items)[r->run_count++] = run;
}

static void commit_runs(const sap_batch *batch)
{
    sap_reading *r = batch->reading;
    const sap_code *ids = r->id && r->id->header ? batch->lanes[r->id - r->targets.items].codes : NULL;
    const size_t *lines = batch->lines;
    for (size_t row = 0; row < batch->count; row++)
        if (row == 0 || lines[row] != lines[row - 1] + 1 || (ids && ids[row] != ids[row - 1]))
            add_run(r, (sap_run){(uint32_t)(r->row_count + row), (uint32_t)(batch->first_line + lines[row]),
                                 ids ? ids[row] : SAP_MISSING});
}

void sap_batch_commit(sap_batch *batch)
{
    sap_reading *r = batch->reading;
    if (batch->count && batch->first_line + batch->lines[batch->count - 1] > SAP_MOST_ROWS) {
        sap_refuse(r, 0, "there are more rows than the limit of %llu", SAP_MOST_ROWS);
        batch->count = 0;
    }
    merge_findings(batch, batch->findings, r->findings);
    reserve_rows(r, r->row_count + batch->count);
    for (size_t i = 0; i < r->targets.count; i++) {
        merge_findings(batch, batch->lanes[i].findings, r->targets.items[i].findings);
        if (r->targets.items[i].header && batch->count)
            commit_lane(batch, &batch->lanes[i], &r->targets.items[i]);
    }
    commit_runs(batch);
    r->row_count += batch->count;
    batch->count = 0;
    sap_arena_release(&batch->scratch, (sap_mark){0});
}
