/* The programs that `sapc run` built lately. The cache is only ever a short cut: whatever is wrong with it,
 * the plan is built again. */
#ifndef COMMANDS_CACHE_H
#define COMMANDS_CACHE_H

#include "sap/text.h"

typedef struct {
    sap_arena *arena;
    const char *folder; /* NULL if there is none */
    const char *key;
} cache_entry;

cache_entry cache_entry_for(sap_arena *arena, const char *source);

/* Open for reading; -1 if it is not there whole. */
int open_cached(cache_entry entry);

void keep_in_cache(cache_entry entry, sap_text program);

#endif
