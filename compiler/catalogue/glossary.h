/* How each declaration, function and other word without a signature is written, and what it means. */
#ifndef CATALOGUE_GLOSSARY_H
#define CATALOGUE_GLOSSARY_H

#include "catalogue/catalogue.h"

typedef enum {
    TERM_DECLARATION,
    TERM_OUTPUT,
    TERM_DATASET,
    TERM_MODEL,
    TERM_FUNCTION,
    TERM_SYNTAX
} term_kind;

typedef struct {
    term_kind kind;
    const char *name; /* a piece of syntax may have several, separated by spaces */
    const char *written, *meaning;
} term;

extern const term glossary[]; /* ends with a zeroed entry */

/* The lists of options that an output has beside its own, up to a NULL. */
const option *const *shared_options(const signature *form);

#endif
