/* Literals, comments, names and initialisers. Whatever a plan holds, it stays within its quotes or its
 * comment. */
#include "base/decimal.h"
#include "emit/c/emitter.h"
#include "stats/core/random.h"

#include <ctype.h>
#include <string.h>

enum { ONE_LINE = 90, LONGEST_NAME = 40, MOST_QUOTED_LINES = 60 };

/* The marks that reorder text on a screen, U+200E to U+202E and U+2066 to U+2069, could mislead a reviewer.
 */
static bool starts_hidden_mark(const char *text)
{
    const unsigned char *at = (const unsigned char *)text;
    return at[0] == 0xE2 &&
           ((at[1] == 0x80 && (at[2] == 0x8E || at[2] == 0x8F || (at[2] >= 0xA8 && at[2] <= 0xAE))) ||
            (at[1] == 0x81 && at[2] >= 0xA6 && at[2] <= 0xA9));
}

const char *c_string(sap_arena *arena, const char *text)
{
    if (!text)
        return "NULL";
    sap_text out = {.arena = arena};
    sap_text_add_char(&out, '"');
    for (size_t i = 0, hidden = 0; text[i]; i++) {
        const unsigned char byte = (unsigned char)text[i];
        hidden = starts_hidden_mark(text + i) ? 3 : hidden - (hidden > 0);
        if (byte == '"' || byte == '\\' || (byte == '?' && i && text[i - 1] == '?'))
            sap_text_printf(&out, "\\%c", byte);
        else if (byte == '\n')
            sap_text_add(&out, "\\n");
        else if (byte < ' ' || byte == 0x7F || hidden)
            sap_text_printf(&out, "\\%03o", byte);
        else
            sap_text_add_char(&out, text[i]);
    }
    sap_text_add_char(&out, '"');
    return sap_text_string(&out);
}

const char *c_number(sap_arena *arena, double number)
{
    if (!isfinite(number))
        return isnan(number) ? "NAN" : number > 0 ? "INFINITY" : "-INFINITY";
    const char *digits = sap_shortest(arena, number);
    return strpbrk(digits, ".e") ? digits : sap_format(arena, "%s.0", digits);
}

const char *c_comment_text(sap_arena *arena, const char *text, size_t length)
{
    sap_text out = {.arena = arena};
    for (size_t i = 0; i < length; i++) {
        const int before = i ? text[i - 1] : ' ';
        if ((before == '*' && text[i] == '/') || (before == '/' && text[i] == '*') ||
            (before == '?' && text[i] == '?'))
            sap_text_add_char(&out, ' ');
        const bool is_hidden = starts_hidden_mark(text + i);
        sap_text_add_char(&out, (char)(is_hidden || (unsigned char)text[i] < ' ' ? ' ' : text[i]));
        i += is_hidden ? 2 : 0;
    }
    while (out.length && strchr(" \\", out.bytes[out.length - 1]))
        out.bytes[--out.length] = '\0';
    return sap_text_string(&out);
}

const char *c_upper(sap_arena *arena, const char *name)
{
    char *upper = sap_copy_bytes(arena, name, strlen(name));
    for (char *at = upper; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return upper;
}

const char *c_type_constant(sap_type type)
{
    static const char *const names[] = {"SAP_NUMBER",   "SAP_DATE",  "SAP_DATETIME",     "SAP_TIME",
                                        "SAP_DURATION", "SAP_YESNO", "SAP_CATEGORY",     "SAP_ORDINAL",
                                        "SAP_TEXT",     "SAP_ID",    "SAP_TIME_TO_EVENT"};
    return names[type];
}

static const char **slot_for(const name_set *set, const char *name)
{
    size_t i = sap_key_text(0, name) & (set->capacity - 1);
    while (set->slots[i] && !sap_same(set->slots[i], name))
        i = (i + 1) & (set->capacity - 1);
    return &set->slots[i];
}

static void make_room(sap_arena *arena, name_set *set)
{
    if (2 * set->count < set->capacity)
        return;
    const name_set old = *set;
    set->capacity = old.capacity ? 2 * old.capacity : 16;
    set->slots = SAP_NEW(arena, const char *, set->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i])
            *slot_for(set, old.slots[i]) = old.slots[i];
}

const char *unique_name(sap_arena *arena, name_set *taken, const char *wanted)
{
    sap_text plain = {.arena = arena};
    for (const char *at = wanted; *at && plain.length < LONGEST_NAME; at++) {
        const bool is_letter = isascii(*at) && isalnum((unsigned char)*at);
        if (is_letter || (plain.length && plain.bytes[plain.length - 1] != '_'))
            sap_text_add_char(&plain, (char)(is_letter ? *at : '_'));
    }
    if (plain.length && plain.bytes[plain.length - 1] == '_')
        plain.bytes[--plain.length] = '\0';
    make_room(arena, taken);
    const char *stem = plain.length ? plain.bytes : "x";
    const char *name = stem;
    /* After a few tries, the count of names is a number that is very likely free. */
    for (size_t copy = 2; *slot_for(taken, name); copy++)
        name = sap_format(arena, "%s_%zu", stem, copy < 10 ? copy : taken->count + copy);
    *slot_for(taken, name) = name;
    taken->count++;
    return name;
}

void quote_source(emitter *e, span place)
{
    const source_file *file = place.file;
    const size_t first = line_at(file, place.begin),
                 last = line_at(file, place.end > place.begin ? place.end - 1 : place.begin);
    sap_text_printf(&e->out, "\n/* %s:%zu", c_comment_text(e->arena, file->name, strlen(file->name)), first);
    for (size_t line = first; line <= last && line < first + MOST_QUOTED_LINES; line++) {
        const span whole = line_span(file, line);
        const size_t begin = line == first ? place.begin : whole.begin,
                     end = line == last ? place.end : whole.end;
        const char *text = c_comment_text(e->arena, file->text + begin, end > begin ? end - begin : 0);
        sap_text_printf(&e->out, "%s%s", first == last ? "  " : *text ? "\n *   " : "\n *", text);
    }
    sap_text_add(&e->out, last >= first + MOST_QUOTED_LINES ? "\n *   ... */\n" : " */\n");
}

void use_header(emitter *e, const char *header)
{
    SAP_EACH(known, e->headers)
        if (sap_same(*known, header))
            return;
    SAP_PUSH(e->arena, e->headers, header);
}

void add_item(initialiser *list, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    SAP_PUSH(list->arena, list->items, sap_vformat(list->arena, format, values));
    va_end(values);
}

void add_text(initialiser *list, const char *field, const char *text)
{
    if (text)
        add_item(list, ".%s = %s", field, c_string(list->arena, text));
}

void add_flag(initialiser *list, const char *field, bool is_set)
{
    if (is_set)
        add_item(list, ".%s = true", field);
}

static void add_indented(sap_text *out, const char *text)
{
    for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
        sap_text_add_bytes(out, text, (size_t)(end - text) + 1);
        sap_text_add(out, "    ");
    }
    sap_text_add(out, text);
}

/* Fields go one a line; plain items fill their lines. */
const char *braced(const initialiser *list)
{
    size_t width = 0;
    SAP_EACH(item, list->items)
        width += strlen(*item) + 2;
    sap_text out = {.arena = list->arena};
    sap_text_add(&out, list->items.count ? "{" : "{0");
    size_t used = ONE_LINE;
    for (size_t i = 0; i < list->items.count; i++) {
        const char *item = list->items.items[i];
        const size_t length = strchr(".[{", item[0]) || strstr(item, "\\n\"") ? ONE_LINE : strlen(item) + 2;
        const bool breaks = width > ONE_LINE && used + length > ONE_LINE;
        sap_text_printf(&out, "%s%s", i ? "," : "", breaks ? "\n    " : i ? " " : "");
        used = breaks ? length : used + length;
        add_indented(&out, item);
    }
    sap_text_add(&out, width > ONE_LINE ? ",\n}" : "}");
    return sap_text_string(&out);
}

void add_list(initialiser *list, const char *field, const char *type, const initialiser *items)
{
    if (items->items.count)
        add_item(list, ".%s = {%zu, (%s%sconst[])%s}", field, items->items.count, type,
                 type[strlen(type) - 1] == '*' ? "" : " ", braced(items));
}

void add_strings(initialiser *list, const char *field, sap_strings texts)
{
    initialiser items = {list->arena, {0}};
    SAP_EACH(text, texts)
        add_item(&items, "%s", c_string(list->arena, *text));
    add_list(list, field, "const char *", &items);
}

void add_numbers(initialiser *list, const char *field, sap_numbers values)
{
    initialiser items = {list->arena, {0}};
    SAP_EACH(value, values)
        add_item(&items, "%s", c_number(list->arena, *value));
    add_list(list, field, "double", &items);
}
