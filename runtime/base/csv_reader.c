#include "base/csv_reader.h"

#include "base/csv.h"

#include <string.h>

static bool ends_field(const sap_csv_reader *r)
{
    return r->at == r->end || *r->at == r->separator || *r->at == '\n' || *r->at == '\r';
}

/* NULL if the quote is not closed, or not at the field's end. */
static const char *quoted_field(sap_csv_reader *r)
{
    sap_text text = {.arena = r->arena};
    do {
        const char *start = r->at + 1, *quote = memchr(start, '"', (size_t)(r->end - start));
        if (!quote)
            return NULL;
        for (const char *c = start; c < quote; c++)
            r->line += *c == '\n';
        r->at = quote + 1;
        const bool doubled = r->at < r->end && *r->at == '"';
        sap_text_add_bytes(&text, start, (size_t)(quote - start) + doubled);
    } while (r->at < r->end && *r->at == '"');
    return ends_field(r) ? sap_text_string(&text) : NULL;
}

/* R writes NA for a missing cell. */
static const char *bare_field(sap_csv_reader *r)
{
    const char *start = r->at;
    while (!ends_field(r))
        r->at++;
    const size_t length = (size_t)(r->at - start);
    const bool is_missing = length == 0 || (length == 2 && memcmp(start, "NA", 2) == 0);
    return is_missing ? "" : sap_copy_bytes(r->arena, start, length);
}

bool sap_csv_read_record(sap_csv_reader *r)
{
    r->fields.count = 0;
    for (bool more = true; more; r->at += more) {
        const char *field = r->at < r->end && *r->at == '"' ? quoted_field(r) : bare_field(r);
        if (!field)
            return false;
        SAP_PUSH(r->arena, r->fields, field + sap_csv_guard_length(field, strlen(field)));
        more = r->at < r->end && *r->at == r->separator;
    }
    r->at += r->at < r->end && *r->at == '\r';
    r->at += r->at < r->end && *r->at == '\n';
    r->line++;
    return true;
}

/* No column's name holds one of these, so the first that comes is the separator. */
static char find_separator(const sap_csv_reader *r)
{
    for (const char *c = r->at; c < r->end && *c != '\n' && *c != '\r'; c++)
        if (*c == ',' || *c == ';' || *c == '\t')
            return *c;
    return ',';
}

sap_csv_reader sap_csv_open(sap_arena *arena, const char *bytes, size_t length)
{
    sap_csv_reader r = {.arena = arena, .at = bytes, .end = bytes + length, .line = 1};
    if (length >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0)
        r.at += 3;
    r.separator = find_separator(&r);
    return r;
}
