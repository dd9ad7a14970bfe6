/* Where the cursor stands in a half-typed plan, and that plan made whole enough to check. */
#ifndef EDITOR_CURSOR_H
#define EDITOR_CURSOR_H

#include "syntax/source.h"

typedef enum {
    AT_NOTHING, /* a comment, a number or a new name */
    AT_DECLARATION,
    AT_PROPERTY,
    AT_ARGUMENT, /* an option's name, or a value */
    AT_VALUE,
    AT_OPERATOR,
    AT_TEXT,  /* within quotes */
    AT_PROSE, /* within braces, within quotes */
} cursor_kind;

typedef struct {
    cursor_kind kind;
    span word;            /* that is being typed; or all within the quotes */
    const char *before;   /* the token before it */
    const char *declared; /* the kind of declaration */
    const char *callee;   /* of the innermost call; else NULL */
    const char *closers;  /* of all that is open */
    const char *quote;    /* what the text lacks to be closed */
    bool is_in_list;
} cursor;

cursor find_cursor(sap_arena *arena, const source_file *file, size_t offset);

/* The file with `probe` in place of the word. Where that does not parse, all that is open is closed after it,
 * and the rest of the line is left out. */
const source_file *with_probe(sap_arena *arena, const cursor *at, const char *probe);

#endif
