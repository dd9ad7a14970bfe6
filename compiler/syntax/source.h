/* A plan's files, and places in them. */
#ifndef SYNTAX_SOURCE_H
#define SYNTAX_SOURCE_H

#include "sap/text.h"

typedef struct {
    const char *path; /* for messages */
    const char *name; /* relative to the plan's folder, for generated code */
    const char *text;
    size_t length;
    size_t order; /* among the plan's files */
    SAP_VECTOR(size_t) line_starts;
} source_file;

typedef struct replacement replacement;
typedef SAP_VECTOR(replacement) replacements;

/* Byte offsets. */
typedef struct {
    const source_file *file;
    size_t begin, end;
    const replacements *arguments; /* within one use of a define; else NULL */
} span;

/* A parameter in a define's body, and what the plan wrote for it. */
struct replacement {
    span parameter, argument;
    bool needs_brackets;
};

source_file *new_source(sap_arena *arena, const char *path, const char *name, const char *text,
                        size_t length);

/* Both count from 1; a column counts characters. */
size_t line_at(const source_file *file, size_t offset);
size_t column_at(const source_file *file, size_t offset);

/* A line without its end. */
span line_span(const source_file *file, size_t line);

/* The text on one line, without comments or runs of space. In a define, the arguments stand for the
 * parameters. */
const char *span_text(sap_arena *arena, span place);
const char *source_text(sap_arena *arena, span place); /* with the parameters */

#endif
