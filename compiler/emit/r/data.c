/* The steps that make datasets and their columns. A hidden one is written when it is first named. What a
 * dataset has from its parent or its parts needs no step: R looks there. */
#include "emit/r/emitter.h"

#include <string.h>

enum { LONGEST_HIDDEN_NAME = 60 };

/* The words of its expression, joined by underscores; with a dot, which no name of the plan has. */
static const char *hidden_name(r_emitter *e, const char *spelling)
{
    sap_text name = {.arena = e->arena};
    sap_text_add(&name, "made.");
    for (const char *at = spelling; *at && name.length < LONGEST_HIDDEN_NAME; at = r_past_token(at)) {
        at += strspn(at, "\"'`%#");
        const size_t length = (size_t)(r_past_token(at) - at);
        if (length && !(*at & 0x80) && (length > 1 || (*at | ' ') - 'a' + 0U < 26 || *at - '0' + 0U < 10))
            sap_text_printf(&name, "%s%.*s", name.bytes[name.length - 1] == '.' ? "" : "_", (int)length, at);
    }
    return sap_dictionary_add_unique(&e->hidden_names, name.bytes);
}

static const char *name_of(r_emitter *e, const plan_item *item)
{
    return item->is_hidden ? hidden_name(e, item->name) : item->name;
}

static const char *column_symbol(r_emitter *e, const plan_variable *variable)
{
    return r_symbol(e, r_column(e, variable));
}

const char *r_levels(r_emitter *e, plan_type type)
{
    const plan_variable *owner = type.levels_of;
    if (!owner)
        return r_strings(e, declared_levels(type));
    return sap_format(e->arena, "levels_in(%s, %s)", r_dataset(e, owner->dataset), column_symbol(e, owner));
}

/* The arguments that order the levels which the data give it. */
static const char *ordering(const plan_variable *variable)
{
    return variable->type.base == SAP_PARTIAL_DATE ? ", order = \"day\""
           : variable->is_treatment                ? ", order = \"control first\""
           : variable->origin == SAP_ORIGIN_BUILT  ? ", order = \"natural\""
                                                   : "";
}

/* ---- Datasets ---- */

static const char *spread_values(r_emitter *e, const plan_spread *spread)
{
    const plan_type type = spread->variable->type;
    strings values = {0};
    SAP_EACH(value, spread->values)
        r_add(e, &values, "%s", r_constant(e, type, *value));
    if (spread->names.count)
        return r_strings(e, AS_LIST(sap_strings, spread->names));
    if (spread->source || !type.levels.count || type.base == SAP_YESNO)
        return r_vector(e, values);
    return sap_format(e->arena, "factor(%s, %s)", r_vector(e, values), r_levels(e, type));
}

static void add_stacked(r_emitter *e, strings *list, const plan_dataset *dataset)
{
    const plan_variable *name = dataset->built.items[0], *value = dataset->built.items[1];
    strings sources = {0};
    SAP_EACH(source, dataset->sources)
        r_add(e, &sources, "%s", column_symbol(e, *source));
    r_add_text(e, list, "name", name->item.name);
    r_add_named(e, list, "labels", r_levels(e, name->type));
    r_add_text(e, list, "value", value->item.name);
    r_add(e, list, "columns = %s%s", r_list(e, "list", sources),
          value->type.levels_of == value ? ordering(value) : "");
}

static const char *recipe(r_emitter *e, const plan_dataset *dataset)
{
    strings list = {0}, named = {0};
    if (dataset->parent)
        r_add(e, &list, "%s", r_dataset(e, dataset->parent));
    for (size_t i = 1; i < dataset->parts.count; i++)
        r_add(e, &list, "%s", r_dataset(e, dataset->parts.items[i]));
    SAP_EACH(spread, dataset->spreads)
        r_add_named(e, &named, spread->variable->item.name, spread_values(e, spread));
    switch (dataset->kind) {
    case SAP_DATASET_READ:
        return r_read(e, dataset);
    case SAP_DATASET_SUBJECTS:
        return "every_subject()";
    case SAP_DATASET_WHERE:
        r_add(e, &list, "%s", r_formula(e, dataset->condition));
        return r_list(e, "rows_where", list);
    case SAP_DATASET_EXPAND:
    case SAP_DATASET_COMPLETE:
        r_add(e, &list, "%s", r_list(e, "list", named));
        return r_list(e, dataset->kind == SAP_DATASET_EXPAND ? "expand_rows" : "complete_rows", list);
    case SAP_DATASET_STACK:
        add_stacked(e, &list, dataset);
        return r_list(e, "stack_columns", list);
    case SAP_DATASET_DISTINCT:
        for (size_t i = 0; i < dataset->sources.count; i++)
            r_add_named(e, &named, dataset->built.items[i]->item.name,
                        column_symbol(e, dataset->sources.items[i]));
        r_add(e, &list, "%s", r_list(e, "list", named));
        return r_list(e, "distinct_rows", list);
    case SAP_DATASET_EPISODES:
        r_add(e, &list, "%s, by = %s, gap = %s", r_formula(e, dataset->condition),
              column_symbol(e, dataset->sources.items[0]), r_number(e, dataset->gap));
        return r_list(e, "episodes", list);
    case SAP_DATASET_APPEND:
        return r_list(e, "append_rows", list);
    case SAP_DATASET_JOIN:
        r_add_named(e, &list, "on", r_join_condition(e, dataset));
        return r_list(e, "join_rows", list);
    }
    return sap_format(e->arena, "guarded(%s)",
                      r_not_checked(e, "the script cannot make `%s`", dataset->item.name));
}

const char *r_dataset(r_emitter *e, const plan_dataset *dataset)
{
    const char **name = &e->names[dataset->item.id];
    if (!*name) {
        *name = dataset->kind == SAP_DATASET_SUBJECTS ? "made.subjects" : name_of(e, &dataset->item);
        const char *made = recipe(e, dataset);
        if (dataset->kind != SAP_DATASET_SUBJECTS)
            r_quote(e, dataset->item.whole);
        r_statement(e, "%s <- %s", r_symbol(e, *name), made);
    }
    return r_symbol(e, *name);
}

/* ---- Variables ---- */

static const char *neighbour(r_emitter *e, const plan_variable *variable)
{
    strings list = {0}, keys = {0};
    SAP_EACH(key, variable->order)
        r_add(e, &keys, "%s", column_symbol(e, *key));
    r_add(e, &list, "%s, by = %s", column_symbol(e, variable->source), r_list(e, "list", keys));
    r_add_named(e, &list, "where", variable->among ? column_symbol(e, variable->among) : NULL);
    return r_list(e, variable->looks_ahead ? "in_next_row" : "in_previous_row", list);
}

static const char *derivation(r_emitter *e, const plan_variable *variable)
{
    if (variable->origin == SAP_ORIGIN_PREVIOUS)
        return neighbour(e, variable);
    if (variable->origin == SAP_ORIGIN_APPENDED) {
        strings declared = {0};
        SAP_EACH(part, variable->parts)
            r_add(e, &declared, "%s", r_column(e, *part) && (*part)->type.levels.count ? "TRUE" : "FALSE");
        return sap_format(e->arena, "united_levels(%s, declared = %s%s)", r_string(e, variable->item.name),
                          r_vector(e, declared), ordering(variable));
    }
    const char *body = r_formula(e, variable->formula);
    if (variable->type.levels_of != variable || variable->crossed.count)
        return body;
    return sap_format(e->arena, "found_levels(%s%s)", body, ordering(variable));
}

static bool is_id(const plan_variable *variable)
{
    return variable->origin == SAP_ORIGIN_INHERITED ? is_id(variable->source)
                                                    : variable->origin == SAP_ORIGIN_SUBJECT;
}

const char *r_column(r_emitter *e, const plan_variable *variable)
{
    const char **name = &e->names[variable->item.id];
    if (*name)
        return *name;
    const char *dataset = r_dataset(e, variable->dataset);
    if (is_id(variable))
        return *name = ".id";
    if (variable->origin == SAP_ORIGIN_INHERITED)
        return *name = r_column(e, variable->source);
    const bool is_united = variable->origin == SAP_ORIGIN_APPENDED && variable->type.levels_of;
    if (!variable->formula.body && variable->origin != SAP_ORIGIN_PREVIOUS && !is_united)
        return *name = variable->item.name;
    const char *made = derivation(e, variable);
    *name = name_of(e, &variable->item);
    r_quote(e, variable->item.whole);
    r_statement(e, "%s$%s <- derive(%s, %s)", dataset, r_symbol(e, *name), dataset, made);
    return *name;
}
