#include "syntax/source.h"

#include <string.h>

/* Each define in a chain can double the text. */
enum { MOST_EXPANDED = 2000 };

source_file *new_source(sap_arena *arena, const char *path, const char *name, const char *text, size_t length)
{
    source_file *file = SAP_NEW(arena, source_file, 1);
    *file = (source_file){
        .path = path, .name = name, .text = sap_copy_bytes(arena, text, length), .length = length};
    SAP_PUSH(arena, file->line_starts, 0);
    for (size_t i = 0; i < length; i++)
        if (text[i] == '\n' || (text[i] == '\r' && file->text[i + 1] != '\n'))
            SAP_PUSH(arena, file->line_starts, i + 1);
    return file;
}

size_t line_at(const source_file *file, size_t offset)
{
    size_t low = 0;
    size_t high = file->line_starts.count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (file->line_starts.items[middle] <= offset)
            low = middle;
        else
            high = middle;
    }
    return low + 1;
}

size_t column_at(const source_file *file, size_t offset)
{
    size_t column = 1;
    for (size_t i = file->line_starts.items[line_at(file, offset) - 1]; i < offset; i++)
        column += (file->text[i] & 0xC0) != 0x80;
    return column;
}

span line_span(const source_file *file, size_t line)
{
    span whole = {file, file->line_starts.items[line - 1], .end = file->length};
    if (line < file->line_starts.count)
        whole.end = file->line_starts.items[line];
    while (whole.end > whole.begin &&
           (file->text[whole.end - 1] == '\n' || file->text[whole.end - 1] == '\r'))
        whole.end--;
    return whole;
}

/* The first that lies in the span, from that offset on; or NULL. */
static const replacement *next_replacement(span place, size_t from)
{
    const replacement *next = NULL;
    for (size_t i = 0; place.arguments && i < place.arguments->count; i++) {
        const replacement *each = &place.arguments->items[i];
        if (each->parameter.begin >= from && each->parameter.end <= place.end &&
            (!next || each->parameter.begin < next->parameter.begin))
            next = each;
    }
    return next;
}

static void add_span(sap_text *text, span place);

static void add_argument(sap_text *text, const replacement *given)
{
    sap_text_add(text, given->needs_brackets ? "(" : "");
    if (text->length < MOST_EXPANDED)
        add_span(text, given->argument);
    else
        sap_text_add(text, "...");
    sap_text_add(text, given->needs_brackets ? ")" : "");
}

static void add_span(sap_text *text, span place)
{
    bool quoted = false;
    bool spaced = false;
    const replacement *next = next_replacement(place, place.begin);
    for (size_t i = place.begin; i < place.end; i++) {
        const char c = place.file->text[i];
        if (!quoted && c == '#') {
            i += strcspn(place.file->text + i, "\r\n") - 1;
            continue;
        }
        if (!quoted && strchr(" \t\r\n", c)) {
            spaced = true;
            continue;
        }
        if (spaced)
            sap_text_add_char(text, ' ');
        spaced = false;
        if (next && next->parameter.begin == i) {
            add_argument(text, next);
            i = next->parameter.end - 1;
            next = next_replacement(place, i + 1);
            continue;
        }
        sap_text_add_char(text, c);
        if (quoted && c == '\\')
            sap_text_add_char(text, place.file->text[++i]);
        else if (c == '"')
            quoted = !quoted;
    }
}

const char *span_text(sap_arena *arena, span place)
{
    sap_text text = {.arena = arena};
    add_span(&text, place);
    return sap_text_string(&text);
}

const char *source_text(sap_arena *arena, span place)
{
    place.arguments = NULL;
    return span_text(arena, place);
}
