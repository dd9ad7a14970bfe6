#include "results/file.h"

#include "base/csv.h"
#include "base/csv_reader.h"
#include "base/decimal.h"

#include <string.h>
#include <strings.h>

static const char *const column_names[SAP_COLUMNS] = {"output", "population", "endpoint", "model",
                                                      "by",     "group",      "level",    "stat",
                                                      "value",  "display",    "note",     "tolerance"};

static void write_results(sap_text *csv, const void *source)
{
    const sap_results *store = source;
    sap_arena scratch = {0};
    for (size_t c = 0; c <= SAP_COLUMN_NOTE; c++)
        sap_text_printf(csv, "%s%c", column_names[c], c == SAP_COLUMN_NOTE ? '\n' : ',');
    for (size_t i = 0; i < sap_results_count(store); i++) {
        const sap_mark mark = sap_arena_mark(&scratch);
        const sap_result *result = sap_results_at(store, i);
        const sap_key *key = &result->key;
        const char *value = sap_shortest(&scratch, result->value),
                   *display = sap_display_among(&scratch, store, result);
        const char *const cells[] = {key->output, key->population, key->endpoint, key->model,
                                     key->by,     key->group,      key->level,    key->stat,
                                     value,       display,         result->note};
        for (size_t c = 0; c < SAP_COUNT(cells); c++) {
            sap_csv_add_cell(csv, cells[c]);
            sap_text_add_char(csv, c + 1 == SAP_COUNT(cells) ? '\n' : ',');
        }
        sap_arena_release(&scratch, mark);
        sap_drain_if_long(csv);
    }
    sap_arena_free(&scratch);
}

sap_file_recipe sap_results_recipe(const char *name, const sap_results *store)
{
    return (sap_file_recipe){name, write_results, store};
}

bool sap_parse_tolerance(const char *text, sap_tolerance *tolerance)
{
    tolerance->is_absolute = strncmp(text, "abs:", 4) == 0;
    text += tolerance->is_absolute ? 4 : 0;
    return sap_parse_number(text, strlen(text), &tolerance->amount) && tolerance->amount >= 0;
}

/* ---- Reading ---- */

typedef struct {
    sap_arena *arena;
    sap_log *log;
    const char *name;
    sap_csv_reader csv;
} reader;

static bool refuse(const reader *r, size_t line, const char *message)
{
    sap_log_error(r->log, SAP_EXIT_USAGE, r->name, line, "%s", message);
    return false;
}

static bool read_record(reader *r)
{
    const size_t first_line = r->csv.line;
    return sap_csv_read_record(&r->csv) ||
           refuse(r, first_line, "a quote is not closed at the end of its field");
}

static const char *trimmed(sap_arena *arena, const char *text)
{
    text += strspn(text, " ");
    size_t length = strlen(text);
    while (length && text[length - 1] == ' ')
        length--;
    return text[length] ? sap_copy_bytes(arena, text, length) : text;
}

static bool read_header(reader *r, sap_results_file *file, size_t positions[SAP_COLUMNS])
{
    if (!read_record(r))
        return false;
    for (size_t i = 0; i < r->csv.fields.count; i++)
        for (size_t c = 0; c < SAP_COLUMNS; c++) {
            if (strcasecmp(trimmed(r->arena, r->csv.fields.items[i]), column_names[c]) != 0)
                continue;
            if (file->has[c])
                return refuse(r, 1, sap_format(r->arena, "the column '%s' is there twice", column_names[c]));
            file->has[c] = true;
            positions[c] = i;
        }
    if (!file->has[SAP_COLUMN_STAT] || !(file->has[SAP_COLUMN_VALUE] || file->has[SAP_COLUMN_DISPLAY]))
        return refuse(r, 1,
                      "this is not a results file: its first row must name the columns 'stat' and "
                      "'value' or 'display', with any of 'output', 'population', 'endpoint', 'model', "
                      "'by', 'group' and 'level'");
    file->is_whole = !file->has[SAP_COLUMN_TOLERANCE];
    for (size_t c = 0; c <= SAP_COLUMN_NOTE; c++)
        file->is_whole &= file->has[c];
    return true;
}

/* As R, SAS and Stata write them. */
static bool read_value(const reader *r, const char *text, double *value)
{
    static const struct {
        const char *word;
        double value;
    } words[] = {{"", NAN},         {"NE", NAN},         {"NA", NAN}, {"NaN", NAN}, {".", NAN},
                 {"Inf", INFINITY}, {"-Inf", -INFINITY}, {"TRUE", 1}, {"FALSE", 0}};
    for (size_t i = 0; i < SAP_COUNT(words); i++)
        if (strcasecmp(text, words[i].word) == 0) {
            *value = words[i].value;
            return true;
        }
    char *number = sap_copy_bytes(r->arena, text, strlen(text));
    char *comma = r->csv.separator == ';' ? strchr(number, ',') : NULL;
    if (comma)
        *comma = '.';
    return sap_parse_number(number, strlen(number), value);
}

static bool read_claim(const reader *r, const sap_results_file *file, sap_results_row *row)
{
    for (size_t c = SAP_COLUMN_VALUE; c < SAP_COLUMNS; c++)
        row->cells[c] = trimmed(r->arena, row->cells[c]);
    const char *value = row->cells[SAP_COLUMN_VALUE], *display = row->cells[SAP_COLUMN_DISPLAY];
    const char *tolerance = row->cells[SAP_COLUMN_TOLERANCE];
    row->value = NAN;
    if (sap_same(value, "absent"))
        row->claim = SAP_CLAIM_ABSENT;
    else if (!file->has[SAP_COLUMN_VALUE] ||
             (!*value && *display && (!file->is_whole || !sap_same(display, "NE"))))
        row->claim = SAP_CLAIM_TEXT;
    else if (!read_value(r, value, &row->value))
        return refuse(r, row->line,
                      sap_format(r->arena,
                                 "the value '%s' is not a number; rounded text belongs "
                                 "in the column 'display'",
                                 value));
    if (row->claim == SAP_CLAIM_TEXT && !*display)
        return refuse(r, row->line, "this row has neither a value nor a display");
    row->has_tolerance = *tolerance;
    if (row->has_tolerance && !sap_parse_tolerance(tolerance, &row->tolerance))
        return refuse(
            r, row->line,
            sap_format(r->arena, "the tolerance '%s' is neither a number nor abs:NUMBER", tolerance));
    return true;
}

static bool is_blank_record(const reader *r)
{
    SAP_EACH(field, r->csv.fields)
        if (**field)
            return false;
    return true;
}

bool sap_results_parse(sap_arena *arena, sap_log *log, const char *name, const char *bytes, size_t length,
                       sap_results_file *file)
{
    reader r = {.arena = arena, .log = log, .name = name, .csv = sap_csv_open(arena, bytes, length)};
    *file = (sap_results_file){.name = name};
    if (memchr(bytes, '\0', length))
        return refuse(&r, 0, "this is not UTF-8 text; save it as CSV in UTF-8");
    size_t positions[SAP_COLUMNS] = {0};
    if (!read_header(&r, file, positions))
        return false;
    const size_t width = r.csv.fields.count;
    while (r.csv.at < r.csv.end) {
        sap_results_row row = {.line = r.csv.line};
        if (!read_record(&r))
            return false;
        if (is_blank_record(&r))
            continue;
        if (r.csv.fields.count != width)
            return refuse(
                &r, row.line,
                sap_format(arena, "this row has %zu fields, and the header %zu", r.csv.fields.count, width));
        for (size_t c = 0; c < SAP_COLUMNS; c++)
            row.cells[c] = file->has[c] ? r.csv.fields.items[positions[c]] : "";
        if (!read_claim(&r, file, &row))
            return false;
        if (row.claim == SAP_CLAIM_ABSENT && sap_same(row.cells[SAP_COLUMN_OUTPUT], "(script)"))
            SAP_PUSH(arena, file->about, row);
        else
            SAP_PUSH(arena, file->rows, row);
    }
    return true;
}
