/* Resolved arguments to the fields of a designated initialiser. The catalogue says which field each fills. */
#include "emit/c/emitter.h"

const char *selection_entry(const emitter *e, const plan_selection *selection, const initialiser *cells)
{
    initialiser fields = {e->arena, {0}}, texts = {e->arena, {0}};
    add_wording(e, &fields, "text", selection->text);
    add_item(&fields, ".output = &output_%s", stem_of(e, selection->output));
    add_text(&fields, "population", selection->population);
    add_text(&fields, "endpoint", selection->endpoint);
    add_text(&fields, "model", selection->model);
    SAP_EACH(cell, selection->cells)
        if ((*cell)->kind == EXPR_TEXT)
            add_item(&texts, "%s", c_string(e->arena, (*cell)->c));
    add_list(&fields, "cells", "const char *", cells ? cells : &texts);
    add_text(&fields, "stat", selection->stat);
    return braced(&fields);
}

static const char *term_entry(const emitter *e, plan_term term)
{
    initialiser factors = {e->arena, {0}};
    SAP_EACH(factor, term) {
        initialiser fields = {e->arena, {0}};
        add_address(e, &fields, "variable", &factor->variable->item);
        add_flag(&fields, "is_fp", factor->is_fp);
        if (factor->shift != 0)
            add_item(&fields, ".shift = %s", c_number(e->arena, factor->shift));
        add_item(&factors, "%s", braced(&fields));
    }
    return sap_format(e->arena, "{%zu, (sap_factor const[])%s}", term.count, braced(&factors));
}

static const char *row_entry(const emitter *e, sap_numbers row)
{
    initialiser cells = {e->arena, {0}};
    SAP_EACH(cell, row)
        add_item(&cells, "%s", c_number(e->arena, *cell));
    return sap_format(e->arena, "{%zu, (double const[])%s}", row.count, braced(&cells));
}

static const char *variant_entry(emitter *e, const option *form, const arguments *call)
{
    const signature *variant = call->signature;
    initialiser fields = {e->arena, {0}};
    add_item(&fields, ".kind = %s%s", form->prefix, c_upper(e->arena, variant->name));
    if (variant->function)
        add_item(&fields, ".run = %s", variant->function);
    if (variant->display)
        add_item(&fields, ".display = %s", variant->display);
    add_options(e, &fields, call);
    return braced(&fields);
}

/* The C type of an item of a list. */
static const char *element_type(const option *form)
{
    static const char *const types[OPTION_SYNTAX + 1] = {
        [OPTION_NUMBER] = "double",
        [OPTION_INTEGER] = "double",
        [OPTION_MATRIX] = "sap_numbers",
        [OPTION_TEXT] = "const char *",
        [OPTION_VALUE] = "const sap_value *",
        [OPTION_HYPOTHESIS] = "const sap_value *",
        [OPTION_VARIABLE] = "const sap_variable *",
        [OPTION_TERMS] = "sap_term",
        [OPTION_DATASET] = "const sap_dataset *",
        [OPTION_POPULATION] = "const sap_variable *",
        [OPTION_MODEL] = "sap_model",
        [OPTION_OUTPUT] = "const sap_output *",
        [OPTION_SELECTION] = "sap_selection",
    };
    return form->c_type ? form->c_type : types[form->type];
}

static const char *item_entry(emitter *e, const option *form, const argument_item *item)
{
    switch (form->type) {
    case OPTION_FLAG:
        return item->number == SAP_YES ? "true" : "false";
    case OPTION_CHOICE:
        return sap_format(e->arena, "%s%s", form->prefix, c_upper(e->arena, item->text));
    case OPTION_NUMBER:
        return c_number(e->arena, item->number);
    case OPTION_INTEGER:
        return sap_format(e->arena, "%d", (int)item->number);
    case OPTION_MATRIX:
        return row_entry(e, item->row);
    case OPTION_VALUE:
    case OPTION_HYPOTHESIS:
        return address_of(e, &item->value->item);
    case OPTION_VARIABLE:
    case OPTION_POPULATION:
        return address_of(e, &item->variable->item);
    case OPTION_TERMS:
        return term_entry(e, item->term);
    case OPTION_DATASET:
        return address_of(e, &item->dataset->item);
    case OPTION_MODEL:
        return model_entry(e, item->model);
    case OPTION_OUTPUT:
        return address_of(e, &item->output->item);
    case OPTION_SELECTION:
        return selection_entry(e, item->selection, NULL);
    case OPTION_CALL:
        return variant_entry(e, form, item->call);
    case OPTION_TEXT:
    case OPTION_SYNTAX:
        break;
    }
    return c_wording(e, item->text);
}

static void add_many(emitter *e, initialiser *list, const char *field, const argument *one)
{
    initialiser items = {e->arena, {0}};
    strings labels = {0};
    bool is_labelled = false;
    SAP_EACH(item, one->items) {
        add_item(&items, "%s", item_entry(e, one->option, item));
        SAP_PUSH(e->arena, labels, item->label);
        is_labelled |= item->label != NULL;
    }
    add_list(list, field, element_type(one->option), &items);
    if (is_labelled)
        add_wordings(e, list, sap_format(e->arena, "%s_labels", field), labels);
}

void add_options(emitter *e, initialiser *list, const arguments *given)
{
    SAP_EACH(one, given->list) {
        const option *form = one->option;
        const char *field = form->field ? form->field : form->name;
        const bool is_struct = form->type == OPTION_CALL || form->type == OPTION_SELECTION;
        if (form->flags & OPTION_INTERNAL)
            continue;
        if (form->flags & OPTION_LIST || form->type == OPTION_TERMS || form->type == OPTION_MATRIX)
            add_many(e, list, field, one);
        else if (one->items.count && is_struct)
            add_item(list, ".%s = &(const %s)%s", field, element_type(form),
                     item_entry(e, form, one->items.items));
        else if (one->items.count)
            add_item(list, ".%s = %s", field, item_entry(e, form, one->items.items));
        else if (form->type == OPTION_NUMBER || form->type == OPTION_FLAG)
            add_item(list, ".%s = %s", field, form->type == OPTION_FLAG ? "false" : "NAN");
    }
}
