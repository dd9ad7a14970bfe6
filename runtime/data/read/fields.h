/* Delimited text as rows of fields, after RFC 4180. A quote opens a field only at its start, spaces aside. */
#ifndef SAP_DATA_READ_FIELDS_H
#define SAP_DATA_READ_FIELDS_H

#include "data/read/words.h"

/* Bytes that can be read, and are zero, past the end of the text. */
enum { SAP_FIELD_PADDING = 32 };

enum {
    SAP_ENDS_LINE = 1,
    SAP_SEPARATES = 2,
    SAP_QUOTES = 4,
    SAP_PADS = 8,
    SAP_ENDS_FIELD = SAP_ENDS_LINE | SAP_SEPARATES
};

typedef struct {
    char separator;
    unsigned char roles[256];
} sap_dialect;

sap_dialect sap_dialect_of(char separator);

static inline bool sap_plays(const sap_dialect *dialect, char c, int roles)
{
    return dialect->roles[(unsigned char)c] & roles;
}

/* The text must end with a line end. */
typedef struct {
    const sap_dialect *dialect;
    const char *end;
    size_t line; /* line ends passed */
    bool unclosed, stray;
} sap_splitter;

typedef struct {
    sap_slice text; /* without its quotes */
    bool quoted;
    bool doubled; /* it has quotes inside */
} sap_raw_field;

/* Returns the separator or line end after the field that starts at `at`. */
const char *sap_split_quoted(sap_splitter *s, const char *quote, sap_raw_field *field);

/* Likewise, where a run of spaces is one separator, and those at a line's ends are none. */
const char *sap_split_spaced(sap_splitter *s, const char *at, sap_raw_field *field);

static inline const char *sap_split_field(sap_splitter *s, const char *at, sap_raw_field *field)
{
    if (s->dialect->separator == ' ')
        return sap_split_spaced(s, at, field);
    const char *end = at;
    while (sap_plays(s->dialect, *end, SAP_PADS))
        end++;
    if (*end == '"')
        return sap_split_quoted(s, end, field);
    while (!sap_plays(s->dialect, *end, SAP_ENDS_FIELD))
        end++;
    *field = (sap_raw_field){.text = {at, (size_t)(end - at)}};
    return end;
}

static inline const char *sap_past_line_end(sap_splitter *s, const char *at)
{
    s->line++;
    return at + 1 + (at[0] == '\r' && at[1] == '\n');
}

/* With doubled quotes made single. */
sap_slice sap_field_text(sap_arena *arena, const sap_raw_field *field);

/* The length of the whole rows at the start of text that has more to come. It may be 0. */
size_t sap_whole_rows(const sap_dialect *dialect, sap_slice text);

size_t sap_count_line_ends(sap_slice text);

#endif
