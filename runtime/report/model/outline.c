#include "report/model/outline.h"

#include "base/dictionary.h"

#include <string.h>

sap_outline *sap_outline_find(const sap_outline *parent, const char *name)
{
    const sap_entry *entry =
        parent && parent->names ? sap_dictionary_find(parent->names, 0, name, strlen(name)) : NULL;
    return entry ? parent->by_position.items[sap_entry_number(parent->names, entry)] : NULL;
}

sap_outline *sap_outline_child(sap_arena *arena, sap_outline *parent, const char *name)
{
    if (!parent->names)
        parent->names = SAP_COPY(arena, sap_dictionary, &(sap_dictionary){.arena = arena}, 1);
    const size_t position =
        (size_t)sap_entry_number(parent->names, sap_dictionary_add(parent->names, 0, name, strlen(name)));
    if (position == parent->children.count) {
        const sap_outline child = {.name = name, .position = position};
        SAP_PUSH(arena, parent->by_position, SAP_COPY(arena, sap_outline, &child, 1));
        SAP_PUSH(arena, parent->children, parent->by_position.items[position]);
    }
    return parent->by_position.items[position];
}
