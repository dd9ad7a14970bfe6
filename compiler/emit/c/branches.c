/* What is evaluated only when it is needed: `if`, `case`, `coalesce`, `and` and `or`. Each is one expression,
 * by the macros of sap/shorthand.h, unless a later operand needs statements of its own. */
#include "emit/writer.h"

enum { MOST_NESTED = 32 };

/* NULL where they are not all plain expressions. */
static const char *macro_for(const writer *w, const char *name, const expr *e, const branch *parts,
                             size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (parts[i].statements.length)
            return NULL;
    const holding held = held_as(e->type);
    if (count > MOST_NESTED || (held != HELD_AS_NUMBER && held != HELD_AS_CODE))
        return NULL;
    return held == HELD_AS_CODE ? sap_format(w->arena, "%s_CODE", name) : name;
}

/* The first is always evaluated, so its statements go straight to the body. */
static branch *write_branches(writer *w, exprs operands)
{
    branch *parts = SAP_NEW(w->arena, branch, operands.count);
    parts[0].value = write_expression(w, operands.items[0]);
    for (size_t i = 1; i < operands.count; i++)
        parts[i] = write_branch(w, operands.items[i]);
    return parts;
}

branch write_branch(writer *w, const expr *e)
{
    const sap_text outer = open_block(w);
    const c_code value = write_expression(w, e);
    const branch written = {w->body, value};
    w->body = outer;
    return written;
}

static void assign(writer *w, const char *local, branch part)
{
    sap_text_add(&w->body, sap_text_string(&part.statements));
    put_line(w, "%s = %s;", local, part.value.text);
}

void assign_if(writer *w, const char *condition, const char *local, branch part)
{
    const sap_text outer = open_block(w);
    assign(w, local, part);
    close_block(w, outer, sap_format(w->arena, "if (%s)", condition));
}

static const char *declare(writer *w, const char *name, plan_type type, const char *value)
{
    const char *local = new_local(w, name);
    put_line(w, "%s%s = %s;", c_type_of(type), local, value);
    return local;
}

/* macro(a, b, macro(c, d, e)), with `each` operands at a level before the rest. */
static c_code nested(const writer *w, const char *macro, const branch *parts, size_t count, size_t each)
{
    sap_text out = {.arena = w->arena};
    for (size_t i = 0; i + 1 < count; i++)
        sap_text_printf(&out, "%s%s%s, ", i % each ? "" : macro, i % each ? "" : "(", parts[i].value.text);
    sap_text_add(&out, parts[count - 1].value.text);
    for (size_t i = 0; i + 1 < count; i += each)
        sap_text_add_char(&out, ')');
    return (c_code){out.bytes, count == 1 && parts[0].value.is_compound};
}

/* A last condition that is always yes, as in case(..., "Other": yes), is no condition. */
static exprs needed_operands(sap_arena *arena, exprs all)
{
    const expr *last = all.items[all.count - 3];
    if (all.count == 3 || last->kind != EXPR_CONSTANT || last->constant != SAP_YES)
        return all;
    exprs needed = {0};
    for (size_t i = 0; i + 1 < all.count; i++)
        if (i != all.count - 3)
            SAP_PUSH(arena, needed, all.items[i]);
    return needed;
}

static bool leaves_missing(branch part, const expr *choice)
{
    return !part.statements.length && sap_same(part.value.text, missing_value(choice->type));
}

c_code write_choice(writer *w, const expr *e)
{
    const exprs operands = needed_operands(w->arena, e->operands);
    const branch *parts = write_branches(w, operands);
    const char *macro = macro_for(w, "IF", e, parts, operands.count);
    if (macro)
        return nested(w, macro, parts, operands.count, 2);
    const char *result = declare(w, "chosen", e->type, missing_value(e->type));
    const char *test = declare(w, "test", (plan_type){.base = SAP_YESNO}, parts[0].value.text);
    const char *is_yes = sap_format(w->arena, "%s == SAP_YES", test),
               *is_no = sap_format(w->arena, "%s == SAP_NO", test);
    if (!leaves_missing(parts[1], e))
        assign_if(w, is_yes, result, parts[1]);
    size_t i = 2;
    for (; i + 1 < operands.count; i += 2) {
        const sap_text outer = open_block(w);
        assign(w, test, parts[i]);
        assign_if(w, is_yes, result, parts[i + 1]);
        close_block(w, outer, sap_format(w->arena, "if (%s)", is_no));
    }
    if (!leaves_missing(parts[i], e))
        assign_if(w, is_no, result, parts[i]);
    return (c_code){result, false};
}

c_code write_coalesce(writer *w, const expr *e)
{
    static const char *const tests[] = {[HELD_AS_NUMBER] = "isnan($0)",
                                        [HELD_AS_CODE] = "$0 == SAP_MISSING",
                                        [HELD_AS_TEXT] = "!$0",
                                        [HELD_AS_EVENT_TIME] = "isnan($0.time)"};
    const branch *parts = write_branches(w, e->operands);
    const char *macro = macro_for(w, "COALESCE", e, parts, e->operands.count);
    if (macro)
        return nested(w, macro, parts, e->operands.count, 1);
    const c_code known = {declare(w, "known", e->type, parts[0].value.text), false};
    const c_code test = fill_template(w, tests[held_as(e->type)], &(template_parts){&known, .count = 1});
    for (size_t i = 1; i < e->operands.count; i++)
        assign_if(w, test.text, known.text, parts[i]);
    return known;
}

/* For a second operand that has effects. */
c_code write_logic(writer *w, const expr *e)
{
    const bool is_and = e->constant == SAP_NO;
    branch *parts = write_branches(w, e->operands);
    if (!parts[1].statements.length)
        return nested(w, is_and ? "AND" : "OR", parts, 2, 1);
    const c_code sides[] = {{declare(w, is_and ? "both" : "either", e->type, parts[0].value.text), false},
                            parts[1].value};
    parts[1].value = fill_template(w, e->c, &(template_parts){sides, .count = 2});
    assign_if(w, sap_format(w->arena, "%s != %s", sides[0].text, is_and ? "SAP_NO" : "SAP_YES"),
              sides[0].text, parts[1]);
    return sides[0];
}
