#include "data/read/columns.h"

#include "base/decimal.h"
#include "data/read/categories.h"
#include "data/read/limits.h"

enum { MOST_LISTED = 20 };

static void add_missing(sap_reading *r, sap_target *target, sap_strings values)
{
    const sap_type type = target->variable->type;
    const char *format = target->field->format;
    SAP_EACH(value, values) {
        const sap_slice text = sap_slice_of(sap_tidied(&r->arena, sap_slice_of(*value)));
        SAP_PUSH(&r->arena, target->missing_texts, text.bytes);
        double number = 0;
        if (sap_parse_number(text.bytes, text.length, &number))
            SAP_PUSH(&r->arena, target->missing_numbers, number);
        sap_moment moment;
        if (type != SAP_NUMBER && !sap_has_levels(type) &&
            ((format && sap_read_formatted_moment(text.bytes, text.length, format, &moment)) ||
             sap_read_moment(text.bytes, text.length, SAP_ORDER_UNKNOWN, &moment)))
            SAP_PUSH(&r->arena, target->missing_moments, sap_moment_as(&moment, type));
    }
}

static sap_target target_for(sap_reading *r, const sap_variable *variable)
{
    static const sap_field plain = {0};
    sap_field *field = SAP_COPY(&r->arena, sap_field, variable->field ? variable->field : &plain, 1);
    if (r->ignores_formats)
        field->format = field->decimal = NULL;
    const char *decimal = field->decimal ? field->decimal : r->file->decimal;
    sap_target target = {.variable = variable,
                         .field = field,
                         .name = field->header ? field->header : variable->heading.name,
                         .place = SAP_ABSENT,
                         .settled.decimal = (char)(decimal ? *decimal : 0),
                         .lowest = field->range.count == 2 ? field->range.items[0] : -INFINITY,
                         .highest = field->range.count == 2 ? field->range.items[1] : INFINITY,
                         .spellings = {.arena = &r->arena},
                         .levels = {.arena = &r->arena}};
    add_missing(r, &target, field->missing);
    /* A file's code for missing, such as 999, may well be somebody's id. */
    if (variable->type != SAP_ID)
        add_missing(r, &target, r->file->missing);
    return target;
}

void sap_declare_columns(sap_reading *r, sap_variables columns)
{
    r->targets.items = SAP_NEW(&r->arena, sap_target, columns.count);
    r->targets.count = r->targets.capacity = columns.count;
    for (size_t i = 0; i < columns.count; i++) {
        r->targets.items[i] = target_for(r, columns.items[i]);
        if (i < r->earlier.count)
            r->targets.items[i].settled = r->earlier.items[i].settled;
        if (columns.items[i]->origin == SAP_ORIGIN_SUBJECT && !r->id)
            r->id = &r->targets.items[i];
    }
}

static void declare_all(sap_reading *r)
{
    SAP_VECTOR(const sap_variable *) columns = {0};
    for (size_t i = 0; i < r->headers.count; i++) {
        sap_variable *variable = SAP_NEW(&r->arena, sap_variable, 1);
        *variable = (sap_variable){.heading.name = r->headers.items[i].name, .type = SAP_TEXT};
        SAP_PUSH(&r->arena, columns, variable);
    }
    sap_declare_columns(r, (sap_variables){columns.count, columns.items});
    /* A row of text need not reach the columns past the last that has a name. */
    size_t named = r->headers.count;
    while (named && !*r->headers.items[named - 1].name)
        named--;
    for (size_t i = 0; i < named; i++) {
        r->targets.items[i].place = i;
        r->targets.items[i].header = &r->headers.items[i];
    }
}

/* Only its letters and digits, so that "Date of birth" is a near miss for date_of_birth. */
static const char *skeleton(sap_arena *arena, const char *name)
{
    sap_text kept = {.arena = arena};
    for (const char *c = sap_folded(arena, sap_slice_of(name)); *c; c++)
        if (sap_is_digit(*c) || (*c >= 'a' && *c <= 'z') || (unsigned char)*c >= 0x80)
            sap_text_add_char(&kept, *c);
    return sap_text_string(&kept);
}

static void report_absent(sap_reading *r, const sap_target *target, size_t line, bool suggest)
{
    const char *name = sap_shown(&r->arena, sap_slice_of(target->name));
    const char *wanted = skeleton(&r->arena, target->name);
    for (size_t i = 0; suggest && i < r->headers.count; i++) {
        const char *header = r->headers.items[i].name;
        if (*wanted && sap_same(skeleton(&r->arena, header), wanted)) {
            SAP_DATA_FAULT(r, line,
                           "there is no column %s; to read the one that is there, declare it with column: %s",
                           name, sap_shown(&r->arena, sap_slice_of(header)));
            return;
        }
    }
    SAP_DATA_FAULT(r, line, "there is no column %s", name);
}

static void list_headers(sap_reading *r, size_t line)
{
    sap_text list = {.arena = &r->arena};
    for (size_t i = 0; i < r->headers.count && i < MOST_LISTED; i++)
        sap_text_printf(&list, "%s%s", i ? ", " : "",
                        sap_shown(&r->arena, sap_slice_of(r->headers.items[i].name)));
    if (r->headers.count > MOST_LISTED)
        sap_text_printf(&list, " and %zu more", r->headers.count - MOST_LISTED);
    if (r->headers.count)
        SAP_DATA_FAULT(r, line, "its columns are %s; column: \"...\" reads one under another name",
                       sap_text_string(&list));
    else
        SAP_DATA_FAULT(r, line, "no row names any column");
}

enum { FIRST_PLACE, SECOND_PLACE };

static sap_dictionary index_headers(sap_reading *r)
{
    sap_dictionary places = {.arena = &r->arena};
    for (size_t i = 0; i < r->headers.count; i++) {
        const char *name = sap_folded(&r->arena, sap_slice_of(r->headers.items[i].name));
        const bool again = sap_dictionary_find(&places, FIRST_PLACE, name, strlen(name));
        sap_dictionary_add(&places, again ? SECOND_PLACE : FIRST_PLACE, name, strlen(name))->value =
            (sap_code)i;
    }
    return places;
}

static bool bind_declared(sap_reading *r, size_t line)
{
    const sap_dictionary places = index_headers(r);
    size_t absent = 0;
    SAP_EACH(target, r->targets) {
        const char *name = sap_folded(&r->arena, sap_slice_of(target->name));
        const sap_entry *first = *name ? sap_dictionary_find(&places, FIRST_PLACE, name, strlen(name)) : NULL;
        const sap_entry *second = sap_dictionary_find(&places, SECOND_PLACE, name, strlen(name));
        if (!first) {
            report_absent(r, target, line, absent++ < MOST_LISTED);
        } else if (second) {
            SAP_DATA_FAULT(r, line, "column %s is there twice, as columns %d and %d; rename or remove one",
                           sap_shown(&r->arena, sap_slice_of(target->name)), first->value + 1,
                           second->value + 1);
        } else {
            target->place = (size_t)first->value;
            target->header = &r->headers.items[target->place];
            sap_learn_spellings(r, target);
        }
    }
    if (absent)
        list_headers(r, line);
    r->refused = r->refused || 2 * absent > r->targets.count || !r->headers.count;
    return !r->refused;
}

bool sap_bind_columns(sap_reading *r, sap_headers headers, size_t line)
{
    if (headers.count > SAP_MOST_COLUMNS)
        return sap_refuse(r, line, "there are more columns than the limit of %llu; export only those needed",
                          SAP_MOST_COLUMNS);
    r->headers = headers;
    r->header_line = line;
    if (!r->survey)
        return bind_declared(r, line);
    declare_all(r);
    return (headers.count && r->targets.items[0].header) || sap_refuse(r, line, "no row names any column");
}

sap_readers_of sap_index_columns(sap_reading *r)
{
    size_t *first = SAP_NEW(&r->arena, size_t, r->headers.count);
    size_t *next = SAP_NEW(&r->arena, size_t, r->targets.count);
    for (size_t i = 0; i < r->headers.count; i++)
        first[i] = SAP_ABSENT;
    for (size_t i = r->targets.count; i--;) {
        const size_t place = r->targets.items[i].place;
        next[i] = place == SAP_ABSENT ? SAP_ABSENT : first[place];
        if (place != SAP_ABSENT)
            first[place] = i;
    }
    return (sap_readers_of){first, next};
}
