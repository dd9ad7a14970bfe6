/* A symbol is all that must share a name: a variable with its copies in derived datasets, and with the
 * columns that an append joins it to. Or it is any other item, or one parameter of a define. */
#ifndef EDITOR_SYMBOLS_H
#define EDITOR_SYMBOLS_H

#include "editor/workspace.h"

typedef SAP_VECTOR(const name_use *) name_uses;

typedef struct {
    const survey *s;
    size_t *leaders; /* by item id */
    name_uses names; /* in the order of their places; each place once for each thing that it names */
} symbol_table;

symbol_table symbols_of(sap_arena *arena, const survey *s);
name_uses names_at(sap_arena *arena, const symbol_table *table, const source_file *file, size_t offset);
bool same_symbol(const symbol_table *table, const name_use *a, const name_use *b);
bool same_place(span a, span b);

/* One for each place that names any of these symbols. */
name_uses uses_like(sap_arena *arena, const symbol_table *table, name_uses some);
span declared_at(const name_use *use);

#endif
