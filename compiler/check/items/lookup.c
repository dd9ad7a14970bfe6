/* Finding datasets, variables, outputs and signatures by name. */
#include "check/items/items.h"

plan_dataset *dataset_named(checker *c, const node *name)
{
    name = expanded(c, name);
    if (name->kind != NODE_NAME) {
        if (name->kind != NODE_BROKEN)
            fault(c, name->place, "expected a dataset's name");
        return NULL;
    }
    plan_dataset *dataset = as_dataset(look_up(&c->datasets, name->name.text));
    record_name(c, name->name.place, ITEM_OF(dataset));
    if (dataset)
        return shape_dataset(c, dataset) ? dataset : NULL;
    near_miss miss = {.word = name->name.text};
    consider_table(&miss, &c->datasets);
    fault(c, name->place, "there is no dataset `%s`%s", miss.word, suggestion(c->arena, &miss));
    return NULL;
}

bool shape_dataset(checker *c, plan_dataset *dataset)
{
    if (dataset->shape == ITEM_RESOLVING) {
        fault(c, dataset->item.place, "the dataset `%s` is made from itself", dataset->item.name);
        dataset->item.is_broken = true;
    }
    if (dataset->shape != ITEM_WAITING)
        return !dataset->item.is_broken;
    if (!descend(c, dataset->item.place))
        return false;
    dataset->shape = ITEM_RESOLVING;
    c->resolvers.shape(c, dataset);
    dataset->shape = ITEM_RESOLVED;
    c->depth--;
    return !dataset->item.is_broken;
}

bool inherits_variables(const plan_dataset *dataset)
{
    return dataset->parent && dataset->kind != SAP_DATASET_DISTINCT &&
           dataset->kind != SAP_DATASET_EPISODES && dataset->kind != SAP_DATASET_APPEND;
}

bool descends_from(const plan_dataset *dataset, const plan_dataset *ancestor)
{
    if (dataset == ancestor || !inherits_variables(dataset))
        return dataset == ancestor;
    return descends_from(dataset->parent, ancestor) ||
           (dataset->kind == SAP_DATASET_JOIN && descends_from(dataset->parts.items[1], ancestor));
}

plan_dataset *file_of(plan_dataset *dataset)
{
    while (dataset->kind == SAP_DATASET_WHERE)
        dataset = dataset->parent;
    return dataset->file ? dataset : NULL;
}

plan_variable *new_variable(checker *c, plan_dataset *dataset, const char *name, span place,
                            sap_origin origin)
{
    plan_variable *variable = SAP_NEW(c->arena, plan_variable, 1);
    begin_item(c, &variable->item, ITEM_VARIABLE, name, place);
    variable->dataset = dataset;
    variable->origin = origin;
    variable->type = (plan_type){SAP_NUMBER, .decimals = SAP_DECIMALS_UNKNOWN};
    if (origin == SAP_ORIGIN_READ || origin == SAP_ORIGIN_BUILT ||
        (origin == SAP_ORIGIN_SUBJECT && dataset->file))
        SAP_PUSH(c->arena, c->plan->declared, &variable->item);
    else
        variable->item.is_optional = true;
    return variable;
}

plan_variables find_in_parts(checker *c, const plan_dataset *dataset, const char *name)
{
    plan_variables found = {0};
    SAP_EACH(part, dataset->parts) {
        plan_variable *variable = find_variable(c, *part, name);
        if (variable)
            SAP_PUSH(c->arena, found, variable);
    }
    return found;
}

plan_variable *find_in_parents(checker *c, const plan_dataset *dataset, const char *name)
{
    plan_variable *source = find_variable(c, dataset->parent, name);
    return source || dataset->kind != SAP_DATASET_JOIN ? source
                                                       : find_variable(c, dataset->parts.items[1], name);
}

static plan_variable *find_appended(checker *c, plan_dataset *dataset, const char *name)
{
    const plan_variables parts = find_in_parts(c, dataset, name);
    if (!parts.count || parts.count < dataset->parts.count)
        return NULL;
    plan_variable *own = new_variable(c, dataset, name, dataset->item.place, SAP_ORIGIN_APPENDED);
    own->parts = parts;
    enter(c, &dataset->variables, &own->item);
    return own;
}

plan_variable *subjects_original(const checker *c, plan_variable *variable)
{
    while (variable->origin == SAP_ORIGIN_INHERITED)
        variable = variable->source;
    plan_variable *original =
        variable->parts.count ? subjects_original(c, variable->parts.items[0]) : variable;
    SAP_EACH(part, variable->parts)
        if (subjects_original(c, *part) != original)
            return NULL;
    return original && original->dataset == c->plan->subjects ? original : NULL;
}

/* What a dataset takes from its parent is entered in its own table when it is first named. */
plan_variable *find_variable(checker *c, plan_dataset *dataset, const char *name)
{
    plan_variable *own = as_variable(look_up(&dataset->variables, name));
    const bool is_id = dataset->id_name && sap_same(name, dataset->id_name);
    if (!own && !is_id && dataset->kind == SAP_DATASET_APPEND)
        return find_appended(c, dataset, name);
    if (own || !dataset->parent || !(is_id || inherits_variables(dataset)))
        return own;
    plan_variable *source = find_in_parents(c, dataset, name);
    if (!source)
        return NULL;
    own =
        new_variable(c, dataset, name, source->item.place, is_id ? SAP_ORIGIN_SUBJECT : SAP_ORIGIN_INHERITED);
    own->source = source;
    own->item.label = source->item.label;
    enter(c, &dataset->variables, &own->item);
    return own;
}

void consider_variables(near_miss *miss, const plan_dataset *dataset)
{
    consider_table(miss, &dataset->variables);
    if (inherits_variables(dataset))
        consider_variables(miss, dataset->parent);
    if (dataset->kind == SAP_DATASET_JOIN && dataset->parts.count == 2)
        consider_variables(miss, dataset->parts.items[1]);
}

const char *variable_reference(sap_arena *arena, const checked_plan *plan, const plan_variable *variable)
{
    if (variable->reference)
        return variable->reference;
    if (variable->dataset == plan->subjects || variable->item.is_hidden)
        return variable->item.name;
    return sap_format(arena, "%s.%s", variable->dataset->item.name, variable->item.name);
}

bool holds_variable(plan_variables list, const plan_variable *variable)
{
    SAP_EACH(each, list)
        if (*each == variable)
            return true;
    return false;
}

plan_item *output_named(checker *c, const node *n)
{
    plan_item *item = n->kind == NODE_NAME ? look_up(&c->outputs, n->name.text) : NULL;
    record_name(c, n->name.place, item);
    if (item || n->kind == NODE_BROKEN)
        return item;
    near_miss miss = {.word = node_text(c->arena, n)};
    consider_table(&miss, &c->outputs);
    consider_table(&miss, &c->datasets);
    fault(c, n->place, "there is no output `%s`%s", miss.word, suggestion(c->arena, &miss));
    return NULL;
}

const signature *find_signature(const signature *const *families, const char *name)
{
    for (; *families; families++)
        for (const signature *each = *families; each->name; each++)
            if (sap_same(each->name, name))
                return each;
    return NULL;
}

void consider_families(near_miss *miss, const signature *const *families)
{
    for (; *families; families++)
        for (const signature *each = *families; each->name; each++)
            consider(miss, each->name);
}

int level_code(sap_strings levels, const char *name)
{
    for (size_t i = 0; i < levels.count; i++)
        if (sap_same(levels.items[i], name))
            return (int)i;
    return -1;
}

/* ---- The columns of an append or a join ---- */

bool is_of_one_type(checker *c, plan_variables variables)
{
    SAP_EACH(each, variables)
        if (!resolve(c, &(*each)->item) || (*each)->type.base != variables.items[0]->type.base)
            return false;
    return true;
}

static void add_column(checker *c, plan_dataset *dataset, const plan_variable *of_part)
{
    plan_variable *column =
        of_part->origin == SAP_ORIGIN_SUBJECT ? NULL : find_variable(c, dataset, of_part->item.name);
    if (!column || column->origin == SAP_ORIGIN_DERIVED || holds_variable(dataset->columns, column) ||
        !is_of_one_type(c, column->parts) || !resolve(c, &column->item))
        return;
    column->item.is_optional = false;
    SAP_PUSH(c->arena, dataset->columns, column);
}

plan_variables list_columns(checker *c, plan_dataset *dataset)
{
    if (dataset->kind == SAP_DATASET_WHERE)
        return list_columns(c, dataset->parent);
    if (!dataset->parts.count)
        return dataset->file ? dataset->file->columns : dataset->built;
    if (dataset->columns.count)
        return dataset->columns;
    SAP_EACH(part, dataset->parts) {
        const plan_variables own = list_columns(c, *part);
        SAP_EACH(column, own)
            add_column(c, dataset, *column);
    }
    return dataset->columns;
}
