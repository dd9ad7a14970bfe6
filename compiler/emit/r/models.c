/* A model is a call of model(), model_choice() or model_best(). One that the plan names is stated once, under
 * its own lines. */
#include "emit/r/emitter.h"

#include <string.h>

/* In a formula a name needs no quotes, unless backticks could not hold it. */
static const char *formula_name(r_emitter *e, const plan_variable *variable)
{
    const char *quoted = r_variable(e, variable);
    if (strpbrk(quoted, "\\`"))
        return quoted;
    return r_symbol(e, sap_copy_bytes(e->arena, quoted + 1, strlen(quoted) - 2));
}

static const char *factor_entry(r_emitter *e, const plan_factor *factor)
{
    strings list = {0};
    r_add(e, &list, "%s", formula_name(e, factor->variable));
    r_add_named(e, &list, "shift", factor->shift != 0 ? r_number(e, factor->shift) : NULL);
    r_add_named(e, &list, "at", r_numbers(e, factor->knots));
    if (factor->knot_count && !factor->knots.count)
        r_add(e, &list, "knots = %zu", factor->knot_count);
    return factor->is_fp        ? r_list(e, "fp", list)
           : factor->knot_count ? r_list(e, "spline", list)
                                : list.items[0];
}

const char *r_terms(r_emitter *e, const argument *terms)
{
    sap_text sum = {.arena = e->arena};
    SAP_EACH(item, terms->items)
        SAP_EACH(factor, item->term)
            sap_text_printf(&sum, "%s%s",
                            factor != item->term.items ? ":"
                            : sum.length               ? " + "
                                                       : "~ ",
                            factor_entry(e, factor));
    return sap_text_string(&sum);
}

static const char *types_taken(r_emitter *e, unsigned types)
{
    static const char *const spelling[] = {[SAP_NUMBER] = "number",
                                           [SAP_YESNO] = "yesno",
                                           [SAP_CATEGORY] = "category",
                                           [SAP_ORDINAL] = "ordinal",
                                           [SAP_TIME_TO_EVENT] = "time_to_event"};
    strings list = {0};
    for (sap_type type = SAP_NUMBER; type < SAP_COUNT(spelling); type++)
        if (spelling[type] && types & SAP_TYPE_BIT(type))
            r_add(e, &list, "\"%s\"", spelling[type]);
    return r_vector(e, list);
}

static const char *clusters_of(r_emitter *e, const arguments *given)
{
    plan_variables clusters = {0};
    SAP_EACH(one, given->list)
        for (size_t i = 0; has_word("random cluster", one->option->name) && i < one->items.count; i++)
            SAP_PUSH(e->arena, clusters, one->items.items[i].variable);
    return r_variables(e, clusters);
}

static const char *candidates_of(r_emitter *e, const arguments *given)
{
    const argument *terms = find_argument(given, "adjust");
    strings list = {0};
    for (size_t i = 0; terms && i < terms->items.count; i++) {
        const plan_factor *factor = terms->items.items[i].term.items;
        if (factor->enters_when)
            r_add(e, &list, "candidate(%s, %s)", r_variable(e, factor->variable),
                  r_condition(e, factor->enters_when));
    }
    return list.count ? r_list(e, "list", list) : NULL;
}

/* What its output asks and it cannot do. */
static const char *inabilities(r_emitter *e, const plan_model *model)
{
    const char *const reasons[] = {model->why_no_fit, model->why_no_subgroups, model->why_no_margin,
                                   model->why_no_truth};
    static const char *const spelling[] = {"fit", "subgroups", "margin", "truth"};
    strings list = {0};
    for (size_t i = 0; i < SAP_COUNT(spelling); i++)
        if (reasons[i])
            r_add(e, &list, "\"%s\"", spelling[i]);
    return r_vector(e, list);
}

/* The first time that a named model is met with these options, it is stated. */
static const char *stated(r_emitter *e, const plan_model *model, const char *call)
{
    if (r_is_too_deep(call))
        call = sap_format(e->arena, "model(%s, %s)", r_string(e, model->name),
                          r_not_checked(e, "the model is nested too deeply for R"));
    if (!model->syntax)
        return call;
    const sap_entry *known = sap_dictionary_find(&e->models, 1, call, strlen(call));
    const sap_code place = known ? known->value : (sap_code)e->models.entries.count;
    if (!known) {
        sap_dictionary_add_unique(&e->models, model->name);
        sap_dictionary_add(&e->models, 1, call, strlen(call))->value = place;
        r_quote(e, model->syntax->place);
    }
    const char *name = r_string(e, e->models.entries.items[place].bytes);
    if (!known)
        r_statement(e, "state_model(%s, %s)", name, call);
    return sap_format(e->arena, "named_model(%s)", name);
}

static const char *one_model(r_emitter *e, const plan_model *model, bool is_test)
{
    const signature *method = model->arguments->signature;
    strings list = {0};
    r_add(e, &list, "%s", r_string(e, model->name));
    r_add(e, &list, "%s", r_call(e, sap_format(e->arena, "method_%s", method->name), model->arguments));
    r_add_named(e, &list, "needs", r_variables(e, model->variables));
    r_add_named(e, &list, "candidates", candidates_of(e, model->arguments));
    r_add_named(e, &list, "keeps_missing", method->traits & TRAIT_TAKES_MISSING ? "TRUE" : NULL);
    r_add_named(e, &list, "takes", is_test ? types_taken(e, model->endpoint_types) : NULL);
    r_add_named(e, &list, "log_shift", model->log_transform ? r_number(e, model->log_shift) : NULL);
    r_add_text(e, &list, "impute", model->imputes_median ? "arm_median" : NULL);
    r_add_text(e, &list, "measure", model->measure);
    r_add_named(e, &list, "clusters", clusters_of(e, model->arguments));
    r_add_named(e, &list, "cannot", inabilities(e, model));
    r_add_named(e, &list, "fallback", model->fallback ? r_model(e, model->fallback, is_test) : NULL);
    r_add_named(e, &list, "fallback_when",
                model->fallback_when ? r_condition(e, model->fallback_when) : NULL);
    r_add_named(e, &list, "judged_as", model->judged_as ? r_model(e, model->judged_as, is_test) : NULL);
    return r_list(e, "model", list);
}

static const char *branch_entry(r_emitter *e, const plan_model *model, bool is_test)
{
    if (!model->rivals.count)
        return one_model(e, model, is_test);
    strings list = {0}, rounds = {0};
    bool is_nested = false;
    r_add(e, &list, "%s", r_string(e, model->name));
    SAP_EACH(rival, model->rivals) {
        r_add(e, &list, "%s", r_model(e, *rival, is_test));
        r_add(e, &rounds, "%zu", (*rival)->round);
        is_nested |= (*rival)->round > 0;
    }
    r_add_named(e, &list, "margin", r_value(e, first_item(model->contest, "margin")->value));
    r_add_named(e, &list, "rounds", is_nested ? r_vector(e, rounds) : NULL);
    return r_list(e, "model_best", list);
}

const char *r_model(r_emitter *e, const plan_model *model, bool is_test)
{
    if (!model->alternatives.count)
        return stated(e, model, branch_entry(e, model, is_test));
    strings list = {0};
    r_add(e, &list, "%s", r_string(e, model->name));
    SAP_EACH(alternative, model->alternatives) {
        r_add(e, &list, "%s", r_condition(e, (*alternative)->chosen_when));
        r_add(e, &list, "%s", r_model(e, *alternative, is_test));
    }
    r_add(e, &list, "%s", branch_entry(e, model, is_test));
    return stated(e, model, r_list(e, "model_choice", list));
}

const char *r_composite_rows(r_emitter *e, const plan_output *output)
{
    const argument *events =
        output->estimand ? find_argument(output->estimand->arguments, "intercurrent") : NULL;
    plan_variables acts = {0};
    for (size_t i = 0; events && i < events->items.count; i++) {
        const arguments *event = events->items.items[i].call;
        if (sap_same(event->signature->name, "composite") &&
            output->estimand->outcome->type.base != SAP_TIME_TO_EVENT)
            SAP_PUSH(e->arena, acts, first_item(event, "acts")->variable);
    }
    return r_variables(e, acts);
}
