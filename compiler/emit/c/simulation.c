/* A `simulate` block: a function for each draw. */
#include "emit/c/emitter.h"

static const char *emit_draw(emitter *e, const char *verb, const plan_item *item, formula what)
{
    const char *name = sap_format(e->arena, "%s_%s", verb, stem_of(e, item));
    emit_function(e, name, OF_DRAW, what.body, what.body->place);
    return name;
}

static const char *draw_entry(emitter *e, const plan_variable *variable)
{
    const plan_type type = variable->draw.formula.body->type;
    initialiser fields = {e->arena, {0}};
    emit_draw(e, "draw", &variable->item, variable->draw.formula);
    add_item(&fields, "DRAWS(%s, %s)", stem_of(e, &variable->item),
             held_as(type) == HELD_AS_CODE ? "level" : "number");
    if (variable->type.levels_of)
        add_strings(&fields, "levels", declared_levels(type));
    return braced(&fields);
}

void emit_simulation(emitter *e, const plan_dataset *dataset)
{
    const plan_simulation *simulation = dataset->simulation;
    initialiser fields = {e->arena, {0}}, needs = {e->arena, {0}}, draws = {e->arena, {0}};
    use_header(e, "sap/simulate.h");
    SAP_EACH(needed, simulation->needs)
        add_item(&needs, "%s", address_of(e, &(*needed)->item));
    add_list(&fields, "needs", "const sap_dataset *", &needs);
    if (simulation->rows.body)
        add_item(&fields, ".rows = %s", emit_draw(e, "count", &dataset->item, simulation->rows));
    SAP_EACH(variable, simulation->draws)
        add_item(&draws, "%s", draw_entry(e, *variable));
    add_list(&fields, "draws", "sap_draw", &draws);
    if (simulation->keep.body)
        add_item(&fields, ".keep = %s", emit_draw(e, "retain", &dataset->item, simulation->keep));
    write_code(e, "static const sap_simulation simulation_%s = %s;", stem_of(e, &dataset->item),
               braced(&fields));
    end_paragraph(e);
}
