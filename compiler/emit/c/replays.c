/* For --why: each formula again, telling a witness what it reads and finds (sap/witness.h). The code is that
 * of the plan's own functions, from the same writer, with every define written out in place. */
#include "emit/writer.h"

static bool is_within(span inner, span outer)
{
    return inner.file == outer.file && inner.begin >= outer.begin && inner.end <= outer.end;
}

/* What the checker put together has no words of its own. Within a row, the values say enough. */
static bool is_worth_telling(const writer *w, const expr *e)
{
    if (e->kind == EXPR_AGGREGATE || e->kind == EXPR_RESULT)
        return true;
    if (e->is_constant || e->kind == EXPR_TEXT || w->bindings.count)
        return false;
    if (e->use)
        return true;
    if (e->type.base != SAP_YESNO || e->kind != EXPR_TEMPLATE || !e->operands.count ||
        is_within(w->told, e->place))
        return false;
    return !is_within(e->place, e->operands.items[0]->place);
}

static const char *part_of(writer *w, const expr *e)
{
    const span body = e->use ? e->use->define->value->place : e->place;
    initialiser fields = {w->arena, {0}};
    add_item(&fields, "%s",
             c_string(w->arena, source_text(w->arena, e->use ? e->use->call->place : e->place)));
    add_item(&fields, "%s, %s", c_place(w->arena, body), c_type_constant(e->type.base));
    add_text(&fields, "meaning", e->use ? source_text(w->arena, body) : NULL);
    add_strings(&fields, "levels", e->type.levels);
    if (e->type.levels_of && held_as(e->type) == HELD_AS_CODE)
        add_item(&fields, ".levels_from = &t->plan->variables.items[%s]",
                 index_of(w->e, &e->type.levels_of->item));
    return braced(&fields);
}

c_code write_witnessed(writer *w, const expr *e)
{
    static const char *const seen[] = {[HELD_AS_NUMBER] = "$0, SAP_MISSING, NULL",
                                       [HELD_AS_CODE] = "NAN, $0, NULL",
                                       [HELD_AS_TEXT] = "NAN, SAP_MISSING, $0",
                                       [HELD_AS_EVENT_TIME] = "$0.time, $0.event, NULL"};
    if (e->value)
        put_line(w, "sap_witness_value(witness, %s);", index_of(w->e, &e->value->item));
    if (!is_worth_telling(w, e))
        return write_in_place(w, e);
    put_line(w, "sap_witness_begin(witness, (sap_part)%s);", part_of(w, e));
    const span outer = w->told;
    w->told = e->place;
    const c_code value = in_local(w, e->type, write_in_place(w, e), "part");
    w->told = outer;
    put_line(w, "sap_witness_end(witness, (sap_seen){%s});",
             fill_template(w, seen[held_as(e->type)], &(template_parts){&value, 1, .whole = e}).text);
    return value;
}

static const expr *body_of(const plan_item *item)
{
    if (as_dataset(item))
        return as_dataset(item)->condition.body;
    if (as_variable(item))
        return as_variable(item)->formula.body;
    return as_value(item) ? as_value(item)->body : NULL;
}

static const char *definition_text(sap_arena *arena, const plan_item *item)
{
    const declaration *d = item->syntax;
    if (!d || !d->value || item->kind > ITEM_VALUE)
        return item->is_hidden ? item->name : NULL;
    return sap_format(arena, "%s%s%s", span_text(arena, d->value->place), d->where ? " where " : "",
                      d->where ? span_text(arena, d->where->place) : "");
}

const char *replay_entry(emitter *e, const plan_item *step)
{
    const char *text = c_string(e->arena, definition_text(e->arena, step));
    const expr *body = body_of(step);
    if (!body || body->is_constant)
        return sap_format(e->arena, "{%s, NULL}", text);
    e->stem = stem_of(e, step);
    e->partner = as_dataset(step) ? as_dataset(step)->partner : NULL;
    writer w = new_writer(e, false);
    w.is_witnessed = true;
    w.told = body->place;
    const char *value = write_expression(&w, body).text;
    put_line(&w, "(void)(%s);", value);
    const char *name = unique_name(e->arena, &e->taken, sap_format(e->arena, "replay_%s", e->stem));
    sap_text_printf(&e->out, "\nstatic void %s%s\n", name, function_text(&w, "SAP_OF_REPLAY"));
    return sap_format(e->arena, "{%s, %s}", text, name);
}
