#include "report/model/outline.h"

#include <string.h>

static sap_outline **slot_for(const sap_outline *parent, const char *name)
{
    const size_t mask = parent->slot_count - 1;
    size_t at = (size_t)sap_key_hash(&(sap_key){.stat = name}) & mask;
    while (parent->slots[at] && strcmp(parent->slots[at]->name, name) != 0)
        at = (at + 1) & mask;
    return &parent->slots[at];
}

sap_outline *sap_outline_find(const sap_outline *parent, const char *name)
{
    return parent && parent->slot_count ? *slot_for(parent, name) : NULL;
}

static void make_room(sap_arena *arena, sap_outline *parent)
{
    if (2 * parent->children.count < parent->slot_count)
        return;
    parent->slot_count = parent->slot_count ? 4 * parent->slot_count : 4;
    parent->slots = SAP_NEW(arena, sap_outline *, parent->slot_count);
    SAP_EACH(child, parent->children)
        *slot_for(parent, (*child)->name) = *child;
}

sap_outline *sap_outline_child(sap_arena *arena, sap_outline *parent, const char *name)
{
    make_room(arena, parent);
    sap_outline **slot = slot_for(parent, name);
    if (!*slot) {
        *slot = SAP_NEW(arena, sap_outline, 1);
        **slot = (sap_outline){.name = name, .position = parent->children.count};
        SAP_PUSH(arena, parent->children, *slot);
    }
    return *slot;
}
