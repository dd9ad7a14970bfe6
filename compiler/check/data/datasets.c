/* Datasets are resolved in two stages. The shape (kind, parent and names) comes first, since a variable may
 * be derived from a dataset that is itself filtered from the variable's own. */
#include "check/checker.h"

plan_dataset *dataset_named(checker *c, const node *name)
{
    name = expanded(c, name);
    if (name->kind != NODE_NAME) {
        if (name->kind != NODE_BROKEN)
            fault(c, name->place, "expected a dataset's name");
        return NULL;
    }
    plan_dataset *dataset = as_dataset(look_up(&c->datasets, name->name.text));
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
    const node *value = dataset->item.syntax->value;
    if (is_call(value, "read"))
        shape_file(c, dataset);
    else if (!value || !shape_derived(c, dataset))
        dataset->item.is_broken = true;
    dataset->shape = ITEM_RESOLVED;
    c->depth--;
    return !dataset->item.is_broken;
}

/* The block may label each variable that the declaration builds. */
static const arguments *check_labels(checker *c, plan_dataset *dataset, plan_variables built)
{
    option *options = SAP_NEW(c->arena, option, built.count + 1);
    for (size_t i = 0; i < built.count; i++)
        options[i] = (option){built.items[i]->item.name, OPTION_TEXT, .help = "labelled"};
    signature form = plain_signature;
    form.options = options;
    return check_block(c, &dataset->item, &form);
}

void resolve_dataset(checker *c, plan_dataset *dataset)
{
    if (!shape_dataset(c, dataset))
        return;
    if (dataset->kind == SAP_DATASET_READ) {
        resolve_file(c, dataset);
        return;
    }
    const bool filters_own_rows = dataset->kind == SAP_DATASET_WHERE && dataset->parent->item.is_hidden;
    const plan_variables own = filters_own_rows ? dataset->parent->built : dataset->built;
    const arguments *labels = check_labels(c, dataset, own);
    if (need(c, &dataset->item, &dataset->parent->item))
        resolve_derived(c, dataset);
    else
        dataset->item.is_broken = true;
    SAP_EACH(built, own)
        if (argument_count(labels, (*built)->item.name))
            (*built)->item.label = argument_text(labels, (*built)->item.name, 0);
}

bool inherits_variables(const plan_dataset *dataset)
{
    return dataset->parent && dataset->kind != SAP_DATASET_DISTINCT && dataset->kind != SAP_DATASET_EPISODES;
}

bool descends_from(const plan_dataset *dataset, const plan_dataset *ancestor)
{
    while (dataset != ancestor && inherits_variables(dataset))
        dataset = dataset->parent;
    return dataset == ancestor;
}

plan_dataset *file_of(plan_dataset *dataset)
{
    while (dataset->kind == SAP_DATASET_WHERE)
        dataset = dataset->parent;
    return dataset->file ? dataset : NULL;
}
