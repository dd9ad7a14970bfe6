/* Resolving a dataset's variables. */
#include "check/data/data.h"

static void refuse_second_meaning(checker *c, const plan_variable *variable)
{
    plan_dataset *dataset = variable->dataset;
    const char *name = variable->item.name;
    const plan_variable *inherited = inherits_variables(dataset) ? find_in_parents(c, dataset, name) : NULL;
    const plan_variables parts = find_in_parts(c, dataset, name);
    if (parts.count && parts.count == dataset->parts.count && is_of_one_type(c, parts))
        inherited = parts.items[0];
    if (inherited)
        fault(c, variable->item.place, "`%s` has `%s` already, from `%s` (%s)", dataset->item.name, name,
              inherited->dataset->item.name, place_words(c, inherited->item.place, variable->item.place));
}

static void resolve_derivation(checker *c, plan_variable *variable)
{
    const declaration *d = variable->item.syntax;
    refuse_second_meaning(c, variable);
    const arguments *given = check_block(
        c, &variable->item, variable->is_population ? &population_signature : &variable_signature);
    const scope s = row_scope(c, variable->dataset);
    const unsigned types = variable->is_population ? TYPES_YESNO : TYPES_ANY;
    const expr *body = check_typed(c, &s, d->value, types, "a population's condition");
    give_formula(c, variable, variable->is_population ? body : noticing_undecided(c, body), s.root);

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
    } else if (variable->origin == SAP_ORIGIN_APPENDED) {
        resolve_appended(c, variable);
    } else if (variable->origin == SAP_ORIGIN_DERIVED) {
        resolve_derivation(c, variable);
    }
}
