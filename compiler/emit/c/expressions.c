/* Checked expressions to C. */
#include "emit/writer.h"

#include <string.h>

enum { LONGEST_OPERAND = 64 };

static const char *missing_value(plan_type type)
{
    static const char *const values[] = {[HELD_AS_NUMBER] = "NAN",
                                         [HELD_AS_CODE] = "SAP_MISSING",
                                         [HELD_AS_TEXT] = "NULL",
                                         [HELD_AS_EVENT_TIME] = "SAP_NO_EVENT_TIME"};
    return values[held_as(type)];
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

static c_code write_variable(const writer *w, const expr *e)
{
    const holding held = held_as(e->type);
    const binding *at = binding_of(w, e->frame);
    return (c_code){sap_format(w->arena, "%s(t, %s, %s)",
                               held == HELD_AS_NUMBER ? "sap_number"
                               : held == HELD_AS_CODE ? "sap_level"
                                                      : "sap_event_time_at",
                               index_of(w->e, &e->variable->item),
                               e->variable->dataset == w->e->plan->subjects ? at->subject : at->row),
                    false};
}

static c_code in_local(writer *w, plan_type type, c_code value, const char *name)
{
    const char *local = new_local(w, name);
    put_line(w, "%s%s%s = %s;", held_as(type) == HELD_AS_TEXT ? "" : "const ", c_type_of(type), local,
             value.text);
    return (c_code){local, false};
}

c_code write_once(writer *w, const expr *e, const char *name)
{
    const c_code value = write_expression(w, e);
    return strpbrk(value.text, "( ") && !e->is_constant ? in_local(w, e->type, value, name) : value;
}

/* C leaves the order of arguments open, so where two of them draw, each gets a statement. */
static c_code write_template(writer *w, const expr *e)
{
    size_t draws = 0;
    SAP_EACH(operand, e->operands)
        draws += w->draws && (*operand)->has_effects;
    c_code *operands = SAP_NEW(w->arena, c_code, e->operands.count);
    for (size_t i = 0; i < e->operands.count; i++) {
        const expr *operand = e->operands.items[i];
        operands[i] = write_expression(w, operand);
        const bool is_long = strlen(operands[i].text) > LONGEST_OPERAND && e->operands.count > 1;
        if (is_long || (draws > 1 && operand->has_effects && strchr(operands[i].text, '(')))
            operands[i] =
                in_local(w, operand->type, operands[i], operand->type.base == SAP_YESNO ? "holds" : "part");
    }
    return fill_template(w, e->c, &(template_parts){operands, e->operands.count, .whole = e});
}

static void assign(writer *w, const char *local, const expr *e)
{
    const c_code value = write_expression(w, e);
    put_line(w, "%s = %s;", local, value.text);
}

static void assign_if(writer *w, const char *condition, const char *local, const expr *e)
{
    const sap_text outer = open_block(w);
    assign(w, local, e);
    close_block(w, outer, sap_format(w->arena, "if (%s)", condition));
}

static const char *declare(writer *w, const char *name, const expr *first)
{
    const c_code value = write_expression(w, first);
    const char *local = new_local(w, name);
    put_line(w, "%s%s = %s;", c_type_of(first->type), local, value.text);
    return local;
}

/* Flat, however many conditions there are. One that is missing leaves the result missing. */
static c_code write_choice(writer *w, const expr *e)
{
    const expr *const *parts = e->operands.items;
    const char *result = new_local(w, "chosen");
    put_line(w, "%s%s = %s;", c_type_of(e->type), result, missing_value(e->type));
    const char *test = declare(w, "test", parts[0]);
    const char *is_yes = sap_format(w->arena, "%s == SAP_YES", test),
               *is_no = sap_format(w->arena, "%s == SAP_NO", test);
    assign_if(w, is_yes, result, parts[1]);
    size_t i = 2;
    for (; i + 1 < e->operands.count; i += 2) {
        const sap_text outer = open_block(w);
        assign(w, test, parts[i]);
        assign_if(w, is_yes, result, parts[i + 1]);
        close_block(w, outer, sap_format(w->arena, "if (%s)", is_no));
    }
    if (parts[i]->kind != EXPR_CONSTANT || !isnan(parts[i]->constant))
        assign_if(w, is_no, result, parts[i]);
    return (c_code){result, false};
}

static c_code write_coalesce(writer *w, const expr *e)
{
    static const char *const tests[] = {[HELD_AS_NUMBER] = "isnan($0)",
                                        [HELD_AS_CODE] = "$0 == SAP_MISSING",
                                        [HELD_AS_TEXT] = "!$0",
                                        [HELD_AS_EVENT_TIME] = "isnan($0.time)"};
    const c_code known = {declare(w, "known", e->operands.items[0]), false};
    const c_code test = fill_template(w, tests[held_as(e->type)], &(template_parts){&known, .count = 1});
    for (size_t i = 1; i < e->operands.count; i++)
        assign_if(w, test.text, known.text, e->operands.items[i]);
    return known;
}

static c_code write_logic(writer *w, const expr *e)
{
    if (!e->operands.items[1]->has_effects)
        return write_template(w, e);
    const bool is_and = e->constant == SAP_NO;
    c_code sides[2] = {{declare(w, is_and ? "both" : "either", e->operands.items[0]), false}};
    const sap_text outer = open_block(w);
    sides[1] = write_expression(w, e->operands.items[1]);
    put_line(w, "%s = %s;", sides[0].text, fill_template(w, e->c, &(template_parts){sides, .count = 2}).text);
    close_block(w, outer,
                sap_format(w->arena, "if (%s != %s)", sides[0].text, is_and ? "SAP_NO" : "SAP_YES"));
    return sides[0];
}

static c_code write_result(writer *w, const expr *e)
{
    initialiser cells = {w->arena, {0}};
    SAP_EACH(cell, e->selection->cells)
        add_item(&cells, "%s", write_expression(w, *cell).text);
    const char *local = new_local(w, "selected");
    put_line(w, "const sap_selection %s = %s;", local, selection_entry(w->e, e->selection, &cells));
    return fill_template(w, e->c, &(template_parts){.selection = sap_format(w->arena, "&%s", local)});
}

c_code write_expression(writer *w, const expr *e)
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
        return write_logic(w, e);
    case EXPR_AGGREGATE:
        return write_aggregate(w, e);
    case EXPR_RESULT:
        return write_result(w, e);
    case EXPR_TEMPLATE:
        break;
    }
    return write_template(w, e);
}
