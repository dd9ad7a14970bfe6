/* Datasets, variables, values and checks: the function of each, and its entry in the plan's tables. */
#include "emit/c/emitter.h"

#include <string.h>

static const char *function_name(const emitter *e, const char *verb, const plan_item *item)
{
    return sap_format(e->arena, "%s_%s", verb, stem_of(e, item));
}

static void emit_step(emitter *e, const char *verb, const plan_item *item, function_kind kind, formula what)
{
    if (!what.body)
        return;
    const span source = item->syntax ? without_block(item->syntax) : item->whole;
    emit_function(e, function_name(e, verb, item), kind, what.body, source);
}

void emit_dataset_step(emitter *e, const plan_dataset *dataset)
{
    e->partner = dataset->partner;
    emit_step(e, "keep", &dataset->item, OF_ROW, dataset->condition);
    e->partner = NULL;
}

void emit_variable_step(emitter *e, const plan_variable *variable)
{
    emit_step(e, "derive", &variable->item, OF_ROW, variable->formula);
}

/* Such as a number that an option was given. Its function goes with the table of values. */
bool is_literal(const plan_value *value)
{
    if (!value->item.is_hidden || !value->body || held_as(value->type) != HELD_AS_NUMBER)
        return false;
    const bool is_plain = value->kind == SAP_VALUE_STATED && !value->direction && !value->resampling &&
                          !value->whole && !value->item.label;
    return value->body->is_constant || (value->body->kind == EXPR_RESULT && is_plain);
}

/* A selection names an output, so a check or a value whose results are read is given one. */
static void emit_as_output(emitter *e, const plan_item *item)
{
    initialiser fields = {e->arena, {0}};
    add_heading(e, &fields, item);
    write_code(e, "static const sap_output output_%s = %s;", stem_of(e, item), braced(&fields));
    end_paragraph(e);
}

void emit_value_step(emitter *e, const plan_value *value)
{
    if (!is_literal(value))
        emit_step(e, "value", &value->item, OF_TRIAL, (formula){value->body, NULL});
    if (value->is_selected)
        emit_as_output(e, &value->item);
}

void emit_check_step(emitter *e, const plan_check *check)
{
    emit_step(e, "check", &check->item, OF_ROW, check->claim);
    if (check->is_selected)
        emit_as_output(e, &check->item);
}

static const char *file_entry(emitter *e, const plan_file *file)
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
    if (file->catalogue) {
        initialiser catalogue = {e->arena, {0}};
        add_text(&catalogue, "name", file->catalogue);
        add_item(&catalogue, ".reader = &sap_sas7bcat_reader");
        add_text(&catalogue, "encoding", file->encoding);
        add_item(&fields, ".catalogue = &(const sap_file)%s", braced(&catalogue));
    }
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

static void add_parts(emitter *e, initialiser *fields, const plan_dataset *dataset)
{
    static const char *const relations[] = {"EQUAL", "AT_LEAST", "AT_MOST"};
    initialiser parts = {e->arena, {0}}, bounds = {e->arena, {0}};
    SAP_EACH(part, dataset->parts)
        add_item(&parts, "%s", address_of(e, &(*part)->item));
    for (size_t i = 0; i < dataset->alternatives.count; i++)
        SAP_EACH(bound, dataset->alternatives.items[i])
            add_item(&bounds, "{%zu, %s, SAP_JOIN_%s, %s}", i, address_of(e, &bound->second->item),
                     relations[bound->relation], address_of(e, &bound->first->item));
    add_list(fields, "parts", "const sap_dataset *", &parts);
    add_variables(e, fields, "columns", dataset->columns);
    add_list(fields, "bounds", "sap_join_bound", &bounds);
}

const char *dataset_entry(emitter *e, const plan_dataset *dataset)
{
    static const char *const kinds[] = {"READ",     "SUBJECTS", "WHERE",    "EXPAND", "STACK",
                                        "COMPLETE", "DISTINCT", "EPISODES", "APPEND", "JOIN"};
    initialiser fields = {e->arena, {0}};
    add_item(&fields, "%s, %s", index_of(e, &dataset->item), kinds[dataset->kind]);
    add_heading(e, &fields, &dataset->item);
    add_flag(&fields, "has_subjects", dataset->has_subjects);
    add_word(&fields, "HIDDEN", dataset->item.is_hidden);
    if (dataset->file)
        add_item(&fields, ".file = &(const sap_file)%s", file_entry(e, dataset->file));
    if (dataset->simulation)
        add_item(&fields, ".simulation = &%s", function_name(e, "simulation", &dataset->item));
    add_address(e, &fields, "parent", ITEM_OF(dataset->parent));
    if (dataset->condition.body)
        add_item(&fields, ".condition = %s", function_name(e, "keep", &dataset->item));
    add_spreads(e, &fields, dataset);
    add_parts(e, &fields, dataset);
    add_variables(e, &fields, "sources", dataset->sources);
    add_variables(e, &fields, "built", dataset->built);
    if (dataset->kind == SAP_DATASET_EPISODES)
        add_item(&fields, ".gap = %s", c_number(e->arena, dataset->gap));
    return sap_format(e->arena, "A_DATASET(%s)", joined(&fields));
}

static void add_type(emitter *e, initialiser *fields, plan_type type, const plan_variable *self)
{
    const char *constant = c_type_constant(type.base) + strlen("SAP_");
    if (type.decimals >= 0 && (type.base == SAP_NUMBER || type.base == SAP_TIME_TO_EVENT))
        add_item(fields, "FIXED(%s, %d)", constant, type.decimals);
    else
        add_item(fields, "TYPE(%s)", constant);
    add_flag(fields, "has_competing", type.has_competing);
    add_flag(fields, "has_entry", type.has_entry);
    initialiser levels = {e->arena, {0}};
    for (size_t i = 0; type.base != SAP_YESNO && i < type.levels.count; i++)
        add_item(&levels, "%s", c_string(e->arena, type.levels.items[i]));
    add_long_list(e, fields, "levels", "const char *", &levels);
    if (type.levels_of != self)
        add_address(e, fields, "levels_from", ITEM_OF(type.levels_of));
}

static const char *field_entry(const emitter *e, const plan_variable *column)
{
    const plan_field *field = column->field;
    initialiser fields = {e->arena, {0}};
    add_item(&fields, "%s", c_string(e->arena, field->header));
    add_strings(&fields, "codes", AS_LIST(sap_strings, field->codes));
    add_strings(&fields, "missing", AS_LIST(sap_strings, field->missing));
    add_text(&fields, "format", field->format);
    add_text(&fields, "decimal", field->decimal);
    add_word(&fields, "WHOLE", field->whole);
    add_flag(&fields, "blank_is_no", field->blank_is_no);
    add_flag(&fields, "blank_is_yes", field->blank_is_yes);
    if (field->range.count)
        add_item(&fields, "RANGE(%s, %s)", c_number(e->arena, field->range.items[0]),
                 c_number(e->arena, field->range.items[1]));
    add_strings(&fields, "mentioned", AS_LIST(sap_strings, column->mentioned));
    add_numbers(&fields, "sought", AS_LIST(sap_numbers, column->sought));
    initialiser synonyms = {e->arena, {0}};
    SAP_EACH(synonym, field->synonyms)
        add_item(&synonyms, "{%s, %d}", c_string(e->arena, synonym->code), synonym->level);
    add_list(&fields, "synonyms", "sap_synonym", &synonyms);
    add_address(e, &fields, "ordered_by", ITEM_OF(field->ordered_by));
    add_flag(&fields, "numbers_rows", field->numbers_rows);
    return joined(&fields);
}

/* Its type, heading and unit. A variable is often passed on to many datasets. */
static const char *nature_of(emitter *e, const plan_variable *variable)
{
    initialiser fields = {e->arena, {0}};
    add_type(e, &fields, variable->type, variable);
    add_heading(e, &fields, &variable->item);
    add_wording(e, &fields, "unit", variable->unit);
    if (variable->origin != SAP_ORIGIN_INHERITED && variable->origin != SAP_ORIGIN_APPENDED)
        return joined(&fields);
    return shared_macro(e, sap_format(e->arena, "AS_%s", variable->item.name), joined(&fields));
}

const char *variable_entry(emitter *e, const plan_variable *variable)
{
    static const char *const origins[] = {"READ",  "SUBJECT",  "DERIVED", "INHERITED",
                                          "BUILT", "PREVIOUS", "APPENDED"};
    static const char *const results[] = {[HELD_AS_NUMBER] = "number",
                                          [HELD_AS_CODE] = "code",
                                          [HELD_AS_TEXT] = "level_text",
                                          [HELD_AS_EVENT_TIME] = "event_time"};
    initialiser fields = {e->arena, {0}};
    const expr *body = variable->formula.body;
    if (body)
        add_item(&fields, "%s, %s", stem_of(e, &variable->item),
                 variable->levels_are_numbers ? "level_number" : results[held_as(body->type)]);
    else
        add_item(&fields, "%s", index_of(e, &variable->item));
    add_item(&fields, "%s, %s", index_of(e, &variable->dataset->item),
             c_string(e->arena, variable_reference(e->arena, e->plan, variable)));
    add_item(&fields, "%s", nature_of(e, variable));
    add_word(&fields, "HIDDEN", variable->item.is_hidden);
    add_word(&fields, "ENDPOINT", variable->is_endpoint);
    add_flag(&fields, "is_population", variable->is_population);
    add_flag(&fields, "is_treatment", variable->is_treatment);
    add_flag(&fields, "is_harmless", variable->is_harmless);
    add_word(&fields, "UNBLINDS", variable->item.reveals_treatment);
    if (variable->field)
        add_item(&fields, "FIELD(%s)", field_entry(e, variable));
    if (variable->source)
        add_item(&fields, "OF(%s)", index_of(e, &variable->source->item));
    add_address(e, &fields, "among", ITEM_OF(variable->among));
    add_variables(e, &fields, "order", variable->order);
    add_variables(e, &fields, "parts", variable->parts);
    add_variables(e, &fields, "crossed", variable->crossed);
    add_flag(&fields, "looks_ahead", variable->looks_ahead);
    return sap_format(e->arena, "%s(%s)", body ? "COMPUTED" : origins[variable->origin], joined(&fields));
}

static const char *literal_entry(emitter *e, const plan_value *value)
{
    const plan_item *item = &value->item;
    initialiser fields = {e->arena, {0}};
    add_item(&fields, "%s", index_of(e, item));
    add_type(e, &fields, value->type, NULL);
    add_item(&fields, "%s, %s", c_place(e->arena, item->place), c_string(e->arena, item->name));
    const char *name = value->body->is_constant ? function_name(e, "number", item) : "quoted";
    add_item(&fields, "%s", constant_function(e, name, value->body));
    return sap_format(e->arena, "LITERAL(%s)", joined(&fields));
}

static const char *resampling_entry(emitter *e, const plan_value *value)
{
    static const char *const options[] = {"limits", "test"};
    initialiser fields = {e->arena, {0}};
    for (size_t i = 0; i < SAP_COUNT(options); i++) {
        initialiser draws = {e->arena, {0}};
        if (!argument_count(value->resampling, options[i]))
            continue;
        add_options(e, &draws, argument_call(value->resampling, options[i], 0));
        add_item(&fields, ".%s = %s", options[i], braced(&draws));
    }
    add_variables(e, &fields, "arms", value->arms);
    add_variables(e, &fields, "carried", value->carried);
    add_variables(e, &fields, "labels", value->labels);
    return braced(&fields);
}

const char *value_entry(emitter *e, const plan_value *value)
{
    static const char *const kinds[] = {"STATED", "HYPOTHESIS", "INPUT", "DECISION"};
    if (is_literal(value))
        return literal_entry(e, value);
    initialiser fields = {e->arena, {0}};
    add_item(&fields, "%s, %s", index_of(e, &value->item), kinds[value->kind]);
    add_type(e, &fields, value->type, NULL);
    add_heading(e, &fields, &value->item);
    add_word(&fields, "HIDDEN", value->item.is_hidden);
    add_word(&fields, "WHOLE", value->whole);
    add_flag(&fields, "shapes_simulation", value->shapes_simulation);
    if (value->body)
        add_item(&fields, ".compute%s = %s", held_as(value->body->type) == HELD_AS_TEXT ? "_text" : "",
                 function_name(e, "value", &value->item));
    add_text(&fields, "default_text", value->default_text);
    add_strings(&fields, "per", AS_LIST(sap_strings, value->per));
    add_address(e, &fields, "direction", ITEM_OF(value->direction));
    if (value->resampling)
        add_item(&fields, ".resampling = &(const sap_resampling)%s", resampling_entry(e, value));
    return sap_format(e->arena, "A_VALUE(%s)", joined(&fields));
}

const char *check_entry(emitter *e, const plan_check *check)
{
    initialiser fields = {e->arena, {0}};
    add_heading(e, &fields, &check->item);
    add_flag(&fields, "is_error", check->is_error);
    add_wording(e, &fields, "claim", span_text(e->arena, check->item.syntax->value->place));
    add_wording(e, &fields, "words", check->in_words);
    add_address(e, &fields, "dataset", ITEM_OF(check->dataset));
    add_item(&fields, ".holds = %s", function_name(e, "check", &check->item));
    return braced(&fields);
}
