/* A call's arguments or a block's properties are bound to the options of a signature, resolved one by one,
 * and then validated together. */
#include "catalogue/declarations.h"
#include "check/options/options.h"

#include <string.h>

static void offer(checker *c, arguments *given, const option *list)
{
    for (; list && list->name; list++)
        SAP_PUSH(c->arena, given->list, (argument){list, .place = given->place});
}

static void refuse_option(checker *c, const arguments *given, word key)
{
    near_miss miss = {.word = key.text};
    sap_text known = {.arena = c->arena};
    SAP_EACH(each, given->list) {
        if (each->option->flags & OPTION_MADE)
            continue;
        consider(&miss, each->option->name);
        sap_text_printf(&known, "%s%s", known.length ? ", " : "; it has ", each->option->name);
    }
    if (!find_signature(output_families, given->signature->name))
        for (const option *each = data_output_options; each->name; each++)
            if (sap_same(each->name, key.text))
                sap_text_printf(&known, ". An output takes `%s:` in its braces", key.text);
    fault(c, key.place, "`%s` has no option `%s`%s", given->signature->name, key.text,
          miss.best ? suggestion(c->arena, &miss) : sap_text_string(&known));
}

static void bind_named(checker *c, arguments *given, const written_argument *written)
{
    argument *one = find_argument(given, written->key.text);
    record_use(c, (name_use){USE_OF_OPTION, written->key.place, .given = given, .one = one});
    if (!one || one->option->flags & OPTION_MADE) {
        refuse_option(c, given, written->key);
    } else if (one->given) {
        fault(c, written->key.place, "`%s:` is given already, on %s", written->key.text,
              place_words(c, one->place, written->key.place));
    } else {
        one->given = true;
        one->place = written->key.place;
        one->written = written->items;
    }
}

static void bind_positional(checker *c, arguments *given, const written_argument *written,
                            argument **open_list)
{
    const entry *value = &written->items.items[0];
    argument *one = *open_list;
    SAP_EACH(each, given->list)
        if (!one && !each->given && each->option->flags & OPTION_POSITIONAL)
            one = each;
    if (!one) {
        const option *first = given->signature->options;
        fault(c, value->value->place, "`%s` has no place for this argument%s", given->signature->name,
              first && first->name ? sap_format(c->arena, "; options go by name, as `%s: ...`", first->name)
                                   : "");
        return;
    }
    if (!one->given)
        one->place = value->value->place;
    one->given = true;
    SAP_PUSH(c->arena, one->written, *value);
    *open_list = one->option->flags & OPTION_LIST ? one : NULL;
}

arguments *bind_arguments(checker *c, const signature *form, const option *const *shared,
                          written_arguments written, span place)
{
    const size_t errors = c->found->errors;
    arguments *given = SAP_NEW(c->arena, arguments, 1);
    *given = (arguments){.signature = form, .place = place};
    offer(c, given, form->options);
    for (; shared && *shared; shared++)
        offer(c, given, *shared);
    written = join_lists(c, form, written);
    SAP_EACH(each, written)
        if (each->key_kind == KEY_NAME)
            bind_named(c, given, each);
    argument *open_list = NULL;
    SAP_EACH(each, written)
        if (each->key_kind != KEY_NAME)
            bind_positional(c, given, each, &open_list);
    given->is_faulty = given->is_partial = c->found->errors > errors;
    return given;
}

static const char *usual_default(sap_arena *arena, const checked_plan *plan, const option *form)
{
    if (form->preset)
        return form->preset;
    if (form->by_convention[0])
        return form->by_convention[plan->conventions];
    if (form->type == OPTION_CHOICE && !(form->flags & (OPTION_NO_DEFAULT | OPTION_REQUIRED | OPTION_LIST)))
        return split_words(arena, form->choices).items[0];
    return NULL;
}

const char *default_text(sap_arena *arena, const checked_plan *plan, const arguments *given,
                         const option *form)
{
    const char *usual = usual_default(arena, plan, form);
    return form->preset_for ? form->preset_for(given, usual) : usual;
}

/* A grouping is known by its option's name, so that no method can forget to say so. */
static bool is_grouping(const option *form)
{
    return form->type == OPTION_VARIABLE && has_word("random cluster strata variance_by", form->name);
}

/* In `random:` each term of a sum is an item. Elsewhere all the variables are crossed. */
static void add_grouping(checker *c, const option *form, entries *flat, entry written)
{
    const bool adds = sap_same(form->name, "random");
    crossings items = read_crossings(c, written.value, has_word("random variance_by", form->name));
    if (!adds) {
        const nodes all = grouping_variables(c, items);
        const size_t size = form->flags & OPTION_LIST ? 1 : all.count;
        items = (crossings){0};
        for (size_t i = 0; i < all.count; i += size)
            SAP_PUSH(c->arena, items, (nodes){size, size, all.items + i});
    }
    SAP_EACH(each, items) {
        const node *crossing = crossing_of(c, *each, written.value->place, items.count == 1);
        bool is_listed = false;
        SAP_EACH(known, *flat)
            is_listed |= same_node(known->value, crossing);
        if (!is_listed)
            SAP_PUSH(c->arena, *flat, (entry){.value = crossing, .label = written.label});
    }
}

static bool is_list_of_lists(checker *c, const node *n)
{
    return n->kind == NODE_LIST && n->entries.count &&
           as_written_out(c, n->entries.items[0].value)->kind == NODE_LIST;
}

/* A list of variables may be made of named lists. */
static void splice_lists(checker *c, entries list, entries *flat)
{
    SAP_EACH(each, list) {
        const bool is_plain = !each->label && each->key_kind == KEY_NONE && define_used(c, each->value);
        const node *n = is_plain ? expanded(c, each->value) : each->value;
        if (is_plain && n->kind == NODE_LIST && descend(c, n->place)) {
            splice_lists(c, n->entries, flat);
            c->depth--;
        } else {
            SAP_PUSH(c->arena, *flat, *each);
        }
    }
}

static bool needs_rows(const option *form)
{
    return form->type == OPTION_VARIABLE || form->type == OPTION_TERMS;
}

/* The items one by one, whether they were written `a, b`, `[a, b]` or, in a grouping, `a + b`. */
static entries flatten(checker *c, const site *at, const option *form, entries written)
{
    const bool is_list = form->flags & OPTION_LIST || form->type == OPTION_TERMS;
    entries flat = {0};
    SAP_EACH(each, written) {
        const node *n = meant_for(c, form, each->value);
        n = define_used(c, n) ? n : as_written_out(c, n);
        const bool opens =
            form->type == OPTION_MATRIX ? is_list_of_lists(c, n) : is_list && n->kind == NODE_LIST;
        entries parts =
            opens ? n->entries : (entries){1, 1, n->kind == NODE_BROKEN ? &(entry){.value = n} : each};
        if (opens && needs_rows(form)) {
            parts = (entries){0};
            splice_lists(c, n->entries, &parts);
        }
        if (opens && each->label)
            fault(c, n->place, "a label goes with one item, not with a list");
        SAP_EACH(part, parts) {
            if (form->type != OPTION_CHOICE && form->type != OPTION_SYNTAX && is_none(c, at, part->value))
                continue;
            const entries items =
                form->flags & OPTION_LIST ? each_of(c, at, form, *part) : (entries){1, 1, part};
            SAP_EACH(item, items) {
                if (is_grouping(form))
                    add_grouping(c, form, &flat, *item);
                else
                    SAP_PUSH(c->arena, flat, *item);
            }
        }
    }
    return flat;
}

/* The same site, but with the rows in which this option's names resolve. */
static site site_for(checker *c, const site *at, arguments *given, const option *form)
{
    site own = *at;
    if (form->in) {
        resolve_argument(c, at, given, find_argument(given, form->in));
        const argument_item *dataset = first_item(given, form->in);
        own.rows = dataset ? dataset->dataset : argument_given(given, form->in) ? NULL : c->plan->subjects;
    }
    return own;
}

static void resolve_items(checker *c, const site *at, arguments *given, argument *one)
{
    const option *form = one->option;
    if (one->written.count > 1 && !(form->flags & OPTION_LIST) && form->type != OPTION_MATRIX) {
        fault(c, one->written.items[1].value->place, "`%s:` takes one %s", form->name,
              sap_same(form->name, "random") ? "intercept in this method" : "value");
        return;
    }
    SAP_EACH(each, one->written) {
        argument_item item = {.syntax = each->value, .label = each->label, .number = NAN};
        if (each->label && !(form->flags & OPTION_LABELLED))
            fault(c, each->value->place,
                  "the items of `%s:` take no label, but this has \"%s\"; is a comma missing?", form->name,
                  each->label);
        if (!resolve_item(c, at, form, &item)) {
            given->is_faulty = true;
            continue;
        }
        if (item.model && each->variant)
            name_variant(c, each, &item);
        if (item.value && !one->given)
            item.value->item.place = item.value->item.whole = given->place;
        SAP_PUSH(c->arena, one->items, item);
    }
}

static entries parsed_preset(checker *c, const char *text)
{
    c->preset_texts.arena = c->arena;
    const sap_entry *known = sap_dictionary_add(&c->preset_texts, 0, text, strlen(text));
    const size_t number = (size_t)sap_entry_number(&c->preset_texts, known);
    if (number == c->presets.count)
        SAP_PUSH(c->arena, c->presets, parse_items(text, c->found));
    return c->presets.items[number];
}

void resolve_argument(checker *c, const site *at, arguments *given, argument *one)
{
    if (!one || one->is_resolved)
        return;
    one->is_resolved = true;
    const option *form = one->option;
    const char *preset = one->given ? NULL : default_text(c->arena, c->plan, given, form);
    if (!one->given && !preset)
        return;
    if (at->names_only && needs_rows(form)) {
        SAP_EACH(each, one->written)
            given->is_faulty |= !check_names_exist(c, each->value);
        return;
    }
    const size_t errors = c->found->errors;
    const site own = site_for(c, at, given, form);
    one->written = flatten(c, &own, form, preset ? parsed_preset(c, preset) : one->written);
    if (needs_rows(form) && (!own.rows || own.rows->item.is_broken))
        given->is_faulty = true;
    else if (form->type == OPTION_TERMS)
        given->is_faulty |= !resolve_terms(c, &own, one);
    else
        resolve_items(c, &own, given, one);
    given->is_faulty |= c->found->errors > errors;
}

void resolve_arguments(checker *c, const site *at, arguments *given)
{
    SAP_EACH(one, given->list)
        resolve_argument(c, at, given, one);
}

static const char *what_it_takes(checker *c, const option *form)
{
    const sap_strings names = form->choices ? split_words(c->arena, form->choices) : variant_names(c, form);
    return names.count ? sap_format(c->arena, ", which is %s", listed_names(c, names)) : "";
}

static bool is_required(const site *at, const option *form)
{
    bool has_use = !(form->flags & OPTION_OF_ARMS) || !at->output;
    for (size_t i = 0; !has_use && i < at->output->populations.count; i++)
        has_use = at->output->populations.items[i].treatments.count > 0;
    return form->flags & OPTION_REQUIRED && has_use;
}

void validate_arguments(checker *c, const site *at, arguments *given)
{
    record_use(c, (name_use){USE_OF_SIGNATURE, given->place, .given = given});
    if (given->is_partial || at->names_only)
        return;
    const size_t errors = c->found->errors;
    const signature *form = given->signature;
    SAP_EACH(one, given->list) {
        if (!is_required(at, one->option) || one->items.count || (one->given && given->is_faulty))
            continue;
        const char *name = one->option->name;
        fault(c, one->place, "`%s` needs %s%s", form->name,
              sap_same(name, form->body) ? sap_format(c->arena, "its %s after `=`", name)
                                         : sap_format(c->arena, "`%s:`", name),
              what_it_takes(c, one->option));
    }
    if (!given->is_faulty && c->found->errors == errors && form->validate)
        form->validate(&(validation){c, at}, given);
    given->is_faulty |= c->found->errors > errors;
}

arguments *check_call_arguments(checker *c, const site *at, const signature *form, const node *call)
{
    arguments *given = bind_arguments(c, form, NULL, from_call(c, call), call->place);
    resolve_arguments(c, at, given);
    validate_arguments(c, at, given);
    return given;
}

void take_heading(plan_item *item, const arguments *given)
{
    item->section = argument_text(given, "section", 0);
    item->note = argument_text(given, "note", 0);
}

arguments *check_block(checker *c, plan_item *item, const signature *form)
{
    static const option *const shared[] = {heading_options, NULL};
    const site at = {.owner = item, .rows = as_value(item) ? c->plan->subjects : NULL};
    signature named = *form;
    named.name = item->syntax->kind.text;
    arguments *given = bind_arguments(c, SAP_COPY(c->arena, signature, &named, 1), shared,
                                      from_block(c, &item->syntax->properties), item->place);
    given->is_partial |= item->syntax->broken;
    given->is_faulty |= item->syntax->broken;
    resolve_arguments(c, &at, given);
    validate_arguments(c, &at, given);
    take_heading(item, given);
    return given;
}
