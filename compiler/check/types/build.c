/* Making checked expressions, each with a record of what it depends on. */
#include "check/types/types.h"

#include <string.h>

enum { MOST_QUOTED = 60 };

expr *new_expr(checker *c, expr_kind kind, plan_type type, span place)
{
    expr *e = SAP_NEW(c->arena, expr, 1);
    *e = (expr){kind, type, place, .constant = NAN};
    return e;
}

void absorb(expr *e, const expr *part)
{
    if (!part)
        return;
    e->rows_used |= part->rows_used;
    e->subjects_used |= part->subjects_used;
    e->uses_case |= part->uses_case;
    e->has_effects |= part->has_effects;
    e->type.is_broken |= part->type.is_broken;
}

void add_operand(checker *c, expr *e, const expr *operand)
{
    absorb(e, operand);
    SAP_PUSH(c->arena, e->operands, operand);
}

const expr *broken(checker *c, span place)
{
    return new_expr(c, EXPR_CONSTANT, (plan_type){.is_broken = true}, place);
}

const expr *refuse(checker *c, span place, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    fault(c, place, "%s", sap_vformat(c->arena, format, list));
    va_end(list);
    return broken(c, place);
}

const expr *constant_of(checker *c, plan_type type, double value, span place)
{
    expr *e = new_expr(c, EXPR_CONSTANT, type, place);
    e->constant = value;
    e->is_constant = true;
    if (type.levels.count && !isnan(value))
        e->c = type.levels.items[(size_t)value];
    return e;
}

const expr *text_constant(checker *c, const char *text, span place)
{
    expr *e = new_expr(c, EXPR_TEXT, plain_type(SAP_TEXT), place);
    e->c = text;
    return e;
}

expr *template_of(checker *c, const char *template, plan_type type, span place, const expr *a, const expr *b)
{
    expr *e = new_expr(c, EXPR_TEMPLATE, type, place);
    e->c = template;
    e->has_effects = strstr(template, "(t, $0") || strstr(template, "(s, ");
    if (a)
        add_operand(c, e, a);
    if (b)
        add_operand(c, e, b);
    return e;
}

const expr *variable_at(checker *c, plan_variable *variable, const frame *at, span place)
{
    expr *e = new_expr(c, EXPR_VARIABLE, variable->type, place);
    e->variable = variable;
    e->frame = variable->dataset == c->plan->subjects ? at->owner : at;
    if (variable->dataset == c->plan->subjects)
        e->subjects_used = 1U << e->frame->depth;
    else
        e->rows_used = 1U << e->frame->depth;
    return e;
}

const expr *value_of(checker *c, plan_value *value, span place)
{
    static const char *const templates[] = {
        [HELD_AS_NUMBER] = "sap_value_of(t, $x)",
        [HELD_AS_CODE] = "sap_as_code(sap_value_of(t, $x))",
        [HELD_AS_TEXT] = "t->values[$x].text",
        [HELD_AS_EVENT_TIME] = "",
    };
    expr *e = template_of(c, templates[held_as(value->type)], value->type, place, NULL, NULL);
    e->value = value;
    if (value->kind == SAP_VALUE_STATED && value->body->is_constant) {
        e->is_constant = true;
        e->constant = value->body->constant;
    }
    return e;
}

const char *expr_words(checker *c, const expr *e)
{
    if (e->place.end - e->place.begin <= MOST_QUOTED)
        return span_text(c->arena, e->place);
    span start = e->place;
    start.end = start.begin + MOST_QUOTED;
    while (start.end > start.begin &&
           (start.file->text[start.end - 1] & 0x80 || start.file->text[start.end - 1] == '\\'))
        start.end--;
    return sap_format(c->arena, "%s...", span_text(c->arena, start));
}

frame *new_frame(checker *c, plan_dataset *dataset, const frame *outer, bool owns_subject)
{
    frame *made = SAP_NEW(c->arena, frame, 1);
    *made = (frame){dataset, dataset->item.name, outer, outer ? outer->owner : NULL,
                    outer ? outer->depth + 1 : 0};
    if (owns_subject && dataset->has_subjects)
        made->owner = made;
    return made;
}

scope row_scope(checker *c, plan_dataset *dataset)
{
    const frame *root = new_frame(c, dataset, NULL, true);
    return (scope){.frame = root, .root = root};
}
