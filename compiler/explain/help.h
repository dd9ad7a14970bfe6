/* The catalogue, for a reader. */
#ifndef EXPLAIN_HELP_H
#define EXPLAIN_HELP_H

#include "sap/text.h"

/* Each meaning of a word, as plain text; NULL if it has none. It may end with `:` or `()`. */
const char *help_on(sap_arena *arena, const char *asked);
sap_strings help_names(sap_arena *arena);    /* all that have help */
const char *help_overview(sap_arena *arena); /* the names that list others */

const char *reference_page(sap_arena *arena); /* reference.c: all of it, as Markdown */

#endif
