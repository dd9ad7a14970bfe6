/* A file as the formatter sees it: its tokens, each with what lies before it. */
#ifndef FORMAT_PIECES_H
#define FORMAT_PIECES_H

#include "syntax/parse.h"

typedef struct {
    const char *text;
    size_t breaks; /* the line ends before it */
} comment;

typedef struct {
    int kind;         /* of the token; the last piece is the end of the file */
    const char *text; /* as written */
    span gap;         /* from the token before */
    SAP_VECTOR(comment) comments;
    size_t breaks;       /* after the last comment */
    bool follows_an_end; /* of a declaration or a property */
    bool is_in_a_name;   /* its gap is */
} piece;

typedef SAP_VECTOR(piece) pieces;
typedef SAP_VECTOR(span) spans;

/* None if the file has a syntax error. */
pieces read_pieces(const source_file *file, diagnostics *found);

/* naming.c: the expressions whose text may be a result's key, in the file's order. */
spans naming_spans(sap_arena *arena, declarations all);

#endif
