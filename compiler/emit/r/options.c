/* Resolved arguments as the arguments of an R function, under the plan's own names. The function's parameters
 * say what it honours: an option in force that it does not name is never passed over. Where a parameter's
 * default lists choices, as match.arg() reads them, it honours only those. */
#include "emit/r/emitter.h"

#include <string.h>

/* Options of all outputs or of all models, which reach R by way of the checked plan, or bear on no number. */
static const char SHARED[] =
    "section note like number subtitle footnote rounding when required estimand "
    "population where by separately treatment without_treatment untreated "
    "also fallback fallback_when transform impute only without candidates enter_when";

const char *r_variable(r_emitter *e, const plan_variable *variable)
{
    bool is_known = false;
    SAP_EACH(each, e->used)
        is_known |= *each == variable;
    if (!is_known)
        SAP_PUSH(e->arena, e->used, (plan_variable *)variable);
    return r_string(e, variable_reference(e->arena, e->plan, variable));
}

const char *r_variables(r_emitter *e, plan_variables variables)
{
    strings list = {0};
    SAP_EACH(variable, variables)
        r_add(e, &list, "%s", r_variable(e, *variable));
    return r_vector(e, list);
}

/* OPTION_VARIANT. Options that share their variants may instead share functions, named after their C type. */
static const char *variant_function(r_emitter *e, const option *form, const argument_item *item)
{
    const char *variant = item->call->signature->name,
               *own = sap_format(e->arena, "%s_%s", form->name, variant);
    if (r_definition_of(&e->library, own) || !form->c_type)
        return own;
    return sap_format(e->arena, "%s_%s", form->c_type + strlen("sap_"), variant);
}

static bool is_layout(const option *form)
{
    return form->field && strncmp(form->field, "layout.", strlen("layout.")) == 0;
}

static const char *hypothesis_entry(r_emitter *e, const plan_value *hypothesis)
{
    strings list = {0};
    r_add_text(e, &list, "name", hypothesis->item.name);
    r_add_named(e, &list, "p", r_value(e, hypothesis));
    r_add_named(e, &list, "against", hypothesis->direction ? r_value(e, hypothesis->direction) : NULL);
    return r_list(e, "list", list);
}

static const char *item_entry(r_emitter *e, const option *form, const argument_item *item)
{
    switch (form->type) {
    case OPTION_FLAG:
        return item->number == SAP_YES ? "TRUE" : "FALSE";
    case OPTION_NUMBER:
    case OPTION_INTEGER:
        return r_number(e, item->number);
    case OPTION_MATRIX:
        return item->row.count ? r_numbers(e, item->row) : "numeric()";
    case OPTION_VALUE:
        return r_value(e, item->value);
    case OPTION_HYPOTHESIS:
        return hypothesis_entry(e, item->value);
    case OPTION_VARIABLE:
    case OPTION_POPULATION:
        return item->variable ? r_variable(e, item->variable) : "NULL";
    case OPTION_DATASET:
        r_dataset(e, item->dataset);
        return r_string(e, e->names[item->dataset->item.id]);
    case OPTION_MODEL:
        return r_model(e, item->model, sap_same(form->name, "test"));
    case OPTION_OUTPUT:
        return r_string(e, item->output->item.name);
    case OPTION_SELECTION:
        return r_selection(e, item->selection);
    case OPTION_CALL:
        return r_call(e, variant_function(e, form, item), item->call);
    case OPTION_CHOICE:
    case OPTION_TERMS:
    case OPTION_TEXT:
    case OPTION_SYNTAX:
        break;
    }
    return r_string(e, item->text);
}

static const char *option_entry(r_emitter *e, const argument *one)
{
    const option_type type = one->option->type;
    if (type == OPTION_TERMS)
        return r_terms(e, one);
    const bool is_many = one->option->flags & OPTION_LIST || type == OPTION_MATRIX;
    const bool is_nested =
        type == OPTION_MATRIX || type == OPTION_HYPOTHESIS || type == OPTION_SELECTION || type == OPTION_CALL;
    strings items = {0}, labels = {0};
    bool is_labelled = false;
    SAP_EACH(item, one->items) {
        if (type == OPTION_CALL && is_layout(one->option) &&
            !r_definition_of(&e->library, variant_function(e, one->option, item)))
            continue;
        r_add(e, &items, "%s", item_entry(e, one->option, item));
        SAP_PUSH(e->arena, labels, item->label);
        is_labelled |= item->label && type == OPTION_CALL;
    }
    if (!items.count)
        return NULL;
    const char *all =
        type == OPTION_MODEL || (is_many && is_nested) ? r_list(e, "list", items) : r_vector(e, items);
    if (!is_labelled)
        return all;
    return sap_format(e->arena, "setNames(%s, %s)", all, r_strings(e, AS_LIST(sap_strings, labels)));
}

static bool bears_on_numbers(r_emitter *e, const arguments *given, const argument *one)
{
    const option *form = one->option;
    if (is_layout(form) || (form->flags & OPTION_INTERNAL && has_word(SHARED, form->name)))
        return false;
    return one->given || (form->type != OPTION_SYNTAX && is_in_force(e->arena, given, one));
}

static const char *choice_lacked(r_emitter *e, const argument *one, const char *listed)
{
    for (size_t i = 0; one->option->type == OPTION_CHOICE && strstr(listed, "c(") && i < one->items.count;
         i++)
        if (!strstr(listed, r_string(e, one->items.items[i].text)))
            return one->items.items[i].text;
    return NULL;
}

const char *r_add_options(r_emitter *e, strings *list, const char *function, const arguments *given)
{
    const char *owner = given->signature->name;
    if (!r_definition_of(&e->library, function))
        return r_not_checked(
            e, given->signature->reads & READS_SEED ? "`%s` is sampled" : "the script has no R for `%s`",
            owner);
    SAP_EACH(one, given->list) {
        const option *form = one->option;
        const char *preset = r_parameter(&e->library, function, form->name);
        if (!preset && bears_on_numbers(e, given, one))
            return r_not_checked(e, "the script does not honour `%s:` of `%s`", form->name, owner);
        if (!preset)
            continue;
        const char *lacked = choice_lacked(e, one, preset);
        if (lacked)
            return r_not_checked(e, "the script does not honour `%s: %s` of `%s`", form->name, lacked, owner);
        if (one->items.count)
            r_add_named(e, list, form->name, option_entry(e, one));
        else if (form->type == OPTION_FLAG && !strstr(preset, "FALSE"))
            r_add_named(e, list, form->name, "FALSE");
        else if (form->type == OPTION_CHOICE && strstr(preset, "c("))
            r_add_named(e, list, form->name, "NULL");
    }
    return NULL;
}

const char *r_call(r_emitter *e, const char *function, const arguments *given)
{
    strings list = {0};
    const char *refusal = r_add_options(e, &list, function, given);
    return refusal ? refusal : r_list(e, function, list);
}
