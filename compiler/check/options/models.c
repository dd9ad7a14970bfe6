/* A model is resolved anew from its recipe in each output that uses it, since its names belong to that
 * output's rows. */
#include "check/options/options.h"

#include "base/decimal.h"

/* Options given to a model do not reach its fallback, which would then compare counts and not rates. */
static void warn_of_lost_exposure(checker *c, const plan_model *model)
{
    const arguments *instead = model->fallback->arguments;
    if (argument_count(model->arguments, "exposure") && takes_option(instead->signature, "exposure") &&
        !argument_count(instead, "exposure"))
        report_warning(c->found, model->place,
                       "this model has an `exposure:`, but its fallback `%s` has none; give it its own",
                       model->fallback->name);
}

static const char *first_given(checker *c, const arguments *given, const char *names)
{
    const sap_strings each = split_words(c->arena, names);
    SAP_EACH(name, each)
        if (argument_count(given, *name))
            return *name;
    return NULL;
}

/* The options that tell of the design, and that the fallback has nothing in place of; or NULL. */
static const char *lost_in(checker *c, const plan_model *planned, const plan_model *fallback)
{
    static const struct {
        const char *options, *words;
    } alike[] = {{"cluster random repeated", "allowance for clusters"},
                 {"weights", "weights"},
                 {"exposure", "exposure"},
                 {"at", "contrasts at each level"}};
    const char *lost = NULL;
    for (size_t i = 0; i < SAP_COUNT(alike); i++) {
        const char *name = first_given(c, planned->arguments, alike[i].options);
        if (name && !first_given(c, fallback->arguments, alike[i].options))
            lost = sap_format(c->arena, "%s%s%s", lost ? lost : "", lost ? " and no " : "", alike[i].words);
    }
    return lost;
}

static const plan_model *make_model(checker *c, const site *at, const recipe *made);

static bool check_fallback(checker *c, const site *at, const recipe *made, plan_model *model)
{
    const node *fallback = syntax_of(model->arguments, "fallback");
    const node *when = condition_of(model->arguments, "fallback_when");
    const bool has_fallback = fallback && !is_name(fallback, "none");
    if (when && !fallback && !at->names_only)
        fault(c, when->place, "`fallback_when:` needs a `fallback:`, the model to use instead");
    if (when && has_fallback && !at->names_only)
        model->fallback_when = check_condition(c, at->output, model->arguments, when);
    if (has_fallback && descend(c, fallback->place)) {
        model->fallback = made->fallback ? make_model(c, at, made->fallback) : check_model(c, at, fallback);
        c->depth--;
    }
    if (has_fallback && model->fallback &&
        (model->fallback->alternatives.count || model->fallback->rivals.count)) {
        fault(c, fallback->place, "a fallback is one model, not a choice; give each branch its own fallback");
        return false;
    }
    if (model->fallback && !at->names_only)
        warn_of_lost_exposure(c, model);
    return !has_fallback || model->fallback;
}

/* `variance:` has no default in the catalogue, since `cluster:` and weighting for missing data decide it. */
static bool has_implied_model_variance(const site *at, const arguments *given)
{
    const argument *missing = at->output ? find_argument(at->output->arguments, "missing") : NULL;
    const signature *strategy = missing && missing->written.count
                                    ? variant_for(missing->option, missing->written.items[0].value)
                                    : NULL;
    if (strategy && strategy->asks & (TRAIT_WEIGHTS | TRAIT_LEAST_SQUARES))
        return false;
    bool is_implied = false;
    SAP_EACH(one, given->list) {
        if (sap_same(one->option->name, "cluster") && one->items.count)
            return false;
        is_implied |= sap_same(one->option->name, "variance") && !one->items.count;
    }
    return is_implied;
}

static const char *describe(checker *c, const site *at, const plan_model *model)
{
    sap_text text = {.arena = c->arena};
    sap_text_add(&text, call_words(c->arena, model->arguments));
    if (has_implied_model_variance(at, model->arguments))
        sap_text_add(&text, "; with model-based standard errors");
    if (model->log_transform)
        sap_text_printf(&text, "; fitted to the log of the endpoint%s%s, so that contrasts are ratios",
                        model->log_shift != 0 ? " plus " : "",
                        model->log_shift != 0 ? sap_shortest(c->arena, model->log_shift) : "");
    if (model->imputes_median)
        sap_text_add(&text, "; with a missing endpoint replaced by the median of its arm");
    return sap_text_string(&text);
}

static unsigned types_allowed(const arguments *given)
{
    static const struct {
        const char *choice;
        sap_type type;
    } choices[] = {
        {"number", SAP_NUMBER}, {"ordinal", SAP_ORDINAL}, {"category", SAP_CATEGORY}, {"yesno", SAP_YESNO}};
    for (size_t i = 0; i < SAP_COUNT(choices); i++)
        if (argument_is(given, "only", choices[i].choice))
            return SAP_TYPE_BIT(choices[i].type);
    return TYPES_ANY;
}

static unsigned types_taken(checker *c, const arguments *given)
{
    SAP_EACH(one, given->list)
        if (one->option->endpoints_by_choice && one->items.count)
            return one->option->endpoints_by_choice[level_code(split_words(c->arena, one->option->choices),
                                                               one->items.items[0].text)];
    return given->signature->endpoint_types;
}

plan_model *make_one_model(checker *c, const site *outer, const recipe *made)
{
    static const option *const shared[] = {model_options, heading_options, NULL};
    plan_model *model = SAP_NEW(c->arena, plan_model, 1);
    site at = *outer;
    at.variables = &model->variables;
    arguments *given = bind_arguments(c, made->method, shared, made->written, made->place);
    resolve_arguments(c, &at, given);
    validate_arguments(c, &at, given);

    model->name = made->named ? made->named->name : made->method->name;
    model->label = made->named ? made->named->label : NULL;
    model->syntax = made->named ? made->named->syntax : NULL;
    model->place = made->place;
    model->arguments = given;
    model->imputes_median = argument_is(given, "impute", "arm_median");
    const size_t errors = c->found->errors;
    model->endpoint_types = types_taken(c, given) & types_allowed(given);
    if (!model->endpoint_types)
        fault(c, find_argument(given, "only")->place, "`%s` takes only %s", made->method->name,
              types_words(c, types_taken(c, given)));
    model->log_transform = argument_is(given, "transform", "log");
    if (model->log_transform && argument_count(argument_call(given, "transform", 0), "shift"))
        model->log_shift = argument_number(argument_call(given, "transform", 0), "shift", 0);
    if (model->log_transform && !(made->method->traits & TRAIT_TRANSFORM))
        fault(c, find_argument(given, "transform")->place, "`%s` does not fit the log of an endpoint",
              made->method->name);
    if ((model->log_transform || model->imputes_median) && model->endpoint_types & TYPES_NUMBER)
        model->endpoint_types = TYPES_NUMBER;
    given->is_faulty |= c->found->errors > errors;
    if (!check_fallback(c, outer, made, model) || given->is_faulty)
        return NULL;
    model->description = describe(c, outer, model);
    if (!add_candidates(c, &at, model, given))
        return NULL;
    SAP_PUSH(c->arena, model->candidates, model);
    for (size_t i = 0; model->fallback && i < model->fallback->candidates.count; i++) {
        plan_model *fallback = model->fallback->candidates.items[i];
        fallback->lacks = lost_in(c, model, fallback);
        SAP_PUSH(c->arena, model->candidates, fallback);
    }
    return !made->rivals.count || add_rivals(c, outer, made, model) ? model : NULL;
}

void rename_model(plan_model *model, const char *name)
{
    model->name = name;
    SAP_EACH(alternative, model->alternatives)
        rename_model(*alternative, name);
    SAP_EACH(rival, model->rivals)
        (*rival)->name = name;
}

static const plan_model *make_model(checker *c, const site *at, const recipe *made)
{
    plan_model *model = make_one_model(c, at, made);
    SAP_EACH(branch, made->alternatives) {
        plan_model *alternative = model ? make_one_model(c, at, *branch) : NULL;
        if (!alternative)
            return NULL;
        /* A choice that has no name takes its last branch's, which must not head another's results. */
        if (!alternative->label && !made->is_named_choice && !sap_same(alternative->name, model->name))
            alternative->label = alternative->name;
        rename_model(alternative, model->name);
        if (!at->names_only)
            alternative->chosen_when = check_condition(c, at->output, NULL, (*branch)->chosen_when);
        SAP_PUSH(c->arena, model->alternatives, alternative);
        SAP_EACH(each, alternative->candidates)
            SAP_PUSH(c->arena, model->candidates, *each);
    }
    return model;
}

void check_model_declaration(checker *c, plan_item *item)
{
    declared_model *declared = (declared_model *)item;
    const site at = {.owner = item, .names_only = true};
    const plan_model *model = read_declared(c, declared) ? make_model(c, &at, &declared->read) : NULL;
    item->is_broken |= !model;
    if (model)
        take_heading(item, model->arguments);
}

const plan_model *check_model(checker *c, const site *at, const node *n)
{
    recipe made = {0};
    if (!read_recipe(c, n, NULL, &made))
        return NULL;
    /* As another's fallback, a declared model need not have its own checked again, down a chain of them. */
    if (at->names_only && made.named) {
        written_argument *further = find_written(made.written, "fallback");
        const written_argument *declared =
            find_written(((const declared_model *)made.named)->read.written, "fallback");
        if (further && declared && further->items.items == declared->items.items)
            *further = made.written.items[--made.written.count];
    }
    return make_model(c, at, &made);
}
