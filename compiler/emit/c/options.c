/* Resolved arguments to the fields of a designated initialiser. The catalogue says which field each fills. */
#include "emit/c/emitter.h"

#include <string.h>

enum { LONGEST_UNNAMED_SETTINGS = 70 };

static initialiser selection_fields(const emitter *e, const plan_selection *selection,
                                    const initialiser *cells)
{
    initialiser fields = {e->arena, {0}}, texts = {e->arena, {0}};
    add_item(&fields, "FROM(%s, %s)", stem_of(e, selection->output),
             selection->text ? c_wording(e, selection->text) : "NULL");
    add_text(&fields, "population", selection->population);
    add_text(&fields, "endpoint", selection->endpoint);
    add_text(&fields, "model", selection->model);
    SAP_EACH(cell, selection->cells)
        if ((*cell)->kind == EXPR_TEXT)
            add_item(&texts, "%s", c_string(e->arena, (*cell)->c));
    add_list(&fields, "cells", "const char *", cells ? cells : &texts);
    add_text(&fields, "stat", selection->stat);
    return fields;
}

const char *selection_entry(const emitter *e, const plan_selection *selection, const initialiser *cells)
{
    const initialiser fields = selection_fields(e, selection, cells);
    return braced(&fields);
}

const char *shared_selection(emitter *e, const plan_selection *selection)
{
    const initialiser fields = selection_fields(e, selection, NULL);
    const char *name = sap_format(e->arena, "result_%s_%s", stem_of(e, selection->output),
                                  selection->stat ? selection->stat : "");
    return sap_format(e->arena, "&%s", shared_constant(e, "sap_selection", name, &fields));
}

static bool is_plain(const plan_factor *factor)
{
    return !factor->is_fp && !factor->knot_count && !factor->enters_when;
}

const char *term_entry(emitter *e, plan_term term)
{
    if (term.count == 2 && is_plain(&term.items[0]) && is_plain(&term.items[1]))
        return sap_format(e->arena, "PRODUCT(%s, %s)", index_of(e, &term.items[0].variable->item),
                          index_of(e, &term.items[1].variable->item));
    initialiser factors = {e->arena, {0}};
    SAP_EACH(factor, term) {
        initialiser fields = {e->arena, {0}};
        add_address(e, &fields, "variable", &factor->variable->item);
        add_flag(&fields, "is_fp", factor->is_fp);
        if (factor->shift != 0)
            add_item(&fields, ".shift = %s", c_number(e->arena, factor->shift));
        if (factor->knot_count)
            add_item(&fields, ".knot_count = %zu", factor->knot_count);
        initialiser knots = {e->arena, {0}};
        SAP_EACH(knot, factor->knots)
            add_item(&knots, "%s", c_number(e->arena, *knot));
        add_list(&fields, "knots", "double", &knots);
        if (factor->enters_when)
            add_item(&fields, ".enters_when = &%s", shared_condition(e, "candidate", factor->enters_when));
        if (term.count == 1 && fields.items.count == 1)
            return sap_format(e->arena, "MAIN_EFFECT(%s)", index_of(e, &factor->variable->item));
        if (term.count == 1 && factor->is_fp && !factor->enters_when)
            return sap_format(e->arena, "FP(%s, %s)", index_of(e, &factor->variable->item),
                              c_number(e->arena, factor->shift));
        add_item(&factors, "%s", braced(&fields));
    }
    return c_list("sap_factor", &factors);
}

static const char *row_entry(const emitter *e, sap_numbers row)
{
    initialiser cells = {e->arena, {0}};
    SAP_EACH(cell, row)
        add_item(&cells, "%s", c_number(e->arena, *cell));
    return row.count ? c_list("double", &cells) : "{0}";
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

static void add_terms(emitter *e, initialiser *list, const char *field, initialiser terms)
{
    const size_t count = terms.items.count;
    const char *text = joined(&terms);
    if (count >= FEWEST_SHARED_TERMS && strlen(text) > LONGEST_UNNAMED_SETTINGS) {
        terms.items.count--;
        text = sap_format(e->arena, "%s, %s", shared_macro(e, "TERMS", joined(&terms)),
                          terms.items.items[count - 1]);
    }
    const definition array = {"static const sap_term ", sap_format(e->arena, "terms_%s", e->stem),
                              .after = sap_format(e->arena, "[] = {%s};", text)};
    if (count && sap_same(field, "regression.adjust"))
        add_item(list, "ADJUST(%s)", write_shared(e, array));
    else if (count)
        add_item(list, ".%s = {%zu, %s}", field, count, write_shared(e, array));
}

static void add_many(emitter *e, initialiser *list, const char *field, const argument *one)
{
    initialiser items = {e->arena, {0}};
    plan_variables variables = {0};
    strings labels = {0};
    bool is_labelled = false;
    SAP_EACH(item, one->items) {
        add_item(&items, "%s", item_entry(e, one->option, item));
        SAP_PUSH(e->arena, variables, item->variable);
        SAP_PUSH(e->arena, labels, item->label);
        is_labelled |= item->label != NULL;
    }
    if (one->option->type == OPTION_TERMS)
        add_terms(e, list, field, items);
    else if (one->option->type == OPTION_VARIABLE || one->option->type == OPTION_POPULATION)
        add_variables(e, list, field, variables);
    else
        add_long_list(e, list, field, element_type(one->option), &items);
    if (is_labelled)
        add_wordings(e, list, sap_format(e->arena, "%s_labels", field), labels);
}

/* A layout is a struct whose zeros are its defaults, and these bear on no number. */
static bool is_default_layout(const argument *one, const char *field)
{
    const option *form = one->option;
    return strncmp(field, "layout.", strlen("layout.")) == 0 && !one->given && !form->preset &&
           !form->by_convention[0];
}

static void add_option(emitter *e, initialiser *list, const argument *one)
{
    const option *form = one->option;
    const char *field = form->field ? form->field : form->name;
    if (form->flags & OPTION_INTERNAL || is_default_layout(one, field))
        return;
    if (form->flags & OPTION_LIST || form->type == OPTION_TERMS || form->type == OPTION_MATRIX)
        add_many(e, list, field, one);
    else if (one->items.count && form->type == OPTION_SELECTION)
        add_item(list, ".%s = %s", field, shared_selection(e, one->items.items[0].selection));
    else if (one->items.count && form->type == OPTION_CALL)
        add_item(list, ".%s = &(const %s)%s", field, element_type(form),
                 item_entry(e, form, one->items.items));
    else if (one->items.count)
        add_item(list, ".%s = %s", field, item_entry(e, form, one->items.items));
    else if (form->type == OPTION_NUMBER || form->type == OPTION_FLAG)
        add_item(list, ".%s = %s", field, form->type == OPTION_FLAG ? "false" : "NAN");
}

/* What many uses of a signature have in common is spelled out once: its defaults, and a method's choices. */
static bool is_setting(const signature *of, const argument *one)
{
    const option_type type = one->option->type;
    if (one->given)
        return of->endpoint_types && (type == OPTION_CHOICE || type == OPTION_FLAG);
    return type != OPTION_VALUE && type != OPTION_VARIABLE;
}

void add_options(emitter *e, initialiser *list, const arguments *given)
{
    initialiser settings = {e->arena, {0}};
    SAP_EACH(one, given->list)
        add_option(e, is_setting(given->signature, one) ? &settings : list, one);
    const char *text = joined(&settings);
    if (strlen(text) > LONGEST_UNNAMED_SETTINGS) {
        add_item(list, "%s",
                 shared_macro(e, sap_format(e->arena, "SETTINGS_%s", given->signature->name), text));
        return;
    }
    SAP_EACH(setting, settings.items)
        add_item(list, "%s", *setting);
}
