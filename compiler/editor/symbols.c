#include "editor/symbols.h"

#include <stdlib.h>

bool same_place(span a, span b)
{
    return a.file == b.file && a.begin == b.begin;
}

static size_t leader_of(const symbol_table *table, const plan_item *item)
{
    size_t id = item->id;
    while (table->leaders[id] != id)
        id = table->leaders[id] = table->leaders[table->leaders[id]];
    return id;
}

static void unite(symbol_table *table, const plan_item *a, const plan_item *b)
{
    table->leaders[leader_of(table, a)] = leader_of(table, b);
}

static void unite_copies(symbol_table *table)
{
    SAP_EACH(item, table->s->uses.items) {
        const plan_variable *variable = as_variable(*item);
        if (!variable || variable->item.is_hidden)
            continue;
        SAP_EACH(part, variable->parts)
            unite(table, *item, &(*part)->item);
        if (variable->origin == SAP_ORIGIN_INHERITED)
            unite(table, *item, &variable->source->item);
    }
}

static int by_place(const void *left, const void *right)
{
    const name_use *a = *(const name_use *const *)left, *b = *(const name_use *const *)right;
    const size_t keys[][2] = {{a->place.file->order, b->place.file->order},
                              {a->place.begin, b->place.begin},
                              {a->kind, b->kind},
                              {a->item->id, b->item->id}};
    for (size_t i = 0; i < SAP_COUNT(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

/* The id of a derived dataset is made when it is first named, with the place of the file's. */
static void unite_ids(symbol_table *table, name_uses names)
{
    SAP_EACH(item, table->s->uses.items) {
        const plan_variable *id = as_variable(*item);
        if (id && id->origin == SAP_ORIGIN_SUBJECT && !id->written)
            SAP_EACH(use, names)
                if ((*use)->kind == USE_DECLARES && same_place((*use)->place, id->item.place))
                    unite(table, *item, (*use)->item);
    }
}

symbol_table symbols_of(sap_arena *arena, const survey *s)
{
    symbol_table table = {s, SAP_NEW(arena, size_t, s->plan->item_count), {0}};
    for (size_t i = 0; i < s->plan->item_count; i++)
        table.leaders[i] = i;
    name_uses all = {0};
    SAP_EACH(use, s->uses.list)
        if (use->kind <= USE_OF_PARAMETER && is_written(s, use->place))
            SAP_PUSH(arena, all, use);
    if (all.count)
        qsort(all.items, all.count, sizeof(const name_use *), by_place);

    const name_use *first = NULL, *last = NULL; /* at this place */
    SAP_EACH(each, all) {
        const name_use *use = *each;
        if (!first || !same_place(first->place, use->place))
            first = use;
        else if ((use->kind == last->kind && use->item == last->item) ||
                 (use->kind == USE_PERHAPS && first->kind != USE_PERHAPS))
            continue;
        /* In `distinct(day from sensor)`, one word is both. */
        if (use->kind == USE_DECLARES && first->kind == USE_OF_ITEM)
            unite(&table, use->item, first->item);
        SAP_PUSH(arena, table.names, use);
        last = use;
    }
    unite_copies(&table);
    unite_ids(&table, table.names);
    return table;
}

name_uses names_at(sap_arena *arena, const symbol_table *table, const source_file *file, size_t offset)
{
    name_uses found = {0};
    SAP_EACH(use, table->names)
        if (holds_offset((*use)->place, file, offset))
            SAP_PUSH(arena, found, *use);
    return found;
}

bool same_symbol(const symbol_table *table, const name_use *a, const name_use *b)
{
    if (a->kind == USE_OF_PARAMETER || b->kind == USE_OF_PARAMETER)
        return a->kind == b->kind && a->item == b->item && a->parameter == b->parameter;
    return leader_of(table, a->item) == leader_of(table, b->item);
}

name_uses uses_like(sap_arena *arena, const symbol_table *table, name_uses some)
{
    name_uses found = {0};
    SAP_EACH(use, table->names) {
        bool is_alike = false;
        SAP_EACH(other, some)
            is_alike |= same_symbol(table, *use, *other);
        if (!is_alike)
            continue;
        if (!found.count || !same_place(found.items[found.count - 1]->place, (*use)->place))
            SAP_PUSH(arena, found, *use);
        else if ((*use)->kind == USE_DECLARES)
            found.items[found.count - 1] = *use;
    }
    return found;
}

span declared_at(const name_use *use)
{
    return use->kind == USE_OF_PARAMETER ? use->item->syntax->parameters.items[use->parameter].place
                                         : use->item->place;
}
