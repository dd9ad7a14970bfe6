/* Datasets, variables, values and checks: the function of each, and its entry in the plan's tables. */
#include "emit/c/emitter.h"

static const char *function_name(const emitter *e, const char *verb, const plan_item *item)
{
    return sap_format(e->arena, "%s_%s", verb, stem_of(e, item));
}

static void emit_step(emitter *e, const char *verb, const plan_item *item, function_kind kind, formula what)
{
    if (!what.body)
        return;
    quote_source(e, item->whole);
    emit_function(e, function_name(e, verb, item), kind, what);
}

void emit_dataset_step(emitter *e, const plan_dataset *dataset)
{
    emit_step(e, "keep", &dataset->item, OF_ROW, dataset->condition);
}

void emit_variable_step(emitter *e, const plan_variable *variable)
{
    emit_step(e, "derive", &variable->item, OF_ROW, variable->formula);
}

void emit_value_step(emitter *e, const plan_value *value)
{
    emit_step(e, "value", &value->item, OF_TRIAL, (formula){value->body, NULL});
}

void emit_check_step(emitter *e, const plan_check *check)
{
    emit_step(e, "check", &check->item, OF_ROW, check->claim);
    if (!check->is_selected)
        return;
    initialiser fields = {e->arena, {0}};
    add_heading(e, &fields, &check->item);
    sap_text_printf(&e->out, "\nstatic const sap_output output_%s = %s;\n", stem_of(e, &check->item),
                    braced(&fields));
}

static const char *file_entry(const emitter *e, const plan_file *file)
{
    initialiser fields = {e->arena, {0}};
    add_text(&fields, "name", file->name);
    add_item(&fields, ".reader = &%s", file->format->reader);
    add_variables(e, &fields, "columns", file->columns);
    add_variables(e, &fields, "key", file->key);
    add_strings(&fields, "missing", AS_LIST(sap_strings, file->missing));
    add_text(&fields, "encoding", file->encoding);
    add_text(&fields, "separator", file->separator);
    add_text(&fields, "decimal", file->decimal);
    add_text(&fields, "sheet", file->sheet);
    add_flag(&fields, "drop_unknown_subjects", file->drop_unknown_subjects);
    return braced(&fields);
}

static void add_spreads(const emitter *e, initialiser *fields, const plan_dataset *dataset)
{
    initialiser spreads = {e->arena, {0}};
    SAP_EACH(spread, dataset->spreads) {
        initialiser one = {e->arena, {0}};
        add_address(e, &one, "variable", &spread->variable->item);
        add_address(e, &one, "source", ITEM_OF(spread->source));
        add_numbers(&one, "values", AS_LIST(sap_numbers, spread->values));
        add_strings(&one, "names", AS_LIST(sap_strings, spread->names));
        add_item(&spreads, "%s", braced(&one));
    }
    add_list(fields, "spreads", "sap_spread", &spreads);
}

const char *dataset_entry(emitter *e, const plan_dataset *dataset)
{
    static const char *const kinds[] = {"READ",  "SUBJECTS", "WHERE",    "EXPAND",
                                        "STACK", "COMPLETE", "DISTINCT", "EPISODES"};
    initialiser fields = {e->arena, {0}};
    add_heading(e, &fields, &dataset->item);
    add_item(&fields, ".index = %s", index_of(e, &dataset->item));
    add_item(&fields, ".kind = SAP_DATASET_%s", kinds[dataset->kind]);
    add_flag(&fields, "has_subjects", dataset->has_subjects);
    add_flag(&fields, "hidden", dataset->item.is_hidden);
    if (dataset->file)
        add_item(&fields, ".file = &(const sap_file)%s", file_entry(e, dataset->file));
    if (dataset->simulation)
        add_item(&fields, ".simulation = &%s", function_name(e, "simulation", &dataset->item));
    add_address(e, &fields, "parent", ITEM_OF(dataset->parent));
    if (dataset->condition.body)
        add_item(&fields, ".condition = %s", function_name(e, "keep", &dataset->item));
    add_spreads(e, &fields, dataset);
    add_variables(e, &fields, "sources", dataset->sources);
    add_variables(e, &fields, "built", dataset->built);
    if (dataset->kind == SAP_DATASET_EPISODES)
        add_item(&fields, ".gap = %s", c_number(e->arena, dataset->gap));
    return braced(&fields);
}

static void add_type(const emitter *e, initialiser *fields, plan_type type, const plan_variable *self)
{
    add_item(fields, ".type = %s", c_type_constant(type.base));
    const bool has_decimals =
        type.decimals >= 0 && (type.base == SAP_NUMBER || type.base == SAP_TIME_TO_EVENT);
    if (has_decimals)
        add_item(fields, ".decimals = %d", type.decimals);
    else
        add_item(fields, ".decimals = SAP_DECIMALS_UNKNOWN");
    add_strings(fields, "levels", type.base == SAP_YESNO ? (sap_strings){0} : type.levels);
    if (type.levels_of != self)
        add_address(e, fields, "levels_from", ITEM_OF(type.levels_of));
}

static const char *field_entry(const emitter *e, const plan_variable *column)
{
    const plan_field *field = column->field;
    initialiser fields = {e->arena, {0}};
    add_text(&fields, "header", field->header);
    add_strings(&fields, "codes", AS_LIST(sap_strings, field->codes));
    add_strings(&fields, "missing", AS_LIST(sap_strings, field->missing));
    add_text(&fields, "format", field->format);
    add_flag(&fields, "whole", field->whole);
    add_flag(&fields, "blank_is_no", field->blank_is_no);
    add_flag(&fields, "blank_is_yes", field->blank_is_yes);
    add_numbers(&fields, "range", AS_LIST(sap_numbers, field->range));
    add_strings(&fields, "mentioned", AS_LIST(sap_strings, column->mentioned));
    add_numbers(&fields, "sought", AS_LIST(sap_numbers, column->sought));
    return braced(&fields);
}

const char *variable_entry(emitter *e, const plan_variable *variable)
{
    static const char *const origins[] = {"READ", "SUBJECT", "DERIVED", "INHERITED", "BUILT", "PREVIOUS"};
    static const char *const results[] = {[HELD_AS_NUMBER] = "number",
                                          [HELD_AS_CODE] = "code",
                                          [HELD_AS_TEXT] = "level_text",
                                          [HELD_AS_EVENT_TIME] = "event_time"};
    initialiser fields = {e->arena, {0}};
    add_heading(e, &fields, &variable->item);
    add_text(&fields, "reference", variable_reference(e->arena, e->plan, variable));
    add_item(&fields, ".index = %s", index_of(e, &variable->item));
    add_address(e, &fields, "dataset", &variable->dataset->item);
    add_type(e, &fields, variable->type, variable);
    add_wording(e, &fields, "unit", variable->unit);
    add_flag(&fields, "hidden", variable->item.is_hidden);
    add_flag(&fields, "is_endpoint", variable->is_endpoint);
    add_flag(&fields, "is_population", variable->is_population);
    add_flag(&fields, "is_treatment", variable->is_treatment);
    add_flag(&fields, "is_harmless", variable->is_harmless);
    add_flag(&fields, "reveals_treatment", variable->item.reveals_treatment);
    add_item(&fields, ".origin = SAP_ORIGIN_%s", origins[variable->origin]);
    if (variable->field)
        add_item(&fields, ".field = &(const sap_field)%s", field_entry(e, variable));
    add_address(e, &fields, "source", ITEM_OF(variable->source));
    add_address(e, &fields, "among", ITEM_OF(variable->among));
    add_variables(e, &fields, "order", variable->order);
    add_variables(e, &fields, "crossed", variable->crossed);
    if (variable->formula.body)
        add_item(&fields, ".derive_%s = %s",
                 variable->levels_are_numbers ? "level_number"
                                              : results[held_as(variable->formula.body->type)],
                 function_name(e, "derive", &variable->item));
    return braced(&fields);
}

const char *value_entry(emitter *e, const plan_value *value)
{
    static const char *const kinds[] = {"STATED", "HYPOTHESIS", "INPUT", "DECISION"};
    initialiser fields = {e->arena, {0}};
    add_heading(e, &fields, &value->item);
    add_item(&fields, ".index = %s", index_of(e, &value->item));
    add_item(&fields, ".kind = SAP_VALUE_%s", kinds[value->kind]);
    add_type(e, &fields, value->type, NULL);
    add_flag(&fields, "hidden", value->item.is_hidden);
    add_flag(&fields, "whole", value->whole);
    add_flag(&fields, "shapes_simulation", value->shapes_simulation);
    if (value->body)
        add_item(&fields, ".compute = %s", function_name(e, "value", &value->item));
    add_text(&fields, "default_text", value->default_text);
    add_strings(&fields, "per", AS_LIST(sap_strings, value->per));
    return braced(&fields);
}

const char *check_entry(emitter *e, const plan_check *check)
{
    initialiser fields = {e->arena, {0}};
    add_heading(e, &fields, &check->item);
    add_flag(&fields, "is_error", check->is_error);
    add_wording(e, &fields, "claim", span_text(e->arena, check->item.syntax->value->place));
    add_address(e, &fields, "dataset", ITEM_OF(check->dataset));
    add_item(&fields, ".holds = %s", function_name(e, "check", &check->item));
    return braced(&fields);
}
