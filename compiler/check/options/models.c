/* A model is a recipe: a method, and its options as written. It is resolved anew in each output that uses it,
 * since its names belong to that output's rows. */
#include "check/options/options.h"

typedef SAP_VECTOR(struct recipe *) recipes;

typedef struct recipe {
    const signature *method;
    const plan_item *named; /* the last model that it was made from */
    written_arguments written;
    span place;
    recipes alternatives; /* the `then` branches, where this is the last `else` */
    const node *chosen_when;
    bool is_named_choice;
} recipe;

static bool takes_option(const signature *method, const char *name)
{
    for (const option *each = method->options; each->name; each++)
        if (sap_same(each->name, name))
            return true;
    return false;
}

static void add_to_adjust(checker *c, recipe *made, const written_argument *also)
{
    if (!takes_option(made->method, "adjust")) {
        fault(c, also->key.place, "`also:` adds to `adjust:`, and `%s` takes no covariates",
              made->method->name);
        return;
    }
    if (!find_written(made->written, "adjust"))
        SAP_PUSH(c->arena, made->written, (written_argument){KEY_NAME, {"adjust", also->key.place}, {0}});
    entries *terms = &find_written(made->written, "adjust")->items;
    *terms = (entries){terms->count, terms->count, SAP_COPY(c->arena, entry, terms->items, terms->count)};
    SAP_EACH(term, also->items)
        SAP_PUSH(c->arena, *terms, *term);
}

static void overlay(checker *c, recipe *made, written_arguments more)
{
    written_arguments kept = {0};
    SAP_EACH(old, made->written)
        if (old->key_kind != KEY_NAME || !find_written(more, old->key.text))
            SAP_PUSH(c->arena, kept, *old);
    SAP_EACH(each, more)
        if (!sap_same(each->key.text, "also"))
            SAP_PUSH(c->arena, kept, *each);
    made->written = kept;
    SAP_EACH(each, more)
        if (sap_same(each->key.text, "also"))
            add_to_adjust(c, made, each);
    SAP_EACH(alternative, made->alternatives)
        overlay(c, *alternative, more);
}

static void refuse_model(checker *c, const node *n)
{
    near_miss miss = {.word = n->name.text};
    consider_table(&miss, &c->models);
    consider_families(&miss, method_families);
    if (n->kind == NODE_NAME || n->kind == NODE_CALL)
        fault(c, n->name.place, "there is no model or method `%s`%s", miss.word, suggestion(c->arena, &miss));
    else if (n->kind != NODE_BROKEN)
        fault(c, n->place, "expected a model's name, or a method such as `linear(adjust: age)`");
}

static bool read_recipe(checker *c, const node *n, const plan_item *within, recipe *made);

static bool read_declared(checker *c, const plan_item *model, recipe *made)
{
    if (!descend(c, model->place))
        return false;
    const bool sound = read_recipe(c, model->syntax->value, model, made);
    c->depth--;
    if (sound)
        overlay(c, made, from_block(c, &model->syntax->properties));
    made->named = model;
    made->is_named_choice = made->alternatives.count > 0;
    return sound;
}

/* The `else` is read first, since whatever is laid over a recipe goes to the alternatives that it has. */
static bool read_choice(checker *c, const node *n, const plan_item *within, recipe *made)
{
    if (!descend(c, n->place))
        return false;
    recipe *first = SAP_NEW(c->arena, recipe, 1);
    bool sound = read_recipe(c, n->right, within, first);
    sound &= read_recipe(c, n->third, within, made);
    c->depth--;
    if (first->alternatives.count) {
        fault(c, n->right->place,
              "a choice of models goes on after `else`, not after `then`; join the conditions with `and`");
        return false;
    }
    first->chosen_when = n->left;
    recipes in_order = {0};
    SAP_PUSH(c->arena, in_order, first);
    SAP_EACH(later, made->alternatives)
        SAP_PUSH(c->arena, in_order, *later);
    made->alternatives = in_order;
    return sound;
}

/* Within `model linear = linear(...)`, the name is the method's. */
static bool read_recipe(checker *c, const node *n, const plan_item *within, recipe *made)
{
    n = expanded(c, n);
    if (n->kind == NODE_IF)
        return read_choice(c, n, within, made);
    const bool has_name = n->kind == NODE_NAME || n->kind == NODE_CALL;
    plan_item *model = has_name ? look_up(&c->models, n->name.text) : NULL;
    const signature *method = has_name ? find_signature(method_families, n->name.text) : NULL;
    if (model && !(method && model == within)) {
        if (!resolve(c, model) || !read_declared(c, model, made))
            return false;
    } else if (method) {
        made->method = method;
    } else {
        refuse_model(c, n);
        return false;
    }
    if (!made->named || n->entries.count)
        made->place = n->place;
    overlay(c, made, from_call(c, n));
    return true;
}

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
    static const char *const alike[] = {"cluster random repeated", "weights", "exposure", "at"};
    const char *lost = NULL;
    for (size_t i = 0; i < SAP_COUNT(alike); i++) {
        const char *name = first_given(c, planned->arguments, alike[i]);
        if (name && !first_given(c, fallback->arguments, alike[i]))
            lost = sap_format(c->arena, "%s%s`%s:`", lost ? lost : "", lost ? " and no " : "", name);
    }
    return lost;
}

static bool check_fallback(checker *c, const site *at, plan_model *model)
{
    const node *fallback = syntax_of(model->arguments, "fallback");
    const node *when = condition_of(model->arguments, "fallback_when");
    const bool has_fallback = fallback && !is_name(fallback, "none");
    if (when && !fallback && !at->names_only)
        fault(c, when->place, "`fallback_when:` needs a `fallback:`, the model to use instead");
    if (when && has_fallback && !at->names_only)
        model->fallback_when = check_condition(c, at->output, model->arguments, when);
    if (has_fallback && descend(c, fallback->place)) {
        model->fallback = check_model(c, at, fallback);
        c->depth--;
    }
    if (has_fallback && model->fallback && model->fallback->alternatives.count) {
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
    if (strategy && strategy->asks & TRAIT_WEIGHTS)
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
        sap_text_add(&text, "; fitted to the log of the endpoint, so that contrasts are ratios");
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

static plan_model *make_one_model(checker *c, const site *outer, const recipe *made)
{
    static const option *const shared[] = {model_options, heading_options, NULL};
    plan_model *model = SAP_NEW(c->arena, plan_model, 1);
    site at = *outer;
    at.in_model = true;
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
    model->endpoint_types = made->method->endpoint_types & types_allowed(given);
    if (!model->endpoint_types)
        fault(c, find_argument(given, "only")->place, "`%s` takes only %s", made->method->name,
              types_words(c, made->method->endpoint_types));
    model->log_transform = argument_is(given, "transform", "log");
    if (model->log_transform && !(made->method->traits & TRAIT_TRANSFORM))
        fault(c, find_argument(given, "transform")->place, "`%s` does not fit the log of an endpoint",
              made->method->name);
    if ((model->log_transform || model->imputes_median) && model->endpoint_types & TYPES_NUMBER)
        model->endpoint_types = TYPES_NUMBER;
    given->is_faulty |= c->found->errors > errors;
    if (!check_fallback(c, outer, model) || given->is_faulty)
        return NULL;
    model->description = describe(c, outer, model);
    SAP_PUSH(c->arena, model->candidates, model);
    for (size_t i = 0; model->fallback && i < model->fallback->candidates.count; i++) {
        plan_model *fallback = model->fallback->candidates.items[i];
        fallback->lacks = lost_in(c, model, fallback);
        SAP_PUSH(c->arena, model->candidates, fallback);
    }
    return model;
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
        alternative->name = model->name;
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
    recipe made = {0};
    const site at = {.owner = item, .names_only = true};
    const plan_model *model = read_declared(c, item, &made) ? make_model(c, &at, &made) : NULL;
    item->is_broken |= !model;
    if (model)
        take_heading(item, model->arguments);
}

const plan_model *check_model(checker *c, const site *at, const node *n)
{
    recipe made = {0};
    return read_recipe(c, n, NULL, &made) ? make_model(c, at, &made) : NULL;
}
