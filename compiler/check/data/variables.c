/* Finding and resolving a dataset's variables. */
#include "check/checker.h"

plan_variable *new_variable(checker *c, plan_dataset *dataset, const char *name, span place,
                            sap_origin origin)
{
    plan_variable *variable = SAP_NEW(c->arena, plan_variable, 1);
    begin_item(c, &variable->item, ITEM_VARIABLE, name, place);
    variable->dataset = dataset;
    variable->origin = origin;
    variable->type = plain_type(SAP_NUMBER);
    if (origin == SAP_ORIGIN_READ || origin == SAP_ORIGIN_BUILT ||
        (origin == SAP_ORIGIN_SUBJECT && dataset->file))
        SAP_PUSH(c->arena, c->plan->declared, &variable->item);
    else
        variable->item.is_optional = true;
    return variable;
}

/* What a dataset takes from its parent is entered in its own table when it is first named. */
plan_variable *find_variable(checker *c, plan_dataset *dataset, const char *name)
{
    plan_variable *own = as_variable(look_up(&dataset->variables, name));
    const bool is_id = dataset->id_name && sap_same(name, dataset->id_name);
    if (own || !dataset->parent || !(is_id || inherits_variables(dataset)))
        return own;
    plan_variable *source = find_variable(c, dataset->parent, name);
    if (!source)
        return NULL;
    own =
        new_variable(c, dataset, name, source->item.place, is_id ? SAP_ORIGIN_SUBJECT : SAP_ORIGIN_INHERITED);
    own->source = source;
    own->item.label = source->item.label;
    enter(c, &dataset->variables, &own->item);
    return own;
}

void consider_variables(near_miss *miss, const plan_dataset *dataset)
{
    consider_table(miss, &dataset->variables);
    if (inherits_variables(dataset))
        consider_variables(miss, dataset->parent);
}

const char *variable_reference(sap_arena *arena, const checked_plan *plan, const plan_variable *variable)
{
    if (variable->reference)
        return variable->reference;
    if (variable->dataset == plan->subjects || variable->item.is_hidden)
        return variable->item.name;
    return sap_format(arena, "%s.%s", variable->dataset->item.name, variable->item.name);
}

void give_formula(checker *c, plan_variable *variable, const expr *body, const frame *root)
{
    variable->formula = (formula){body, root};
    variable->type = body->type;
    variable->type.is_missing = false;
    variable->item.is_broken |= body->type.is_broken;
    if (held_as(body->type) == HELD_AS_TEXT)
        variable->type.levels_of = variable;
    else if (body->type.levels_of)
        need(c, &variable->item, &body->type.levels_of->item);
    if (body->kind == EXPR_VARIABLE)
        variable->unit = body->variable->unit;
    need_all_of(c, &variable->item, body);
}

static void refuse_second_meaning(checker *c, const plan_variable *variable)
{
    plan_dataset *dataset = variable->dataset;
    const char *name = variable->item.name;
    const plan_variable *inherited =
        inherits_variables(dataset) ? find_variable(c, dataset->parent, name) : NULL;
    if (inherited)
        fault(c, variable->item.place, "`%s` has `%s` already, from `%s` (%s)", dataset->item.name, name,
              dataset->parent->item.name, place_words(c, inherited->item.place, variable->item.place));
}

static void resolve_derivation(checker *c, plan_variable *variable)
{
    const declaration *d = variable->item.syntax;
    refuse_second_meaning(c, variable);
    const arguments *given = check_block(
        c, &variable->item, variable->is_population ? &population_signature : &variable_signature);
    const scope s = row_scope(c, variable->dataset);
    const unsigned types = variable->is_population ? TYPES_YESNO : TYPES_ANY;
    give_formula(c, variable, check_typed(c, &s, d->value, types, "a population's condition"), s.root);

    if (argument_count(given, "unit"))
        variable->unit = argument_text(given, "unit", 0);
    if (!argument_count(given, "decimals") || variable->item.is_broken)
        return;
    if (has_type(variable->formula.body, TYPES_NUMBER | TYPES_TIME_TO_EVENT))
        variable->type.decimals = (int)argument_number(given, "decimals", 0);
    else
        fault(c, find_argument(given, "decimals")->place, "`decimals:` is for a number, and `%s` is %s%s",
              variable->item.name, type_name(variable->type.base),
              variable->type.base == SAP_DURATION ? "; days(...) or hours(...) makes it one" : "");
}

static void resolve_inherited(checker *c, plan_variable *variable)
{
    const plan_variable *source = variable->source;
    variable->item.is_broken |= !need(c, &variable->item, &variable->source->item);
    variable->type = source->type;
    variable->unit = source->unit;
    variable->is_endpoint = source->is_endpoint;
    variable->item.label = source->item.label;
}

void resolve_variable(checker *c, plan_variable *variable)
{
    const plan_item *define = look_up(&c->defines, variable->item.name);
    if (define && !define->syntax->parameters.count)
        fault(c, variable->item.place, "`%s` is also the name of a define, on %s", define->name,
              place_words(c, define->place, variable->item.place));
    if (!need(c, &variable->item, &variable->dataset->item)) {
        variable->item.is_broken = true;
    } else if (variable->written) {
        resolve_column(c, variable);
    } else if (variable->origin == SAP_ORIGIN_SUBJECT) {
        variable->source = NULL;
        variable->type = (plan_type){SAP_ID, .levels_of = variable, .decimals = SAP_DECIMALS_UNKNOWN};
    } else if (variable->origin == SAP_ORIGIN_INHERITED) {
        resolve_inherited(c, variable);
    } else if (variable->origin == SAP_ORIGIN_DERIVED) {
        resolve_derivation(c, variable);
    }
}
