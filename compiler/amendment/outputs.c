/* The fingerprint of an output: each of its options as the catalogue types it, with no case for any method.
 */
#include "amendment/fingerprints.h"

#include <string.h>

typedef struct {
    const printer *p;
    const plan_selection *only;
    aspect of;
    fingerprint print;
} walk;

/* The checker has turned these into fields of the output or the model, which are taken instead. */
static const char resolved_apart[] = "like rounding when estimand population treatment where also fallback "
                                     "fallback_when candidates enter_when";

static void take_arguments(walk *w, const arguments *given);

static void take_item(walk *w, const plan_item *item)
{
    mix(&w->print, item_print(w->p, item, w->of ? OF_LABELS : OF_RESULTS));
}

/* Its name is in the keys of the results. */
static void take_variable(walk *w, const plan_variable *variable)
{
    take_item(w, ITEM_OF(variable));
    mix_words(w->p, &w->print, variable ? variable->item.name : NULL);
}

static bool passes_over(const char *selected, const char *name)
{
    return selected && !sap_same(selected, name);
}

static bool passes_over_endpoint(const walk *w, const plan_variable *endpoint)
{
    return w->only && endpoint &&
           passes_over(w->only->endpoint, variable_reference(w->p->arena, w->p->plan, endpoint));
}

static void take_condition(walk *w, const plan_condition *condition)
{
    mix(&w->print, condition != NULL);
    for (size_t i = 0; condition && i < condition->cases.count; i++)
        if (!passes_over_endpoint(w, condition->cases.items[i].endpoint))
            mix_expression(w->p, &w->print, condition->cases.items[i].body);
}

static void take_model(walk *w, const plan_model *model)
{
    mix_text(&w->print, model ? model->name : NULL);
    if (!model)
        return;
    mix_text(&w->print, w->of ? model->label : NULL);
    take_arguments(w, model->arguments);
    SAP_EACH(variable, model->variables)
        take_variable(w, *variable);
    take_condition(w, model->chosen_when);
    take_condition(w, model->fallback_when);
    take_model(w, model->fallback);
    SAP_EACH(alternative, model->alternatives)
        take_model(w, *alternative);
    SAP_EACH(rival, model->rivals)
        take_model(w, *rival);
    if (model->judged_as)
        take_model(w, model->judged_as);
    if (model->round)
        mix_number(&w->print, (double)model->round);
    if (model->contest)
        take_arguments(w, model->contest);
}

static void take_plain(walk *w, const option *form, const argument_item *item)
{
    if (form->type == OPTION_NUMBER || form->type == OPTION_INTEGER)
        mix_number(&w->print, item->number);
    else
        mix_text(&w->print, item->text);
}

static void take_argument_item(walk *w, const option *form, const argument_item *item)
{
    mix_text(&w->print, item->label);
    if (item->model) {
        take_model(w, item->model);
    } else if (form->type == OPTION_CALL) {
        take_arguments(w, item->call);
    } else if (item->selection) {
        mix(&w->print, selection_print(w->p, item->selection, w->of ? OF_LABELS : OF_RESULTS));
    } else if (item->output && form->flags & OPTION_UNCOMPUTED) {
        mix_text(&w->print, item->output->item.name);
    } else if (item->output || item->dataset || item->value) {
        take_item(w, item->output    ? &item->output->item
                     : item->dataset ? &item->dataset->item
                                     : &item->value->item);
    } else if (form->type == OPTION_TERMS) {
        SAP_EACH(factor, item->term) {
            take_variable(w, factor->variable);
            mix_number(&w->print, factor->is_fp ? factor->shift : NAN);
            mix(&w->print, factor->knot_count);
            SAP_EACH(knot, factor->knots)
                mix_number(&w->print, *knot);
            if (factor->enters_when)
                take_condition(w, factor->enters_when);
        }
    } else if (item->variable) {
        take_variable(w, item->variable);
    } else if (form->type == OPTION_MATRIX) {
        SAP_EACH(number, item->row)
            mix_number(&w->print, *number);
    } else {
        take_plain(w, form, item);
    }
}

static aspect aspect_of(const option *form)
{
    const bool is_layout = form->field && strncmp(form->field, "layout.", strlen("layout.")) == 0;
    if (is_layout || has_word("note number footnote required", form->name))
        return OF_DISPLAY;
    return sap_same(form->name, "section") ? OF_LABELS : OF_RESULTS;
}

static bool passes_over_item(const walk *w, const option *form, const argument_item *item)
{
    if (item->model)
        return w->only && passes_over(w->only->model, item->model->name);
    return form->flags & OPTION_ENDPOINTS && passes_over_endpoint(w, item->variable);
}

static void take_arguments(walk *w, const arguments *given)
{
    mix_text(&w->print, given->signature->name);
    mix_settings(w->p, &w->print, given->signature->reads);
    SAP_EACH(one, given->list) {
        const option *form = one->option;
        if (aspect_of(form) > w->of ||
            (form->flags & OPTION_INTERNAL && has_word(resolved_apart, form->name)))
            continue;
        mix_text(&w->print, form->name);
        if (form->reads && is_in_force(w->p->arena, given, one))
            mix_settings(w->p, &w->print, form->reads);
        if (form->type == OPTION_FLAG)
            mix(&w->print, argument_flag(given, form->name));
        for (size_t i = 0; form->type == OPTION_SYNTAX && i < one->written.count; i++)
            mix_syntax(w->p, &w->print, one->written.items[i].value);
        for (size_t i = 0; form->type != OPTION_FLAG && form->type != OPTION_SYNTAX && i < one->items.count;
             i++)
            if (!passes_over_item(w, form, &one->items.items[i]))
                take_argument_item(w, form, &one->items.items[i]);
    }
}

fingerprint call_print(const printer *p, const arguments *given)
{
    walk w = {p, .of = OF_RESULTS};
    if (given)
        take_arguments(&w, given);
    return w.print;
}

/* A listing that names no columns shows those that its dataset reads or builds. */
static void take_own_columns(walk *w, const plan_dataset *dataset)
{
    for (; dataset; dataset = dataset->parent) {
        SAP_EACH(column, dataset->columns)
            take_variable(w, *column);
        SAP_EACH(item, dataset->variables.in_order)
            if (as_variable(*item)->origin == SAP_ORIGIN_READ ||
                as_variable(*item)->origin == SAP_ORIGIN_BUILT)
                take_variable(w, as_variable(*item));
    }
}

fingerprint output_print(const printer *p, const plan_output *output, const plan_selection *only, aspect of)
{
    walk w = {p, only, of, 0};
    take_arguments(&w, output->arguments);
    take_condition(&w, output->when);
    mix(&w.print, item_print(p, ITEM_OF(output->rows), OF_RESULTS));
    take_item(&w, ITEM_OF(output->where));
    SAP_EACH(population, output->populations) {
        if (only && population->member && passes_over(only->population, population->member->item.name))
            continue;
        take_variable(&w, population->member);
        SAP_EACH(treatment, population->treatments)
            take_item(&w, &(*treatment)->item);
    }
    if (sap_same(output->signature->name, "listing") && !argument_count(output->arguments, "columns"))
        take_own_columns(&w, output->rows);
    if (of) {
        mix_text(&w.print, output->item.label);
        mix(&w.print, rounding_print(p, &output->item));
    }
    if (of && output->estimand) {
        /* It is stated in a footnote. */
        w.of = OF_LABELS;
        mix_text(&w.print, output->estimand->item.label);
        take_arguments(&w, output->estimand->arguments);
    }
    return w.print;
}

fingerprint selection_print(const printer *p, const plan_selection *selection, aspect of)
{
    const plan_output *output = as_output(selection->output);
    const bool is_part = output && (selection->population || selection->endpoint || selection->model);
    fingerprint print =
        is_part ? output_print(p, output, selection, of) : item_print(p, selection->output, of);
    const char *const names[] = {selection->population, selection->endpoint, selection->model,
                                 selection->stat};
    for (size_t i = 0; i < SAP_COUNT(names); i++)
        mix_text(&print, names[i]);
    SAP_EACH(cell, selection->cells)
        mix_expression(p, &print, *cell);
    return print;
}
