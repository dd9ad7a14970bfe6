/* One layout for a plan's file. Its author decides where lines break, and this decides all other space. */
#ifndef FORMAT_FORMAT_H
#define FORMAT_FORMAT_H

#include "syntax/diagnostics.h"

/* NULL, with the reason in `found`, if the file has a syntax error or the result is not provably the same. */
const char *format_source(const source_file *file, diagnostics *found);

/* Whether both parse to the same tree, with the same comments in the same places, and would give their
 * results the same names. */
bool mean_the_same(sap_arena *arena, const source_file *a, const source_file *b);

#endif
