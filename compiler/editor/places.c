#include "editor/places.h"

#include "syntax/files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *path_of_uri(sap_arena *arena, const char *uri)
{
    if (strncasecmp(uri, "file:/", 6) != 0)
        return sap_format(arena, "%s", uri);
    const char *at = uri + 5;
    if (at[1] == '/')
        at += 2 + strcspn(at + 2, "/"); /* the host */
    sap_text path = {.arena = arena};
    for (; *at; at++) {
        const bool is_escape = *at == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2]);
        const long byte = is_escape ? strtol((char[]){at[1], at[2], 0}, NULL, 16) : 0;
        sap_text_add_char(&path, (char)(byte ? byte : *at));
        at += byte ? 2 : 0;
    }
    return settled_path(arena, sap_text_string(&path));
}

const char *uri_of_path(sap_arena *arena, const char *path)
{
    sap_text uri = {.arena = arena};
    sap_text_add(&uri, "file://");
    for (; *path; path++)
        sap_text_printf(&uri, is_name_character(*path) || strchr("/-.~", *path) ? "%c" : "%%%02X",
                        (unsigned char)*path);
    return sap_text_string(&uri);
}

/* How many UTF-16 units a byte adds: a character's first byte counts for all. */
static size_t units_of(char byte)
{
    return (byte & 0xC0) == 0x80 ? 0 : (byte & 0xF8) == 0xF0 ? 2 : 1;
}

bool read_position(const source_file *file, const json_t *position, size_t *offset)
{
    const json_t *line = json_at(position, "line"), *character = json_at(position, "character");
    if (!json_is_integer(line) || !json_is_integer(character) || json_integer_value(line) < 0 ||
        json_integer_value(character) < 0)
        return false;
    *offset = file->length;
    if ((size_t)json_integer_value(line) >= file->line_starts.count)
        return true;
    const span whole = line_span(file, (size_t)json_integer_value(line) + 1);
    size_t left = (size_t)json_integer_value(character);
    for (*offset = whole.begin; *offset < whole.end && units_of(file->text[*offset]) <= left; ++*offset)
        left -= units_of(file->text[*offset]);
    return true;
}

bool read_range(const source_file *file, const json_t *ends, span *place)
{
    *place = (span){.file = file};
    return read_position(file, json_at(ends, "start"), &place->begin) &&
           read_position(file, json_at(ends, "end"), &place->end) && place->begin <= place->end;
}

static json_t *position_of(const source_file *file, size_t offset)
{
    const size_t line = line_at(file, offset);
    const span whole = line_span(file, line);
    size_t units = 0;
    for (size_t i = whole.begin; i < offset && i < whole.end; i++)
        units += units_of(file->text[i]);
    return json_pack("{sIsI}", "line", (json_int_t)line - 1, "character", (json_int_t)units);
}

json_t *range_of(span place)
{
    return json_pack("{soso}", "start", position_of(place.file, place.begin), "end",
                     position_of(place.file, place.end > place.begin ? place.end : place.begin));
}

bool is_name_character(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

bool holds_offset(span place, const source_file *file, size_t offset)
{
    return place.file == file && place.begin <= offset && offset <= place.end;
}

const char *text_at(sap_arena *arena, span place)
{
    return sap_copy_bytes(arena, place.file->text + place.begin, place.end - place.begin);
}

span name_around(const source_file *file, size_t offset)
{
    span name = {file, offset, .end = offset};
    while (name.begin && is_name_character(file->text[name.begin - 1]))
        name.begin--;
    while (is_name_character(file->text[name.end]))
        name.end++;
    return name;
}

const source_file *spliced(sap_arena *arena, span place, const char *text, size_t length)
{
    const source_file *old = place.file;
    sap_arena scratch = {0};
    sap_text whole = {.arena = &scratch};
    sap_text_add_bytes(&whole, old->text, place.begin);
    sap_text_add_bytes(&whole, text, length);
    sap_text_add_bytes(&whole, old->text + place.end, old->length - place.end);
    const source_file *file =
        new_source(arena, sap_format(arena, "%s", old->path), sap_format(arena, "%s", old->name),
                   sap_text_string(&whole), whole.length);
    sap_arena_free(&scratch);
    return file;
}
