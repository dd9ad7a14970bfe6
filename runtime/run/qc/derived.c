#include "run/qc/derived.h"

#include "base/among.h"
#include "base/csv_reader.h"
#include "base/decimal.h"
#include "base/files.h"
#include "results/compare.h"
#include "run/qc/lines.h"

#include <errno.h>
#include <string.h>

enum { MOST_ROWS_LISTED = 20, LARGEST_FILE = 1 << 28 };

typedef struct {
    sap_csv_reader reader;
    sap_lines header;
} table;

static bool open_table(sap_arena *arena, const char *folder, const char *name, table *t)
{
    sap_text bytes = {.arena = arena};
    if (!sap_read_whole_file(sap_path(arena, folder, name), LARGEST_FILE, &bytes))
        return false;
    t->reader = sap_csv_open(arena, sap_text_string(&bytes), bytes.length);
    sap_csv_read_record(&t->reader);
    SAP_EACH(field, t->reader.fields)
        SAP_PUSH(arena, t->header, *field);
    return true;
}

static size_t column_named(const table *t, const char *name)
{
    return sap_position_among((sap_strings){t->header.count, t->header.items}, name);
}

/* Each row as a line of these columns. Its first, the subject, is the line's kind. */
static sap_lines rows_of(sap_arena *arena, table *t, sap_lines names)
{
    size_t *columns = SAP_NEW(arena, size_t, names.count);
    for (size_t i = 0; i < names.count; i++)
        columns[i] = column_named(t, names.items[i]);
    sap_lines rows = {0};
    sap_csv_reader *r = &t->reader;
    while (r->at < r->end && sap_csv_read_record(r) && r->fields.count == t->header.count) {
        sap_text line = {.arena = arena};
        for (size_t i = 0; i < names.count; i++) {
            sap_text_add(&line, i ? "\t" : "");
            sap_add_one_line(&line, r->fields.items[columns[i]]);
        }
        SAP_PUSH(arena, rows, sap_text_string(&line));
    }
    return rows;
}

/* A text such as "007" is not the number 7, and a number as sapc writes it has one spelling. */
static bool is_same_value(const char *old, const char *new, sap_tolerance tolerance)
{
    double a = 0, b = 0;
    return sap_same(old, new) ||
           (sap_parse_number(old, strlen(old), &a) && sap_parse_number(new, strlen(new), &b) && a != b &&
            sap_is_within(a, b, tolerance));
}

/* Empty if no value differs. */
static const char *changes(sap_arena *arena, sap_lines names, const char *old_row, const char *new_row,
                           sap_tolerance tolerance)
{
    if (!old_row || !new_row)
        return old_row ? "a row is removed" : "a row is added";
    const sap_lines old = sap_fields_of(arena, old_row), new = sap_fields_of(arena, new_row);
    sap_text text = {.arena = arena};
    for (size_t i = 1; i < names.count; i++)
        if (!is_same_value(old.items[i], new.items[i], tolerance))
            sap_text_printf(&text, "%s%s %s -> %s", text.length ? "; " : "", names.items[i],
                            *old.items[i] ? old.items[i] : "missing",
                            *new.items[i] ? new.items[i] : "missing");
    return sap_text_string(&text);
}

static bool list_changes(sap_text *text, const char *name, sap_lines names, sap_lines old, sap_lines new,
                         sap_tolerance tolerance)
{
    sap_arena *arena = text->arena;
    const sap_line_pairs pairs = sap_differing_lines(arena, old, new);
    sap_text others = {.arena = arena};
    const char *last = NULL;
    size_t count = 0;
    SAP_EACH(pair, pairs) {
        const char *was = sap_line_at(old, pair->old), *is = sap_line_at(new, pair->new);
        const char *what = changes(arena, names, was, is, tolerance);
        if (!*what)
            continue;
        const char *subject = sap_fields_of(arena, is ? is : was).items[0];
        if (count++ < MOST_ROWS_LISTED) {
            sap_text_printf(text, "%s: %s %s: %s\n", name, names.items[0], subject, what);
        } else if (!last || !sap_same(subject, last)) {
            sap_text_printf(&others, "%s%s", last ? ", " : "", subject);
            last = subject;
        }
    }
    if (count > MOST_ROWS_LISTED)
        sap_text_printf(text, "%s: and %zu more row%s, of %s %s\n", name, count - MOST_ROWS_LISTED,
                        sap_plural(count - MOST_ROWS_LISTED), names.items[0], sap_text_string(&others));
    return count;
}

bool sap_compare_derived(sap_text *text, const char *old_folder, const char *new_folder, const char *name,
                         sap_tolerance tolerance)
{
    sap_arena *arena = text->arena;
    table old = {0}, new = {0};
    if (!open_table(arena, old_folder, name, &old) || !open_table(arena, new_folder, name, &new)) {
        if (errno == EFBIG)
            sap_text_printf(text, "%s differs, but is too large to compare by subject.\n", name);
        return false;
    }
    sap_lines shared = {0};
    SAP_EACH(column, new.header)
        if (column_named(&old, *column) < old.header.count)
            SAP_PUSH(arena, shared, *column);
    return shared.count && list_changes(text, name, shared, rows_of(arena, &old, shared),
                                        rows_of(arena, &new, shared), tolerance);
}
