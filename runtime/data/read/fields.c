#include "data/read/fields.h"

sap_dialect sap_dialect_of(char separator)
{
    sap_dialect dialect = {
        separator, {['\n'] = SAP_ENDS_LINE, ['\r'] = SAP_ENDS_LINE, ['"'] = SAP_QUOTES, [' '] = SAP_PADS}};
    dialect.roles[(unsigned char)separator] = SAP_SEPARATES;
    return dialect;
}

const char *sap_split_quoted(sap_splitter *s, const char *quote, sap_raw_field *field)
{
    const sap_dialect *dialect = s->dialect;
    const char *at = quote + 1;
    *field = (sap_raw_field){.text = {at, 0}, .quoted = true};
    for (;; at++) {
        while (!sap_plays(dialect, *at, SAP_QUOTES | SAP_ENDS_LINE))
            at++;
        if (at + 1 == s->end) {
            s->unclosed = true;
            return at;
        }
        if (*at != '"') {
            s->line += *at == '\n' || at[1] != '\n';
        } else if (at[1] == '"') {
            field->doubled = true;
            at++;
        } else {
            break;
        }
    }
    field->text.length = (size_t)(at - field->text.bytes);
    for (at++; !sap_plays(dialect, *at, SAP_ENDS_FIELD); at++)
        s->stray = s->stray || (unsigned char)*at > ' ';
    return at;
}

const char *sap_split_spaced(sap_splitter *s, const char *at, sap_raw_field *field)
{
    at += strspn(at, " ");
    const char *end = at;
    if (*at == '"') {
        end = sap_split_quoted(s, at, field);
    } else {
        while (!sap_plays(s->dialect, *end, SAP_ENDS_FIELD))
            end++;
        *field = (sap_raw_field){.text = {at, (size_t)(end - at)}};
    }
    const char *next = end + strspn(end, " ");
    return sap_plays(s->dialect, *next, SAP_ENDS_LINE) ? next : end;
}

sap_slice sap_field_text(sap_arena *arena, const sap_raw_field *field)
{
    if (!field->doubled)
        return field->text;
    char *text = SAP_NEW(arena, char, field->text.length);
    size_t length = 0;
    for (size_t i = 0; i < field->text.length; i += field->text.bytes[i] == '"' ? 2 : 1)
        text[length++] = field->text.bytes[i];
    return (sap_slice){text, length};
}

static bool starts_field(const sap_dialect *dialect, sap_slice text, size_t at)
{
    while (at && sap_plays(dialect, text.bytes[at - 1], SAP_PADS))
        at--;
    return !at || sap_plays(dialect, text.bytes[at - 1], SAP_ENDS_FIELD);
}

/* Where the field that opens at `at` closes, or the length of the text. */
static size_t closing_quote(sap_slice text, size_t at)
{
    for (at++; at < text.length; at++)
        if (text.bytes[at] == '"' && (++at == text.length || text.bytes[at] != '"'))
            return at - 1;
    return text.length;
}

/* Past the last line end outside quotes, or 0. `at` is outside quotes. */
static size_t last_row_end(const sap_dialect *dialect, sap_slice text, size_t at)
{
    size_t whole = 0;
    for (; at < text.length; at++) {
        if (!sap_plays(dialect, text.bytes[at], SAP_QUOTES | SAP_ENDS_LINE))
            continue;
        if (text.bytes[at] != '"')
            whole = at + 1;
        else if (starts_field(dialect, text, at))
            at = closing_quote(text, at);
    }
    return whole;
}

/* A lone quote after an ordinary byte either closes a field or is part of an unquoted one. Either way, what
 * follows it is outside quotes, and the text before need not be looked at. */
static size_t unquoted_place_before(const sap_dialect *dialect, sap_slice text, size_t end)
{
    for (const char *quote; (quote = memrchr(text.bytes, '"', end));) {
        end = (size_t)(quote - text.bytes);
        if (end && !dialect->roles[(unsigned char)quote[-1]] && quote[1] != '"')
            return end + 1;
    }
    return 0;
}

size_t sap_whole_rows(const sap_dialect *dialect, sap_slice text)
{
    /* A CR at the very end may be half of a line end. */
    text.length -= text.length && text.bytes[text.length - 1] == '\r';
    while (text.length && !sap_plays(dialect, text.bytes[text.length - 1], SAP_ENDS_LINE))
        text.length--;
    if (!memchr(text.bytes, '"', text.length))
        return text.length;
    const size_t whole = last_row_end(dialect, text, unquoted_place_before(dialect, text, text.length));
    return whole ? whole : last_row_end(dialect, text, 0);
}

size_t sap_count_line_ends(sap_slice text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        count += text.bytes[i] == '\r' || (text.bytes[i] == '\n' && (!i || text.bytes[i - 1] != '\r'));
    return count;
}
