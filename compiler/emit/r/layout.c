/* Statements are made as one line, and broken here. */
#include "emit/r/emitter.h"

#include <string.h>

enum { WIDTH = 110, STEP = 2, MOST_QUOTED_LINES = 40 };
enum { MOST_BRACKETS = 44 }; /* R's parser stops at 50, and counts `if` and the plan's function too */

const char *r_past_token(const char *code)
{
    static const char in_name[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.";
    if (*code == '#')
        return strchrnul(code, '\n');
    if (!*code || !strchr("\"'`%", *code))
        return code + (strspn(code, in_name) ? strspn(code, in_name) : *code != '\0');
    const char *end = code + 1;
    while (*end && *end != *code)
        end += *end == '\\' && end[1] ? 2 : 1;
    return *end ? end + 1 : end;
}

static int opening(char c)
{
    return (c == '(' || c == '[') - (c == ')' || c == ']');
}

bool r_is_too_deep(const char *code)
{
    int depth = 0;
    for (; *code && depth <= MOST_BRACKETS; code = r_past_token(code))
        depth += opening(*code);
    return depth > MOST_BRACKETS;
}

/* Just after the next comma or logical operator at this depth, or else at the bracket that closes it. */
static const char *end_of_piece(const char *code)
{
    for (int depth = 0; *code && (depth += opening(*code)) >= 0; code = r_past_token(code))
        if (!depth && strchr(",&|", *code) && code[1] == ' ')
            return code + 1;
    return code;
}

static size_t column_of(const sap_text *out)
{
    const char *line_end = memrchr(out->bytes, '\n', out->length);
    return out->length - (line_end ? (size_t)(line_end + 1 - out->bytes) : 0);
}

static void new_line(sap_text *out, int indent)
{
    sap_text_printf(out, "\n%*s", indent, "");
}

static bool fits(const sap_text *out, const char *begin, const char *end)
{
    return column_of(out) + (size_t)(end - begin) < WIDTH;
}

static const char *put_pieces(sap_text *out, const char *code, int indent);

static void put_piece(sap_text *out, const char *code, const char *end, int indent)
{
    while (code < end && !fits(out, code, end)) {
        const char *next = r_past_token(code), *closing = next;
        sap_text_add_bytes(out, code, (size_t)(next - code));
        while (*code == '(' && *closing && opening(*closing) >= 0)
            closing = end_of_piece(closing);
        if (*code == '(' && closing > next && !fits(out, next, closing + 1)) {
            new_line(out, indent + STEP);
            next = put_pieces(out, next, indent + STEP);
            new_line(out, indent);
        } else {
            sap_text_add_bytes(out, next, (size_t)(closing - next));
            next = closing;
        }
        code = next;
    }
    sap_text_add_bytes(out, code, (size_t)(end - code));
}

/* Fills lines, up to the bracket that closes them. What takes several lines has them to itself. */
static const char *put_pieces(sap_text *out, const char *code, int indent)
{
    for (bool was_broken = false; *code && opening(*code) >= 0;) {
        const char *end = end_of_piece(code);
        if (*code == ' ' && (was_broken || !fits(out, code, end))) {
            new_line(out, indent);
            code++;
        }
        was_broken = !fits(out, code, end);
        put_piece(out, code, end, indent);
        code = end;
    }
    return code;
}

void r_statement(r_emitter *e, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    const char *code = sap_vformat(e->arena, format, list);
    va_end(list);
    sap_text_printf(&e->out, "%*s", STEP, "");
    put_pieces(&e->out, code, STEP);
    sap_text_add_char(&e->out, '\n');
}

void r_quote(r_emitter *e, span place)
{
    const source_file *file = place.file;
    if (!file)
        return;
    const size_t first = line_at(file, place.begin),
                 last = line_at(file, place.end - (place.end > place.begin));
    const char *name = r_comment_text(e, file->name, strlen(file->name));
    const char *where = sap_format(e->arena, "%s:%zu", name, first);
    sap_entry *known = sap_dictionary_add(&e->quoted, (int)last, where, strlen(where));
    if (known->value != SAP_UNSET)
        return;
    known->value = SAP_YES;
    sap_text_printf(&e->out, "\n  # %s\n", where);
    for (size_t line = first; line <= last && line < first + MOST_QUOTED_LINES; line++) {
        const span whole = line_span(file, line);
        const char *text = r_comment_text(e, file->text + whole.begin, whole.end - whole.begin);
        sap_text_printf(&e->out, "  #%s%s\n", *text ? "   " : "", text);
    }
    sap_text_add(&e->out, last >= first + MOST_QUOTED_LINES ? "  #   ...\n" : "");
}
