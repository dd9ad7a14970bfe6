/* The C names of a plan's items. Each has a stem, unique within its kind, to which a prefix is added; so no
 * name in a plan can be a word of C. */
#include "emit/c/emitter.h"

#include <string.h>

enum { LONGEST_UNNAMED_NOTE = 60 };

static const char *wanted_stem(const emitter *e, const plan_item *item)
{
    const plan_variable *variable = as_variable(item);
    if (!variable || variable->dataset == e->plan->subjects)
        return item->name;
    return sap_format(e->arena, "%s_%s", variable->dataset->item.name, item->name);
}

/* Alike for the numbers that options are given in the same words. NULL for any other item. */
static const char *constant_key(const emitter *e, const plan_item *item)
{
    const plan_value *value = as_value(item);
    if (!value || !is_literal(value) || value->body->kind != EXPR_CONSTANT || value->is_selected ||
        item->needs.count)
        return NULL;
    return sap_format(e->arena, "%d %d %a %s", value->type.base, value->type.decimals, value->body->constant,
                      item->name);
}

/* A constant that is given again takes the name and the step of the first. */
static void number_steps(emitter *e)
{
    name_set constants = {0};
    SAP_EACH(each, e->plan->steps) {
        const size_t id = (*each)->id;
        const char *key = constant_key(e, *each), *own = e->stems[id];
        const char **first = key ? meaning_of(e->arena, &constants, key) : &own;
        e->stems[id] = *first = *first ? *first : own;
        if (*first == own) {
            e->step_of[id] = e->steps.count;
            SAP_PUSH(e->arena, e->steps, *each);
            continue;
        }
        while (e->stems[e->steps.items[e->step_of[id]]->id] != *first)
            e->step_of[id]++;
    }
}

void name_items(emitter *e)
{
    name_set taken[ITEM_ROUNDING + 1] = {0};
    e->stems = SAP_NEW(e->arena, const char *, e->plan->item_count);
    e->step_of = SAP_NEW(e->arena, size_t, e->plan->item_count);
    const plan_items lists[] = {e->plan->declared, e->plan->steps};
    for (size_t i = 0; i < SAP_COUNT(lists); i++) {
        SAP_EACH(each, lists[i]) {
            const plan_item *item = *each;
            const item_kind family = item->kind == ITEM_CHECK ? ITEM_OUTPUT : item->kind;
            if (!e->stems[item->id])
                e->stems[item->id] = unique_name(e->arena, &taken[family], wanted_stem(e, item));
        }
    }
    number_steps(e);
}

const char *stem_of(const emitter *e, const plan_item *item)
{
    return e->stems[item->id];
}

const char *index_of(const emitter *e, const plan_item *item)
{
    static const char *const prefixes[] = {
        [ITEM_DATASET] = "d", [ITEM_VARIABLE] = "v", [ITEM_VALUE] = "x", [ITEM_CHECK] = "k"};
    return sap_format(e->arena, "%s_%s", prefixes[item->kind], stem_of(e, item));
}

const char *address_of(const emitter *e, const plan_item *item)
{
    static const char *const macros[] = {
        [ITEM_DATASET] = "DATA", [ITEM_VARIABLE] = "VAR", [ITEM_VALUE] = "VALUE", [ITEM_CHECK] = "CHECK"};
    if (item->kind == ITEM_OUTPUT)
        return sap_format(e->arena, "&output_%s", stem_of(e, item));
    if (item->kind == ITEM_ROUNDING)
        return item->syntax && item->syntax->name.text
                   ? sap_format(e->arena, "&rounding_%s", stem_of(e, item))
                   : "&rounding";
    return sap_format(e->arena, "%s(%s)", macros[item->kind], index_of(e, item));
}

void add_address(const emitter *e, initialiser *list, const char *field, const plan_item *item)
{
    if (item)
        add_item(list, ".%s = %s", field, address_of(e, item));
}

void add_variables(emitter *e, initialiser *list, const char *field, plan_variables variables)
{
    const bool are_few = variables.count && variables.count <= MOST_IN_VARS;
    initialiser items = {e->arena, {0}};
    SAP_EACH(variable, variables)
        add_item(&items, "%s", (are_few ? index_of : address_of)(e, &(*variable)->item));
    if (are_few)
        add_item(list, ".%s = VARS(%s)", field, joined(&items));
    else
        add_long_list(e, list, field, "const sap_variable *", &items);
}

void add_heading(emitter *e, initialiser *list, const plan_item *item)
{
    initialiser heading = {e->arena, {0}};
    const bool is_unnamed = item->kind == ITEM_OUTPUT && !item->syntax->name.text;
    add_item(&heading, "%s", c_place(e->arena, item->place));
    add_item(&heading, "%s", c_string(e->arena, is_unnamed ? NULL : item->name));
    if (item->label)
        add_item(&heading, "%s", c_wording(e, item->label));
    add_text(&heading, "section", item->section);
    /* `like:` hands an output's note on to many. */
    if (item->kind == ITEM_OUTPUT && item->note && strlen(c_wording(e, item->note)) > LONGEST_UNNAMED_NOTE)
        add_item(&heading, ".note = %s",
                 shared_macro(e, sap_format(e->arena, "NOTE_%s", e->stem), c_wording(e, item->note)));
    else
        add_wording(e, &heading, "note", item->note);
    add_item(list, "HEADING(%s)", joined(&heading));
}
