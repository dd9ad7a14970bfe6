/* A renamed plan has the same tokens, so it means the same if every name resolves as it did. The checker goes
 * through both in one order, and so they are compared use by use and item by item. */
#include "editor/renaming.h"

#include "amendment/fingerprints.h"
#include "base/among.h"
#include "base/files.h"
#include "check/results/results.h"

#include <ctype.h>
#include <string.h>

const char *place_in_words(sap_arena *arena, span place)
{
    return sap_format(arena, "line %zu of %s", line_at(place.file, place.begin),
                      sap_path_name(place.file->path));
}

static bool is_named_at(const symbol_table *table, span place)
{
    SAP_EACH(use, table->names)
        if (same_place((*use)->place, place))
            return true;
    return false;
}

/* A term, or a name made by each(...), is matched with a text only when the plan runs. */
static const char *doubt_about_cell(sap_arena *arena, const symbol_table *table, span cell, const char *name)
{
    const char *text = text_at(arena, cell);
    for (const char *at = strstr(text, name); at; at = strstr(at + 1, name)) {
        const bool is_whole =
            (at == text || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[strlen(name)]);
        span whole = {cell.file, .begin = cell.begin + (size_t)(at - text)};
        while (whole.begin > cell.begin && is_name_character(cell.file->text[whole.begin - 1]))
            whole.begin--;
        if (is_whole && !is_named_at(table, whole))
            return sap_format(arena, "the selector %s on %s may name it in quotes", text,
                              place_in_words(arena, cell));
    }
    return NULL;
}

/* As a name of the plan's, or a word of the language. */
static bool was_understood(const symbol_table *table, word name)
{
    SAP_EACH(use, table->s->uses.list)
        if (same_place(use->place, name.place) && use->kind != USE_OF_OPTION &&
            (use->kind != USE_OF_SIGNATURE || sap_same(use->given->signature->name, name.text)))
            return true;
    return false;
}

/* The first place in the tree that is spelled like the item, could be a use of it, and was never resolved. */
static const node *unresolved_in(const symbol_table *table, const node *n, const plan_item *item,
                                 const char *name)
{
    if (!n)
        return NULL;
    const bool is_called = n->kind == NODE_CALL && (item->kind == ITEM_DEFINE || item->kind == ITEM_MODEL);
    if ((n->kind == NODE_NAME || n->kind == NODE_MEMBER || is_called) && sap_same(n->name.text, name) &&
        !was_understood(table, n->name))
        return n;
    const range *r = n->range ? n->range : &(range){0};
    const node *const parts[] = {n->left, n->right, n->third, r->dataset, r->where};
    const node *found = NULL;
    for (size_t i = 0; !found && i < SAP_COUNT(parts); i++)
        found = unresolved_in(table, parts[i], item, name);
    for (size_t i = 0; !found && i < n->entries.count; i++)
        found = unresolved_in(table, n->entries.items[i].value, item, name);
    for (size_t i = 0; !found && i < r->order.count; i++)
        found = unresolved_in(table, r->order.items[i], item, name);
    return found;
}

static const node *unresolved_among(const symbol_table *table, const declaration *d, const plan_item *item,
                                    const char *name)
{
    const node *found = unresolved_in(table, d->value, item, name);
    found = found ? found : unresolved_in(table, d->where, item, name);
    SAP_EACH(p, d->properties)
        SAP_EACH(each, p->items)
            found = found ? found : unresolved_in(table, each->value, item, name);
    return found;
}

const char *doubt_about(sap_arena *arena, const symbol_table *table, const name_use *renamed,
                        const char *name)
{
    const bool is_parameter = renamed->kind == USE_OF_PARAMETER;
    SAP_EACH(use, table->s->uses.list) {
        const bool may_name = use->kind == USE_OF_CELL && !is_parameter && is_written(table->s, use->place);
        const char *doubt = may_name ? doubt_about_cell(arena, table, use->place, name) : NULL;
        if (doubt)
            return doubt;
    }
    SAP_EACH(d, table->s->plan->syntax.declarations) {
        const bool may_name = !is_parameter || *d == renamed->item->syntax;
        const node *n = may_name ? unresolved_among(table, *d, renamed->item, name) : NULL;
        if (n)
            return sap_format(arena, "what it means on %s is not known, as that part of the plan is not used",
                              place_in_words(arena, n->name.place));
    }
    return NULL;
}

/* ---- Before and after ---- */

static const name_use *next_name(const survey *s, size_t *i)
{
    while (*i < s->uses.list.count) {
        const name_use *use = &s->uses.list.items[(*i)++];
        if (use->kind == USE_OF_ITEM || use->kind == USE_OF_PARAMETER || use->kind == USE_OF_FUNCTION ||
            use->kind == USE_OF_KEYWORD)
            return use;
    }
    return NULL;
}

static bool same_use(const name_use *a, const name_use *b)
{
    return a && b && a->kind == b->kind && a->parameter == b->parameter &&
           (!a->item || a->item->id == b->item->id) && a->place.file->order == b->place.file->order &&
           line_at(a->place.file, a->place.begin) == line_at(b->place.file, b->place.begin);
}

static const char *header_read(const plan_item *item)
{
    const plan_field *field = as_variable(item) ? as_variable(item)->field : NULL;
    return field && !field->numbers_rows ? field->header : NULL;
}

static bool same_item(const plan_item *a, const plan_item *b)
{
    bool same = a->kind == b->kind && a->is_used == b->is_used &&
                a->reveals_treatment == b->reveals_treatment && a->needs.count == b->needs.count &&
                sap_same(header_read(a), header_read(b));
    for (size_t i = 0; same && i < a->needs.count; i++)
        same = a->needs.items[i]->id == b->needs.items[i]->id;
    return same && (!as_variable(a) || as_variable(a)->type.base == as_variable(b)->type.base);
}

/* The names in the keys of its results. The output may be NULL. */
static void add_keys(sap_arena *arena, strings *keys, const checked_plan *plan, const plan_output *output)
{
    if (!output)
        return;
    SAP_EACH(population, output->populations)
        SAP_PUSH(arena, *keys,
                 sap_format(arena, "in %s", population->member ? population->member->item.name : ""));
    SAP_EACH(endpoint, output->endpoints)
        SAP_PUSH(arena, *keys, sap_format(arena, "of %s", variable_reference(arena, plan, *endpoint)));
    const plan_variables by = by_variables(&(checker){.arena = arena}, output);
    SAP_EACH(variable, by)
        SAP_PUSH(arena, *keys, sap_format(arena, "by %s", (*variable)->item.name));
    for (size_t i = 0; output->models && i < output->models->items.count; i++)
        SAP_PUSH(arena, *keys, sap_format(arena, "with %s", output->models->items.items[i].text));
}

/* A table or a figure lines up the results of its outputs by those names, whatever they stand for. */
static bool lines_up_alike(sap_arena *arena, const survey *before, const survey *after, const plan_item *item)
{
    if (!as_output(item) || !has_word("table figure", as_output(item)->signature->name))
        return true;
    strings old = {0}, new = {0};
    SAP_EACH(shown, item->needs) {
        const plan_item *renamed = after->uses.items.items[(*shown)->id];
        add_keys(arena, &old, before->plan, as_output(*shown));
        add_keys(arena, &new, after->plan, as_output(renamed));
    }
    bool alike = old.count == new.count;
    for (size_t i = 0; alike && i < old.count; i++)
        alike = sap_position_among(AS_LIST(sap_strings, old), old.items[i]) ==
                sap_position_among(AS_LIST(sap_strings, new), new.items[i]);
    return alike;
}

const char *change_of_meaning(sap_arena *arena, const survey *before, const survey *after)
{
    SAP_EACH(problem, after->found.list)
        if (problem->is_error)
            return sap_format(arena, "%s would then be wrong: %s", place_in_words(arena, problem->place),
                              problem->message);
    for (size_t i = 0, j = 0;;) {
        const name_use *old = next_name(before, &i), *new = next_name(after, &j);
        if (!old && !new)
            break;
        if (!same_use(old, new))
            return sap_format(
                arena, "a name on %s would then mean something else",
                place_in_words(arena, (new && (!old || old->kind == new->kind) ? new : old)->place));
    }
    const plan_items old = before->uses.items, new = after->uses.items;
    if (old.count != new.count)
        return "the plan would then have other variables";
    for (size_t i = 0; i < old.count; i++)
        if (!same_item(old.items[i], new.items[i]) || !lines_up_alike(arena, before, after, old.items[i]))
            return sap_format(arena, "`%s` would then mean something else", old.items[i]->name);
    for (size_t i = 0; i < old.count; i++)
        if (withholding_of(old.items[i]) != withholding_of(new.items[i]))
            return sap_format(arena,
                              "a blinded run goes by arms' names, and would then %s `%s`; first list the "
                              "variable in the trial's `unblinding:` or `not_unblinding:`",
                              withholding_of(old.items[i]) > withholding_of(new.items[i]) ? "show"
                                                                                          : "withhold",
                              old.items[i]->name);
    return NULL;
}

static bool has_same_keys(sap_arena *arena, const survey *before, const survey *after, const plan_item *item)
{
    const plan_item *renamed = after->uses.items.items[item->id];
    strings old = {0}, new = {0};
    add_keys(arena, &old, before->plan, as_output(item));
    add_keys(arena, &new, after->plan, as_output(renamed));
    bool same = sap_same(item->name, renamed->name) && old.count == new.count;
    for (size_t i = 0; same && i < old.count; i++)
        same = sap_same(old.items[i], new.items[i]);
    return same;
}

const plan_item *reseeded_item(sap_arena *arena, const survey *before, const survey *after)
{
    checked_plan other_seed = *before->plan;
    other_seed.seed++;
    const printer usual = new_printer(arena, before->plan), other = new_printer(arena, &other_seed);
    SAP_EACH(each, before->plan->steps) {
        const plan_item *item = *each;
        const bool may_draw = as_output(item) ? as_output(item)->signature->function != NULL
                                              : as_value(item) && as_value(item)->resampling;
        if (may_draw && !has_same_keys(arena, before, after, item) &&
            item_print(&usual, item, OF_RESULTS) != item_print(&other, item, OF_RESULTS))
            return item;
    }
    return NULL;
}
