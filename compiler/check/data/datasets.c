/* Datasets are resolved in two stages. The shape (kind, parent and names) comes first, since a variable may
 * be derived from a dataset that is itself filtered from the variable's own. */
#include "check/data/data.h"

void give_shape(checker *c, plan_dataset *dataset)
{
    const node *value = dataset->item.syntax->value;
    if (is_call(value, "read"))
        shape_file(c, dataset);
    else if (!value || !shape_derived(c, dataset))
        dataset->item.is_broken = true;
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
