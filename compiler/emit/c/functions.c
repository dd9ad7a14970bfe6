/* Whole functions: a derivation, a value, a draw or a condition. */
#include "emit/writer.h"

static writer new_writer(emitter *e, const frame *root)
{
    writer w = {e, e->arena, {.arena = e->arena}, .depth = 1};
    SAP_PUSH(e->arena, w.bindings, (binding){root, "row", "subject"});
    if (root && root->owner != root)
        SAP_PUSH(e->arena, w.bindings, (binding){root->owner, "row", "subject"});
    return w;
}

void emit_function(emitter *e, const char *name, function_kind kind, formula what)
{
    static const char *const parameters[] = {
        [OF_TRIAL] = "sap_trial *t",
        [OF_ROW] = "sap_trial *t, size_t subject, size_t row",
        [OF_DRAW] = "sap_trial *t, sap_drawing *s, size_t subject, size_t row",
    };
    writer w = new_writer(e, what.root);
    w.draws = kind == OF_DRAW;
    const bool is_widened = kind == OF_TRIAL && held_as(what.body->type) == HELD_AS_CODE;
    const c_code value = write_expression(&w, what.body);
    put_line(&w, is_widened ? "return sap_as_number(%s);" : "return %s;", value.text);
    sap_text_printf(&e->out, "static %s%s(%s)\n{\n%s}\n", is_widened ? "double " : c_type_of(what.body->type),
                    name, parameters[kind], sap_text_string(&w.body));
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

static void write_return(writer *w, const expr *body)
{
    const c_code value = write_expression(w, body);
    put_line(w, "return %s;", value.text);
}

void emit_condition(emitter *e, const char *name, const plan_condition *condition)
{
    writer w = new_writer(e, NULL);
    for (size_t i = 0; i + 1 < condition->cases.count; i++) {
        const sap_text outer = open_block(&w);
        write_return(&w, condition->cases.items[i].body);
        close_block(&w, outer, case_test(e, &condition->cases.items[i]));
    }
    write_return(&w, condition->cases.items[condition->cases.count - 1].body);
    sap_text_printf(&e->out, "static sap_code judge_%s(sap_trial *t, const sap_case *c)\n{\n%s}\n\n", name,
                    sap_text_string(&w.body));

    static const char *const parts[] = {"SAP_THIS_POPULATION", "SAP_THIS_ENDPOINT", "SAP_THIS_BY"};
    sap_text uses = {.arena = e->arena};
    for (size_t i = 0; i < SAP_COUNT(parts); i++)
        if (condition->uses >> i & 1)
            sap_text_printf(&uses, "%s%s", uses.length ? " | " : "", parts[i]);
    initialiser fields = {e->arena, {0}};
    add_wording(e, &fields, "text", condition->text);
    if (uses.length)
        add_item(&fields, ".uses = %s", uses.bytes);
    add_item(&fields, ".holds = judge_%s", name);
    sap_text_printf(&e->out, "static const sap_condition when_%s = %s;\n\n", name, braced(&fields));
}
