/* Recording what names resolve to. */
#include "check/items/items.h"

#include <string.h>

void record_use(checker *c, name_use use)
{
    if (!c->uses || !use.place.file)
        return;
    SAP_PUSH(c->arena, c->uses->list, use);
    if (use.place.file != c->uses->cursor.file || use.place.begin != c->uses->cursor.begin)
        return;
    c->uses->has_met_cursor |= use.kind != USE_OF_SIGNATURE;
    c->gave_up |= use.kind == USE_OF_OPTION; /* the options are known, and their values do not matter */
}

/* A number that an output takes as levels is a hidden copy, under the same name. */
static const plan_item *as_written(const plan_item *item)
{
    const expr *body = as_variable(item) && item->is_hidden ? as_variable(item)->formula.body : NULL;
    return body && body->kind == EXPR_VARIABLE ? &body->variable->item : item;
}

/* Whatever the checker made up, such as a hypothesis from each(...), is not spelled at its place. */
static void record_if_spelled(checker *c, use_kind kind, span place, const plan_item *item)
{
    if (c->uses && item && item->name && place.file && place.end <= place.file->length &&
        place.end - place.begin == strlen(item->name) &&
        memcmp(place.file->text + place.begin, item->name, place.end - place.begin) == 0)
        record_use(c, (name_use){kind, place, .item = as_written(item)});
}

void record_name(checker *c, span place, const plan_item *item)
{
    record_if_spelled(c, USE_OF_ITEM, place, item);
}

void record_perhaps(checker *c, word name)
{
    if (!c->uses || !name.text)
        return;
    SAP_EACH(dataset, c->datasets.in_order)
        record_if_spelled(c, USE_PERHAPS, name.place, look_up(&as_dataset(*dataset)->variables, name.text));
    record_if_spelled(c, USE_PERHAPS, name.place, look_up(&c->values, name.text));
    record_if_spelled(c, USE_PERHAPS, name.place, look_up(&c->defines, name.text));
}

void record_parameter(checker *c, span place, const plan_item *define, int number)
{
    record_use(c, (name_use){USE_OF_PARAMETER, place, define, .parameter = (size_t)number});
}

static bool is_declared_at_its_place(const plan_item *item)
{
    const plan_variable *variable = as_variable(item);
    if (item->syntax)
        return item->syntax->name.text && !item->is_hidden;
    return variable && (variable->written || variable->origin == SAP_ORIGIN_BUILT) &&
           (!item->is_hidden || variable->is_latent);
}

void record_declarations(checker *c)
{
    SAP_EACH(each, c->uses->items) {
        const plan_item *item = *each;
        if (is_declared_at_its_place(item))
            record_if_spelled(c, USE_DECLARES, item->place, item);
        for (size_t i = 0; item->kind == ITEM_DEFINE && item->syntax && i < item->syntax->parameters.count;
             i++)
            record_parameter(c, item->syntax->parameters.items[i].place, item, (int)i);
    }
}
