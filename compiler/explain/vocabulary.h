/* The language's words, and what the catalogue says of each, as plain text. */
#ifndef EXPLAIN_VOCABULARY_H
#define EXPLAIN_VOCABULARY_H

#include "catalogue/glossary.h"
#include "check/plan.h"

typedef enum {
    WORD_KEYWORD,
    WORD_DECLARATION,
    WORD_TYPE,
    WORD_METHOD,
    WORD_FUNCTION, /* or aggregate */
    WORD_DRAW,
    WORD_UNIT,
    WORD_KINDS,
} word_kind;

extern const char *const word_kind_names[WORD_KINDS]; /* "keywords" */

sap_strings words_of_kind(sap_arena *arena, word_kind kind);

/* Of a declaration, a type or a method; NULL if it has none. */
const signature *signature_of_word(word_kind kind, const char *name);

const term *term_of_word(word_kind kind, const char *name); /* of a declaration or a function; else NULL */

/* "abs(a number) gives a number", for each set of types that a function, an aggregate or a draw takes. */
sap_strings function_forms(sap_arena *arena, const char *name);

const char *option_purpose(sap_arena *arena, const option *form); /* "with ... points" */
sap_strings option_choices(sap_arena *arena,
                           const option *form); /* with its variants; yes and no for a flag */

#endif
