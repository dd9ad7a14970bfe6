/* A model is a function that gives a method its options, and a macro for the initialiser that describes it,
 * since lists hold models by value. */
#include "emit/c/models.h"

#include "base/mentions.h"

#include <string.h>

enum { LONGEST_WHOLE_DESCRIPTION = 160, LONGEST_OWN_NAME = 16 };

static const char *type_mask(const emitter *e, unsigned types)
{
    sap_text mask = {.arena = e->arena};
    for (sap_type type = SAP_NUMBER; type <= SAP_TIME_TO_EVENT; type++)
        if (types & SAP_TYPE_BIT(type))
            sap_text_printf(&mask, "%sTAKES(%s)", mask.length ? " | " : "",
                            c_type_constant(type) + strlen("SAP_"));
    return sap_text_string(&mask);
}

static const char *method_entry(emitter *e, const plan_model *model)
{
    const signature *method = model->arguments->signature;
    initialiser fields = {e->arena, {0}};
    add_text(&fields, "method", method->name);
    add_item(&fields, ".endpoint_types = %s", type_mask(e, model->endpoint_types));
    add_flag(&fields, "one_row_a_subject", !(method->traits & TRAIT_SEVERAL_ROWS));
    add_flag(&fields, "takes_counts", method->traits & TRAIT_COUNTS);
    add_flag(&fields, "takes_missing", method->traits & TRAIT_TAKES_MISSING);
    return shared_macro(e, sap_format(e->arena, "METHOD_%s", method->name), joined(&fields));
}

/* A plan's model is another in each dataset and with each change of options; those take their output's name.
 */
static const char *name_for(emitter *e, const char *prefix, const plan_model *model)
{
    const char *plain = sap_format(e->arena, "%s_%s", prefix, model->name);
    const bool is_unwieldy = strlen(model->name) > LONGEST_OWN_NAME && strlen(e->stem) < strlen(model->name);
    return name_is_taken(&e->taken, plain) || is_unwieldy ? sap_format(e->arena, "%s_%s", prefix, e->stem)
                                                          : plain;
}

/* The variants of a model differ in their terms, so its other options are spelled out once. */
static const char *options_text(emitter *e, const plan_model *model, initialiser options)
{
    const argument *terms = find_argument(model->arguments, "adjust");
    const char *first = options.items.count ? options.items.items[0] : "0";
    if (!terms || terms->items.count < FEWEST_SHARED_TERMS || options.items.count < 3 ||
        !strstr(first, "ADJUST("))
        return options.items.count ? joined(&options) : first;
    const initialiser rest = {e->arena, {options.items.count - 1, 0, options.items.items + 1}};
    return sap_format(e->arena, "%s, %s", first, shared_macro(e, "OPTIONS", joined(&rest)));
}

static bool has_own_type(const emitter *e, const signature *method)
{
    return sap_same(method->c_type, sap_format(e->arena, "%s_options", method->function));
}

const char *fit_opening(const emitter *e, const plan_model *model, const char *name)
{
    const signature *method = model->arguments->signature;
    return has_own_type(e, method)
               ? sap_format(e->arena, "FIT(%s, %s", name, method->function)
               : sap_format(e->arena, "FIT_WITH(%s, %s, %s", name, method->function, method->c_type);
}

const char *fit_function(emitter *e, const plan_model *model)
{
    const signature *method = model->arguments->signature;
    use_header(e, method->header);
    if (!method->c_type)
        return method->function;
    initialiser options = {e->arena, {0}};
    add_options(e, &options, model->arguments);
    const bool is_own_type = has_own_type(e, method);
    const char *how =
        is_own_type ? method->function : sap_format(e->arena, "%s, %s", method->function, method->c_type);
    const definition fit = {is_own_type ? "FIT(" : "FIT_WITH(", name_for(e, "fit", model),
                            sap_format(e->arena, ", %s, %s)", how, options_text(e, model, options)),
                            .source = model->syntax ? without_block(model->syntax) : (span){0}};
    return write_shared(e, fit);
}

void add_fit(emitter *e, initialiser *fields, const plan_model *model)
{
    add_item(fields, find_argument(model->arguments, "adjust") ? "REGRESSION(%s)" : ".fit = %s",
             fit_function(e, model));
}

static const char *last_of(const char *text, const char *end, const char *part)
{
    const char *found = end;
    for (const char *at = text; (at = strstr(at, part)) && at < end; at++)
        found = at;
    return found;
}

/* An arm called Standard must not take the word from "standard errors". */
static bool may_name_arm(const emitter *e, const plan_model *model)
{
    /* It quotes the labels of rivals, and the condition of candidates. */
    bool names_arm = model->rivals.count || argument_count(model->arguments, "candidates");
    SAP_EACH(variable, model->variables)
        names_arm |= sap_mentions((*variable)->item.label, AS_LIST(sap_strings, e->plan->arm_names));
    return names_arm;
}

split_description description_parts(emitter *e, const plan_model *model)
{
    const char *text = model->description, *second = strstr(text, "; "),
               *rest = second ? strstr(second + 1, "; ") : NULL;
    if (!rest || strlen(text) <= LONGEST_WHOLE_DESCRIPTION || may_name_arm(e, model))
        return (split_description){0};
    const bool has_many = argument_count(model->arguments, "adjust") >= FEWEST_SHARED_TERMS;
    const char *last = has_many ? last_of(text, rest, " and ") : rest;
    const char *start = c_string(e->arena, sap_copy_bytes(e->arena, text, (size_t)(last - text)));
    split_description parts = {.what = shared_macro(e, name_for(e, "WHAT", model), start)};
    if (last < rest)
        parts.last_term = c_string(e->arena, sap_copy_bytes(e->arena, last, (size_t)(rest - last)));
    parts.how = shared_macro(e, sap_format(e->arena, "HOW_%s", model->arguments->signature->name),
                             c_string(e->arena, rest));
    return parts;
}

void add_description(emitter *e, initialiser *fields, const plan_model *model)
{
    const split_description parts = description_parts(e, model);
    if (parts.last_term)
        add_item(fields, "SAYS(%s %s %s)", parts.what, parts.last_term, parts.how);
    else if (parts.what)
        add_item(fields, "SAYS(%s %s)", parts.what, parts.how);
    else if (may_name_arm(e, model))
        add_wording(e, fields, "description", model->description);
    else
        add_item(fields, "SAYS(%s)", c_string(e->arena, model->description));
}

static plan_variables with_variables_of(const emitter *e, plan_variables list, const argument *one)
{
    for (size_t i = 0; one && i < one->items.count; i++)
        SAP_PUSH(e->arena, list, one->items.items[i].variable);
    return list;
}

/* An option has the same role in whichever method takes it. */
void add_roles(emitter *e, initialiser *fields, const arguments *given)
{
    static const char *const single[] = {"exposure", "slope", "variance_by"};
    const plan_variables none = {0}, random = with_variables_of(e, none, find_argument(given, "random"));
    initialiser roles = {e->arena, {0}};
    add_variables(e, &roles, "groupings", with_variables_of(e, random, find_argument(given, "cluster")));
    add_variables(e, &roles, "strata", with_variables_of(e, none, find_argument(given, "strata")));
    for (size_t i = 0; i < SAP_COUNT(single); i++)
        if (argument_count(given, single[i]))
            add_address(e, &roles, single[i], &first_item(given, single[i])->variable->item);
    add_flag(&roles, "has_unequal_variances",
             argument_count(given, "variance") && !argument_is(given, "variance", "model") &&
                 !argument_is(given, "variance", "equal"));
    if (roles.items.count)
        add_item(fields, "%s", shared_macro(e, "ROLES", sap_format(e->arena, ".roles = %s", braced(&roles))));
}

initialiser model_traits(emitter *e, const plan_model *model)
{
    initialiser fields = {e->arena, {0}};
    add_item(&fields, "%s", method_entry(e, model));
    add_flag(&fields, "log_transform", model->log_transform);
    if (model->log_shift != 0)
        add_item(&fields, ".log_shift = %s", c_number(e->arena, model->log_shift));
    add_flag(&fields, "imputes_median", model->imputes_median);
    add_flag(&fields, "describes", model_describes(model));
    add_text(&fields, "why_no_fit", model->why_no_fit);
    add_text(&fields, "why_no_subgroups", model->why_no_subgroups);
    add_text(&fields, "why_no_margin", model->why_no_margin);
    add_text(&fields, "why_no_truth", model->why_no_truth);
    add_text(&fields, "measure", model->measure);
    add_text(&fields, "lacks", model->lacks);
    if (model->fallback)
        add_item(&fields, ".fallback = &(const sap_model)%s", model_entry(e, model->fallback));
    if (model->fallback_when)
        add_item(&fields, ".fallback_when = &%s", shared_condition(e, model->name, model->fallback_when));
    if (model->judged_as)
        add_item(&fields, ".judged_as = &(const sap_model)%s", model_entry(e, model->judged_as));
    if (model->round)
        add_item(&fields, ".round = %zu", model->round);
    return fields;
}

const char *model_entry(emitter *e, const plan_model *model)
{
    initialiser fields = {e->arena, {0}};
    add_text(&fields, "name", model->name);
    add_wording(e, &fields, "label", model->label);
    const initialiser traits = model_traits(e, model);
    add_item(&fields, "%s", joined(&traits));
    initialiser alternatives = {e->arena, {0}};
    SAP_EACH(alternative, model->alternatives)
        add_item(&alternatives, "%s", model_entry(e, *alternative));
    add_list(&fields, "alternatives", "sap_model", &alternatives);
    if (model->chosen_when)
        add_item(&fields, "CHOSEN(%s)", shared_condition(e, model->name, model->chosen_when));
    if (model->contest) {
        add_contest(e, &fields, model);
    } else {
        add_fit(e, &fields, model);
        add_description(e, &fields, model);
        add_variables(e, &fields, "variables", model->variables);
        add_roles(e, &fields, model->arguments);
    }
    return shared_macro(e, name_for(e, "MODEL", model), braced(&fields));
}
