/* A set of byte strings, numbered in the order in which they were added. */
#ifndef SAP_BASE_DICTIONARY_H
#define SAP_BASE_DICTIONARY_H

#include "sap/arena.h"
#include "sap/value.h"

typedef struct {
    const char *bytes; /* a copy, with a terminator */
    uint32_t length;
    uint32_t hash;
    int tag;        /* the same bytes under another tag are another entry */
    sap_code value; /* the user's; SAP_UNSET at first */
} sap_entry;

enum { SAP_UNSET = -2 };

/* `sap_dictionary words = {.arena = arena};` */
typedef struct sap_dictionary {
    sap_arena *arena;
    SAP_VECTOR(sap_entry) entries;
    uint32_t *slots;
    size_t slot_count;
} sap_dictionary;

/* Finds or adds the entry, which stays where it is until the next is added. */
sap_entry *sap_dictionary_add(sap_dictionary *d, int tag, const char *bytes, size_t length);

/* NULL if it is not there. */
const sap_entry *sap_dictionary_find(const sap_dictionary *d, int tag, const char *bytes, size_t length);

/* Adds and returns the first of stem, stem_2, stem_3, ... that is not there. It uses the entries' values. */
const char *sap_dictionary_add_unique(sap_dictionary *d, const char *stem);

static inline sap_code sap_entry_number(const sap_dictionary *d, const sap_entry *entry)
{
    return (sap_code)(entry - d->entries.items);
}

uint32_t sap_hash_bytes(int tag, const char *bytes, size_t length);

#endif
