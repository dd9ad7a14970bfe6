#include "data/read/reading.h"
#include "fuzz/fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

static const char *const arms[] = {"Placebo", "Active"}, *const codes[] = {"1", "2"},
                         *const missing[] = {"-9", "?"};
static const double range[] = {-10, 1000};

static const sap_variable variables[] = {
    {.heading.name = "id", .index = 0, .type = SAP_ID, .origin = SAP_ORIGIN_SUBJECT},
    {.heading.name = "x",
     .index = 1,
     .decimals = 1,
     .field = &(const sap_field){.range = {2, range}, .missing = {2, missing}}},
    {.heading.name = "t", .index = 2, .type = SAP_DATETIME},
    {.heading.name = "note", .index = 3, .type = SAP_CATEGORY},
    {.heading.name = "arm",
     .index = 4,
     .type = SAP_ORDINAL,
     .levels = {2, arms},
     .field = &(const sap_field){.codes = {2, codes}}},
    {.heading.name = "d", .index = 5, .type = SAP_DATE},
    {.heading.name = "n", .index = 6, .field = &(const sap_field){.whole = true}},
    {.heading.name = "flag",
     .index = 7,
     .type = SAP_YESNO,
     .field = &(const sap_field){.header = "n", .blank_is_no = true}},
    {.heading.name = "clock", .index = 8, .type = SAP_TIME, .field = &(const sap_field){.format = "hh.mm"}},
};

static const sap_variable *const columns[] = {&variables[0], &variables[1], &variables[2],
                                              &variables[3], &variables[4], &variables[5],
                                              &variables[6], &variables[7], &variables[8]};

static int file_of(sap_slice bytes)
{
    const int descriptor = memfd_create("input", 0);
    REQUIRE(write(descriptor, bytes.bytes, bytes.length) == (ssize_t)bytes.length);
    return descriptor;
}

static void require_utf8(const char *text)
{
    REQUIRE(sap_valid_utf8(sap_slice_of(text)) == strlen(text));
}

static void require_sound(const sap_trial *t)
{
    const size_t rows = t->tables[0].row_count;
    REQUIRE(t->tables[0].first_row[t->subjects.count] == rows);
    for (size_t i = 1; i < SAP_COUNT(variables); i++) {
        const sap_column *column = &t->columns[i];
        for (size_t level = 0; level < column->levels.count; level++)
            require_utf8(column->levels.items[level]);
        for (size_t row = 0; row < rows; row++)
            REQUIRE(column->codes ? column->codes[row] >= SAP_MISSING &&
                                        column->codes[row] < (sap_code)column->levels.count
                                  : !isinf(column->numbers[row]));
    }
}

static void load(sap_file file, int descriptor)
{
    sap_arena arena = {0};
    sap_log log = {.arena = &arena, .quiet = true};
    file.name = sap_format(&arena, "/proc/self/fd/%d", descriptor);
    file.columns = (sap_variables){SAP_COUNT(columns), columns};
    file.key = (sap_variables){2, &columns[2]};
    const sap_dataset dataset = {.file = &file, .has_subjects = true};
    const sap_plan plan = {.datasets = {1, &dataset}};
    sap_trial t = {.plan = &plan,
                   .arena = &arena,
                   .log = &log,
                   .tables = SAP_NEW(&arena, sap_table, 1),
                   .columns = SAP_NEW(&arena, sap_column, SAP_COUNT(variables))};
    sap_load(&t, ".");
    REQUIRE(log.status == SAP_EXIT_DONE || log.status == SAP_EXIT_DATA);
    SAP_EACH(entry, log.entries)
        require_utf8(entry->message);
    if (!log.status)
        require_sound(&t);
    sap_arena_free(&arena);
}

void fuzz_file(sap_file file, sap_slice bytes)
{
    sap_reading survey = {.file = &file, .descriptor = file_of(bytes), .size = bytes.length, .survey = true};
    load(file, survey.descriptor);
    sap_read_file(&survey);
    close(survey.descriptor);
    sap_reading_free(&survey);
}

void fuzz_labels(sap_file file, sap_slice bytes)
{
    sap_reading r = {.file = &file, .descriptor = file_of(bytes), .size = bytes.length};
    sap_read_file(&r);
    REQUIRE(r.refused || r.labels.count);
    SAP_EACH(set, r.labels.sets)
        SAP_EACH(pair, *set) {
            require_utf8(pair->code);
            require_utf8(pair->label);
        }
    close(r.descriptor);
    sap_reading_free(&r);
}

const char *fuzz_digest(sap_arena *arena, sap_file file, sap_slice bytes, size_t chunk_size)
{
    file.columns = (sap_variables){4, columns};
    sap_reading r = {
        .file = &file, .descriptor = file_of(bytes), .size = bytes.length, .chunk_size = chunk_size};
    sap_read_file(&r);
    sap_text digest = {.arena = arena};
    SAP_EACH(entry, r.log.entries)
        if (!r.description.length || !strstr(entry->message, r.description.bytes))
            sap_text_add(&digest, sap_log_line(arena, entry));
    sap_text_printf(&digest, " %zu rows", r.row_count);
    const double *x = r.targets.items[1].values.items;
    for (size_t row = 0; x && row < r.row_count; row++)
        sap_text_printf(&digest, " %a", x[row]);
    const bool refused = r.refused;
    close(r.descriptor);
    sap_reading_free(&r);
    return refused ? NULL : sap_text_string(&digest);
}
