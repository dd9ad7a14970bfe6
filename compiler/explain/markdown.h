/* Writing Markdown in which a plan's text stays text. */
#ifndef EXPLAIN_MARKDOWN_H
#define EXPLAIN_MARKDOWN_H

#include "sap/text.h"

/* NULL is empty in both. */
const char *md_text(sap_arena *arena, const char *text);
const char *md_code(sap_arena *arena, const char *text);

/* Cells are Markdown already, and end with NULL. */
void md_table_head(sap_text *out, const char *const *headings);
void md_table_row(sap_text *out, const char *const *cells);

#define MD_CELLS(...) ((const char *const[]){__VA_ARGS__, NULL})

#endif
