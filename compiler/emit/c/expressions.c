/* Checked expressions to C. */
#include "emit/writer.h"

#include <string.h>

enum { LONGEST_OPERAND = 300 };

static void add_parts(sap_arena *arena, exprs *parts, const expr *const *more, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (more[i])
            SAP_PUSH(arena, *parts, more[i]);
}

exprs parts_of(sap_arena *arena, const expr *e)
{
    if (e->kind != EXPR_AGGREGATE)
        return e->kind == EXPR_RESULT ? e->selection->cells : e->operands;
    const plan_aggregate *a = e->aggregate;
    exprs parts = {0};
    add_parts(arena, &parts, a->parameters.items, a->parameters.count);
    add_parts(arena, &parts, &a->where, 1);
    add_parts(arena, &parts, a->values.items, a->values.count);
    add_parts(arena, &parts, a->keys.items, a->keys.count);
    add_parts(arena, &parts, &a->empty, 1);
    return parts;
}

static c_code write_constant(const writer *w, const expr *e)
{
    if (isnan(e->constant))
        return (c_code){missing_value(e->type), false};
    if (e->type.base == SAP_YESNO)
        return (c_code){e->constant == SAP_YES ? "SAP_YES" : "SAP_NO", false};
    const char *text = held_as(e->type) == HELD_AS_CODE ? sap_format(w->arena, "%d", (int)e->constant)
                                                        : c_number(w->arena, e->constant);
    if (e->c)
        text = sap_format(w->arena, "%s /* %s */", text, c_comment_text(w->arena, e->c, strlen(e->c)));
    return (c_code){text, signbit(e->constant) != 0};
}

/* The parameter that stands for it, or NULL. */
static const char *passed_as(const writer *w, const expr *e, bool is_column)
{
    SAP_EACH(each, w->passed)
        if (each->part == e && each->is_column == is_column)
            return each->name;
    return NULL;
}

const char *column_of(const writer *w, const expr *variable)
{
    const char *name = passed_as(w, variable, true);
    if (name)
        return name;
    return variable->variable == w->endpoint ? "c->endpoint->index"
                                             : index_of(w->e, &variable->variable->item);
}

static c_code write_variable(writer *w, const expr *e)
{
    const holding held = held_as(e->type);
    const char *row =
        e->variable->dataset == w->e->plan->subjects ? subject_of(w, e->frame) : row_of(w, e->frame);
    if (w->is_witnessed)
        put_line(w, "sap_witness_cell(witness, %s, %s);", column_of(w, e), row);
    return (c_code){sap_format(w->arena, "%s%s, %s)",
                               held == HELD_AS_NUMBER ? "NUM("
                               : held == HELD_AS_CODE ? "CODE("
                                                      : "sap_event_time_at(t, ",
                               column_of(w, e), row),
                    false};
}

c_code write_once(writer *w, const expr *e, const char *name)
{
    const c_code value = write_expression(w, e);
    return strpbrk(value.text, "( ") && !e->is_constant ? in_local(w, e->type, value, name) : value;
}

static bool draws(const writer *w, const expr *e)
{
    if (!w->draws || !e->has_effects)
        return false;
    if (e->kind == EXPR_TEMPLATE && strstr(e->c, "(s, "))
        return true;
    const exprs parts = parts_of(w->arena, e);
    SAP_EACH(part, parts)
        if (draws(w, *part))
            return true;
    return false;
}

/* C leaves the order of arguments open, so one that draws before another gets a statement. */
c_code *write_in_order(writer *w, exprs operands)
{
    size_t last_draw = 0;
    for (size_t i = 1; i < operands.count; i++)
        last_draw = draws(w, operands.items[i]) ? i : last_draw;
    c_code *written = SAP_NEW(w->arena, c_code, operands.count);
    for (size_t i = 0; i < operands.count; i++) {
        const expr *operand = operands.items[i];
        written[i] = write_expression(w, operand);
        const bool is_long = strlen(written[i].text) > LONGEST_OPERAND && operands.count > 1;
        if (is_long || (i < last_draw && strchr(written[i].text, '(') && draws(w, operand)))
            written[i] =
                in_local(w, operand->type, written[i], operand->type.base == SAP_YESNO ? "holds" : "part");
    }
    return written;
}

static c_code write_template(writer *w, const expr *e)
{
    return fill_template(w, e->c,
                         &(template_parts){write_in_order(w, e->operands), e->operands.count, .whole = e});
}

/* A selection is a constant of the program, unless only the run knows one of its cells. */
static const char *write_selection(writer *w, const plan_selection *selection)
{
    initialiser cells = {w->arena, {0}};
    bool is_constant = true;
    SAP_EACH(cell, selection->cells) {
        add_item(&cells, "%s", write_expression(w, *cell).text);
        is_constant &= (*cell)->kind == EXPR_TEXT && !passed_as(w, *cell, false);
    }
    if (is_constant)
        return shared_selection(w->e, selection);
    return sap_format(w->arena, "&(const sap_selection)%s", selection_entry(w->e, selection, &cells));
}

c_code write_in_place(writer *w, const expr *e)
{
    switch (e->kind) {
    case EXPR_CONSTANT:
        return write_constant(w, e);
    case EXPR_TEXT:
        return (c_code){c_string(w->arena, e->c), false};
    case EXPR_VARIABLE:
        return write_variable(w, e);
    case EXPR_CHOICE:
        return write_choice(w, e);
    case EXPR_COALESCE:
        return write_coalesce(w, e);
    case EXPR_LOGIC:
        return e->operands.items[1]->has_effects ? write_logic(w, e) : write_template(w, e);
    case EXPR_AGGREGATE:
        return write_aggregate(w, e);
    case EXPR_RESULT:
        return fill_template(w, e->c, &(template_parts){.selection = write_selection(w, e->selection)});
    case EXPR_TEMPLATE:
        break;
    }
    return write_template(w, e);
}

c_code write_expression(writer *w, const expr *e)
{
    if (w->is_witnessed)
        return write_witnessed(w, e);
    const char *name = passed_as(w, e, false);
    return name ? (c_code){name, false} : e->use ? write_use(w, e) : write_in_place(w, e);
}
