/* Tables of names, resolution on demand, and the order of steps. */
#include "check/items/items.h"
#include "syntax/limits.h"

#include <string.h>

const char *place_words(checker *c, span place, span seen_from)
{
    const size_t line = line_at(place.file, place.begin);
    if (place.file == seen_from.file)
        return sap_format(c->arena, "line %zu", line);
    return sap_format(c->arena, "line %zu of %s", line, place.file->path);
}

void fault(checker *c, span place, const char *format, ...)
{
    if (c->gave_up) {
        c->found->errors++; /* unsaid, but what is being checked must still be known to be faulty */
        return;
    }
    va_list list;
    va_start(list, format);
    const char *message = sap_vformat(c->arena, format, list);
    va_end(list);
    const span use = c->expanding ? c->expanding->place : place;
    if (place.file != use.file || place.begin < use.begin || place.end > use.end)
        message = sap_format(c->arena, "%s (where `%s` is used, on %s)", message, c->expanding->name.text,
                             place_words(c, use, place));
    report_error(c->found, place, "%s", message);
    c->gave_up = c->found->overflowed; /* no more will be shown, and each search for a near miss is slow */
}

plan_item *look_up(const name_table *table, const char *name)
{
    name = name ? name : "";
    const sap_entry *found = sap_dictionary_find(&table->places, 0, name, strlen(name));
    return found ? table->in_order.items[found->value] : NULL;
}

void enter(checker *c, name_table *table, plan_item *item)
{
    const char *name = item->name ? item->name : "";
    table->places.arena = c->arena;
    sap_dictionary_add(&table->places, 0, name, strlen(name))->value = (sap_code)table->in_order.count;
    SAP_PUSH(c->arena, table->in_order, item);
}

bool enter_once(checker *c, name_table *table, plan_item *item)
{
    const plan_item *other = look_up(table, item->name);
    if (other)
        fault(c, item->place, "`%s` is declared already, on %s", item->name,
              place_words(c, other->place, item->place));
    else
        enter(c, table, item);
    return !other;
}

void consider_table(near_miss *miss, const name_table *table)
{
    SAP_EACH(item, table->in_order)
        consider(miss, (*item)->name);
}

void begin_item(checker *c, plan_item *item, item_kind kind, const char *name, span place)
{
    *item = (plan_item){kind, c->plan->item_count++, name, .place = place, .whole = place};
    if (c->uses)
        SAP_PUSH(c->arena, c->uses->items, item);
}

void finish_item(checker *c, plan_item *item)
{
    item->state = ITEM_RESOLVED;
    SAP_PUSH(c->arena, c->resolved, item);
}

bool descend(checker *c, span place)
{
    if (c->depth >= LIMIT_CHAIN) {
        fault(c, place,
              "more than %d definitions and expressions wait on one another here; declare the first "
              "that are needed first",
              LIMIT_CHAIN);
        c->gave_up = true;
    }
    c->depth += !c->gave_up;
    return !c->gave_up;
}

static void report_cycle(checker *c, const plan_item *item)
{
    size_t first = c->resolving.count - 1;
    while (c->resolving.items[first] != item)
        first--;
    sap_text chain = {.arena = c->arena};
    for (size_t i = first; i < c->resolving.count; i++) {
        c->resolving.items[i]->is_broken = true;
        sap_text_printf(&chain, "`%s`%s", c->resolving.items[i]->name,
                        i == first ? " needs " : ", which needs ");
    }
    report_error(c->found, item->place, "`%s` depends on itself: %s`%s`", item->name, sap_text_string(&chain),
                 item->name);
}

bool resolve(checker *c, plan_item *item)
{
    if (item->state == ITEM_RESOLVING && !item->is_broken)
        report_cycle(c, item);
    if (item->state != ITEM_WAITING || item->is_broken)
        return !item->is_broken;
    if (!descend(c, item->place))
        return false;

    const node *expanding = c->expanding;
    const size_t expansion_began = c->expansion_began;
    const size_t expressions = c->expressions;
    c->expanding = NULL;
    item->state = ITEM_RESOLVING;
    SAP_PUSH(c->arena, c->resolving, item);
    c->resolvers.resolve(c, item);
    c->resolving.count--;
    finish_item(c, item);
    c->expanding = expanding;
    c->expansion_began = expansion_began + (c->expressions - expressions);
    c->depth--;
    return !item->is_broken;
}

static void add_need(checker *c, plan_item *item, plan_item *needed)
{
    SAP_EACH(known, item->needs)
        if (*known == needed)
            return;
    SAP_PUSH(c->arena, item->needs, needed);
}

bool need(checker *c, plan_item *item, plan_item *needed)
{
    add_need(c, item, needed);
    return resolve(c, needed);
}

static void need_each(checker *c, plan_item *item, exprs list)
{
    SAP_EACH(each, list)
        need_all_of(c, item, *each);
}

void need_all_of(checker *c, plan_item *item, const expr *e)
{
    if (!e)
        return;
    need_each(c, item, e->operands);
    if (e->variable)
        add_need(c, item, &e->variable->item);
    if (e->value)
        add_need(c, item, &e->value->item);
    if (e->selection) {
        add_need(c, item, e->selection->output);
        need_each(c, item, e->selection->cells);
    }
    const plan_aggregate *a = e->aggregate;
    if (!a)
        return;
    if (a->frame)
        add_need(c, item, &a->frame->dataset->item);
    need_each(c, item, a->values);
    need_each(c, item, a->keys);
    need_each(c, item, a->parameters);
    need_all_of(c, item, a->where);
    need_all_of(c, item, a->empty);
}

void order_steps(checker *c)
{
    for (size_t i = c->resolved.count; i-- > 0;) {
        plan_item *item = c->resolved.items[i];
        item->is_used |= !item->is_optional;
        if (item->is_used)
            SAP_EACH(needed, item->needs)
                (*needed)->is_used = true;
    }
    SAP_EACH(each, c->resolved) {
        plan_item *item = *each;
        if (item->is_used && item->kind <= ITEM_OUTPUT && !is_report(item))
            SAP_PUSH(c->arena, c->plan->steps, item);
    }
}
