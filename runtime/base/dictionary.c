/* Open addressing, at most half full. A slot holds an entry's number plus one. */
#include "base/dictionary.h"

#include "sap/text.h"

#include <string.h>

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
    return hash ^ (hash >> 32);
}

uint32_t sap_hash_bytes(int tag, const char *bytes, size_t length)
{
    uint64_t hash = (uint64_t)tag, word = 0;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = mix(hash, word);
    }
    for (word = length; length; length--)
        word = word << 8 | (unsigned char)*bytes++;
    return (uint32_t)(mix(mix(hash, word), 0));
}

static uint32_t *slot_for(const sap_dictionary *d, const sap_entry *wanted)
{
    for (size_t i = wanted->hash;; i++) {
        uint32_t *slot = &d->slots[i & (d->slot_count - 1)];
        if (!*slot)
            return slot;
        const sap_entry *entry = &d->entries.items[*slot - 1];
        if (entry->hash == wanted->hash && entry->length == wanted->length && entry->tag == wanted->tag &&
            (!entry->length || memcmp(entry->bytes, wanted->bytes, entry->length) == 0))
            return slot;
    }
}

static void add_slots(sap_dictionary *d)
{
    d->slot_count = d->slot_count ? 4 * d->slot_count : 16;
    d->slots = SAP_NEW(d->arena, uint32_t, d->slot_count);
    for (size_t i = 0; i < d->entries.count; i++)
        *slot_for(d, &d->entries.items[i]) = (uint32_t)i + 1;
}

sap_entry *sap_dictionary_add(sap_dictionary *d, int tag, const char *bytes, size_t length)
{
    if (2 * d->entries.count >= d->slot_count)
        add_slots(d);
    sap_entry entry = {bytes, (uint32_t)length, sap_hash_bytes(tag, bytes, length), tag, SAP_UNSET};
    uint32_t *slot = slot_for(d, &entry);
    if (!*slot) {
        entry.bytes = sap_copy_bytes(d->arena, bytes, length);
        SAP_PUSH(d->arena, d->entries, entry);
        *slot = (uint32_t)d->entries.count;
    }
    return &d->entries.items[*slot - 1];
}

const sap_entry *sap_dictionary_find(const sap_dictionary *d, int tag, const char *bytes, size_t length)
{
    if (!d->slot_count)
        return NULL;
    const sap_entry wanted = {bytes, (uint32_t)length, sap_hash_bytes(tag, bytes, length), tag, SAP_UNSET};
    const uint32_t slot = *slot_for(d, &wanted);
    return slot ? &d->entries.items[slot - 1] : NULL;
}

const char *sap_dictionary_add_unique(sap_dictionary *d, const char *stem)
{
    /* The first of a name keeps the last number given to the others. */
    const char *name = stem;
    while (sap_dictionary_find(d, 0, name, strlen(name)))
        name = sap_format(d->arena, "%s_%d", stem, ++sap_dictionary_add(d, 0, stem, strlen(stem))->value);
    sap_dictionary_add(d, 0, name, strlen(name))->value = 1;
    return name;
}
