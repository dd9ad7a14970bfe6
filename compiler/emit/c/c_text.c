/* Literals, comments, names and initialisers. Whatever a plan holds, it stays within its quotes or its
 * comment. */
#include "base/among.h"
#include "base/decimal.h"
#include "emit/c/emitter.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NAME = 40 };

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

const char *c_place(sap_arena *arena, span place)
{
    return sap_format(arena, "%s, %zu", c_string(arena, place.file->name), line_at(place.file, place.begin));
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
    static const char *const names[] = {"SAP_NUMBER",   "SAP_DATE",  "SAP_DATETIME",      "SAP_TIME",
                                        "SAP_DURATION", "SAP_YESNO", "SAP_CATEGORY",      "SAP_ORDINAL",
                                        "SAP_TEXT",     "SAP_ID",    "SAP_TIME_TO_EVENT", "SAP_PARTIAL_DATE"};
    return names[type];
}

const char **meaning_of(sap_arena *arena, name_set *set, const char *key)
{
    set->keys.arena = arena;
    const size_t i =
        (size_t)sap_entry_number(&set->keys, sap_dictionary_add(&set->keys, 0, key, strlen(key)));
    if (i == set->meanings.count)
        SAP_PUSH(arena, set->meanings, NULL);
    return &set->meanings.items[i];
}

bool name_is_taken(const name_set *taken, const char *name)
{
    return sap_dictionary_find(&taken->keys, 0, name, strlen(name));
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
    taken->keys.arena = arena;
    return sap_dictionary_add_unique(&taken->keys, plain.length ? plain.bytes : "x");
}

void use_header(emitter *e, const char *header)
{
    if (!sap_is_among(AS_LIST(sap_strings, e->headers), header))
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

void add_word(initialiser *list, const char *shorthand, bool is_set)
{
    if (is_set)
        add_item(list, "%s", shorthand);
}

const char *joined(const initialiser *list)
{
    sap_text out = {.arena = list->arena};
    for (size_t i = 0; i < list->items.count; i++)
        sap_text_printf(&out, "%s%s", i ? ", " : "", list->items.items[i]);
    return sap_text_string(&out);
}

const char *braced(const initialiser *list)
{
    return list->items.count ? sap_format(list->arena, "{%s}", joined(list)) : "{0}";
}

const char *c_list(const char *type, const initialiser *items)
{
    static const char *const shorthands[][2] = {{"double", "NUMBERS"},
                                                {"const char *", "TEXTS"},
                                                {"sap_analysis_part", "PARTS"},
                                                {"sap_factor", "TERM"}};
    for (size_t i = 0; i < SAP_COUNT(shorthands); i++)
        if (sap_same(type, shorthands[i][0]))
            return sap_format(items->arena, "%s(%s)", shorthands[i][1], joined(items));
    return sap_format(items->arena, "LIST(%zu, %s, %s)", items->items.count, type, joined(items));
}

void add_list(initialiser *list, const char *field, const char *type, const initialiser *items)
{
    if (items->items.count)
        add_item(list, ".%s = %s", field, c_list(type, items));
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
