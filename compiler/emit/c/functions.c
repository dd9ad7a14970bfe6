/* Whole functions: a derivation, a value, a draw or a condition. */
#include "emit/writer.h"

static definition function_of(emitter *e, const char *name, function_kind kind, const expr *body)
{
    static const char *const parameters[] = {
        [OF_TRIAL] = "OF_TRIAL", [OF_ROW] = "OF_ROW", [OF_DRAW] = "OF_DRAW"};
    writer w = new_writer(e, kind == OF_DRAW);
    const bool is_widened = kind == OF_TRIAL && held_as(body->type) == HELD_AS_CODE;
    const c_code value = write_expression(&w, body);
    if (is_widened)
        put_line(&w, "return sap_as_number(%s);", value.text);
    else
        put_return(&w, value, body->type);
    return (definition){sap_format(e->arena, "static %s", is_widened ? "double " : c_type_of(body->type)),
                        name, .after = function_text(&w, parameters[kind])};
}

void emit_function(emitter *e, const char *name, function_kind kind, const expr *body, span source)
{
    definition function = function_of(e, name, kind, body);
    function.source = source;
    write_function(e, function);
}

const char *constant_function(emitter *e, const char *name, const expr *body)
{
    return write_shared(e, function_of(e, name, OF_TRIAL, body));
}

static const char *case_test(emitter *e, const condition_case *which)
{
    sap_text test = {.arena = e->arena};
    if (which->population)
        sap_text_printf(&test, "c->population->member == %s", address_of(e, &which->population->item));
    if (which->endpoint)
        sap_text_printf(&test, "%sc->endpoint == %s", test.length ? " && " : "",
                        address_of(e, &which->endpoint->item));
    return sap_format(e->arena, "if (%s)", sap_text_string(&test));
}

static writer write_case(emitter *e, const condition_case *which)
{
    writer w = new_writer(e, false);
    w.endpoint = which->endpoint;
    put_return(&w, write_expression(&w, which->body), which->body->type);
    return w;
}

const char *shared_condition(emitter *e, const char *name, const plan_condition *condition)
{
    writer w = new_writer(e, false);
    writer *cases = SAP_NEW(e->arena, writer, condition->cases.count);
    for (size_t i = 0; i < condition->cases.count; i++)
        cases[i] = write_case(e, &condition->cases.items[i]);
    /* The last needs no test, nor does one that reads the same. */
    const char *last = sap_text_string(&cases[condition->cases.count - 1].body);
    for (size_t i = 0; i < condition->cases.count; i++) {
        if (sap_same(cases[i].body.bytes, last))
            continue;
        const sap_text outer = open_block(&w);
        w.body = cases[i].body;
        close_block(&w, outer, case_test(e, &condition->cases.items[i]));
    }
    sap_text_add(&w.body, last);
    const char *judge =
        write_shared(e, (definition){"static sap_code ", sap_format(e->arena, "judge_%s", name),
                                     .after = function_text(&w, "OF_CASE")});

    static const char *const parts[] = {"SAP_THIS_POPULATION", "SAP_THIS_ENDPOINT", "SAP_THIS_BY"};
    sap_text uses = {.arena = e->arena};
    for (size_t i = 0; i < SAP_COUNT(parts); i++)
        if (condition->uses >> i & 1)
            sap_text_printf(&uses, "%s%s", uses.length ? " | " : "", parts[i]);
    initialiser fields = {e->arena, {0}};
    add_wording(e, &fields, "text", condition->text);
    add_wording(e, &fields, "words", condition->in_words);
    if (uses.length)
        add_item(&fields, ".uses = %s", uses.bytes);
    add_item(&fields, ".holds = %s", judge);
    return shared_constant(e, "sap_condition", sap_format(e->arena, "when_%s", name), &fields);
}
